import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from tests.making import ROOT
from visualiser.core.native import kernels


def test_small_jobs_are_interpreted_until_the_compiler_is_done(monkeypatch):
    finish = Event()

    def slow_compiler(function):
        finish.wait(60)
        return lambda: "compiled"

    monkeypatch.setattr(kernels, "_compile", slow_compiler)
    kernel = kernels.Kernel(lambda: "interpreted")
    small_job = kernel.soonest(small=True)
    meanwhile = [small_job() for _ in range(3)]
    finish.set()
    assert meanwhile == ["interpreted"] * 3
    assert kernel.soonest(small=False)() == small_job() == "compiled"


def test_threads_that_meet_a_new_type_together_give_it_one_number(monkeypatch):
    from numba.core.types import abstract

    from visualiser.core.native import numba_types  # noqa: F401

    next_number = abstract._autoincr
    monkeypatch.setattr(abstract, "_autoincr", lambda: time.sleep(0.02) or next_number())
    with ThreadPoolExecutor(2) as threads:
        one, other = threads.map(abstract.Dummy, ["met together"] * 2)
    assert one is other


MODULES = {
    "constants": "import numpy\nBY_NAME = 1\nBY_MODULE = 10\nDEEP = 100\n"
    "TABLE = numpy.array([1000])",
    "inner": "from visualiser.core.native.kernels import inline\nfrom constants import DEEP\n"
    "@inline\ndef inner():\n    return DEEP + 10000",
    "outer": "from visualiser.core.native.kernels import inline\nfrom inner import inner\n"
    "@inline\ndef outer():\n    return inner()",
    "summing": "from visualiser.core.native.kernels import Kernel\nimport constants\n"
    "from constants import BY_NAME, TABLE\nfrom outer import outer\n"
    "@Kernel\ndef total(k: int) -> int:\n"
    "    return BY_NAME + constants.BY_MODULE + TABLE[k] + outer()",
}


@pytest.mark.slow
def test_a_cached_kernel_follows_constants_and_functions_in_other_files(tmp_path):
    def total():
        words = [sys.executable, "-B", "-c", "import summing; print(summing.total(0))"]
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": ""}
        return int(subprocess.check_output(words, cwd=tmp_path, env=environment))

    for name, text in MODULES.items():
        (tmp_path / f"{name}.py").write_text(text)
    assert total() == total() == 11111
    assert len(list(tmp_path.rglob("*.nbi"))) == 1
    for name, old, right in [
        ("constants", "= 1\n", 11112),
        ("constants", "= 10\n", 11122),
        ("constants", "= 100\n", 11222),
        ("constants", "[1000]", 12222),
        ("inner", "10000", 22222),
    ]:
        path = tmp_path / f"{name}.py"
        path.write_text(path.read_text().replace(old, old.replace("1", "2")))
        assert total() == right
