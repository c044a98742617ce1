import gc
import os
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpc

from tests.making import ROOT
from tests.processors import IS_X86, OLDER
from visualiser.core.expressions.parser import parse
from visualiser.core.native.simd import compiler, reals, singles
from visualiser.core.native.simd.complexes import Complex, either, evaluate_trees
from visualiser.core.native.simd.program import Program
from visualiser.core.native.simd.stages import Stages, run_stage
from visualiser.core.native.simd.wide import rough

POINTS = np.random.default_rng(3).normal(size=(45, 2)) @ [1.5, 1.5j]
NAMED = ["exp", "log", "sqrt"]
NAMED += [a + name + h for name in ("sin", "cos", "tan") for a in ("", "a") for h in ("", "h")]
EXACT = {f"{name}(z)": getattr(gmpy2, name) for name in NAMED} | {
    "(z^3 - 2) / (z + i)": lambda z: (z**3 - 2) / (z + 1j),
    "z^z": lambda z: z**z,
    "abs(z) + i arg(z)": lambda z: mpc(abs(z), gmpy2.phase(z)),
    "conj(z) re(z) - im(z)": lambda z: z.conjugate() * z.real - z.imag,
}


@pytest.fixture(params=["own", "plain"])
def instructions(request, monkeypatch):
    """Those of this processor, and then those that every processor has."""
    if request.param == "plain":
        monkeypatch.setattr(reals, "has_instruction", lambda *_: False)


@dataclass(frozen=True)
class Digits:
    """A value's 32-bit results hold few digits, so this takes off those that are expected."""

    text: str
    wide: bool
    loops = ()

    def start(self, offset, given):
        z = given("z").widened() if self.wide else given("z")
        [value] = evaluate_trees([parse(self.text, ["z"])], {"z": z}, given)
        return (value - given("high") - given("low")).filled(z)

    def finish(self, rest, given):
        return [rough(rest.x) * 1e20, rough(rest.y) * 1e20, 0.0, 0.0]


@pytest.mark.parametrize("text", EXACT)
@pytest.mark.parametrize(("wide", "tolerance"), [(False, 1e-14), (True, 1e-25)])
def test_a_function_has_the_digits_of_its_precision(instructions, text, wide, tolerance):
    program = Program(Digits(text, wide))
    with gmpy2.context(precision=200):
        for z in POINTS:
            exact = EXACT[text](mpc(z))
            values = {"z": z, "high": complex(exact), "low": complex(exact - complex(exact))}
            error = np.hypot(*program.results(values, np.zeros(1, complex))[0, :2]) / 1e20
            assert error < tolerance * max(abs(exact), 1), z


@dataclass(frozen=True)
class Countdown:
    """Each lane counts to its own number."""

    @property
    def loops(self):
        return (self._count,)

    def start(self, offset, given):
        return Complex(offset.x, 0.0).filled()

    def _count(self, state, given):
        state = either(state.x > 0, state + complex(-1, 1), state)
        return state, state.x > 0

    def finish(self, state, given):
        return [state.x, state.y, 0.0, 0.0]


def test_lanes_end_each_in_its_own_time_and_long_work_is_resumed():
    counts = np.array([3, 0, 900_000, 17, 1, 2, 700_001, 5, 8, 13, 600_000])
    results = Program(Countdown()).results({}, counts.astype(complex))
    assert results[:, 1].tolist() == counts.tolist()


@pytest.mark.parametrize(
    ("function", "exact", "low", "high", "tolerance"),
    [
        (singles.sin, np.sin, -20, 20, 1e-5),
        (singles.cos, np.cos, -20, 20, 1e-5),
        (singles.exp, np.exp, -20, 20, 1e-5),
        (singles.log, np.log, 1e-6, 50, 1e-5),
        (lambda x: singles.atan2(x, x * x - 2), lambda x: np.arctan2(x, x * x - 2), -4, 4, 1e-5),
        (lambda x: singles.roughly_raised(x, 0.4), lambda x: x**0.4, 1e-3, 900, 5e-4),
    ],
)
def test_a_cheap_function_is_near_the_true_one(instructions, function, exact, low, high, tolerance):
    def stage(first, second, given):
        first[1] = function(first[0])

    planes = np.linspace([low, 0], [high, 0], 4096, dtype=np.float32).T.copy()
    stages = Stages([stage])
    run_stage(stages[stage], planes.ctypes.data, 0, 4096, 0, 4096)
    assert planes[1] == pytest.approx(exact(planes[0].astype(float)), rel=tolerance, abs=tolerance)


@dataclass(frozen=True)
class Sign:
    """Of what a function of two doubles is off by."""

    function: object
    loops = ()

    def start(self, offset, given):
        return self.function(offset.x, offset.y) - given("right").x

    def finish(self, error, given):
        return [error.equals(0).choose(0.0, 1.0), 0.0, 0.0, 0.0]


def gives(function, x, y, right):
    return not Program(Sign(function)).results({"right": right}, np.array([complex(x, y)]))[0, 0]


def test_what_rounding_takes_from_a_product_is_found_exactly(instructions):
    pairs = [*np.random.default_rng(5).normal(size=(12, 2)), (1.7e308 / 3, 1 / 7), (-1e-140, 0.1)]
    for x, y in pairs:
        lost = float(Fraction(x) * Fraction(y) - Fraction(x * y))
        assert lost and gives(reals.Real.product_error, x, y, lost), (x, y)


def test_floor_is_right_at_halves_at_whole_numbers_and_where_all_are_whole(instructions):
    for x in (0.5, 1.5, 2.5, 3.0, 0.49999999999999994, 2.0**52 - 0.5, 2.0**52 + 1, 1e300):
        for signed in (x, -x):
            assert gives(lambda x, _: x.floor(), signed, 0, np.floor(signed)), signed


CALLED = """
import re, visualiser
from visualiser.core.native.simd import compiler, program, stages

def compiled(source):
    from llvmlite import binding
    assembly = compiler._target_machine().emit_assembly(binding.parse_assembly(source))
    print("compiled", *set(re.findall(r"\\b(?:fma|floor|sqrt|fabs|trunc|rint)f?\\b", assembly)))
    return compiler.compiled(source)

program.compiled = stages.compiled = compiled
formula = {"kind": "escape", "formula": "sin(z) + exp(z) + sqrt(z) + log(c)"}
for radius in (1e-7, 1e-14):
    view = {"center": [1, 1], "radius": radius}
    visualiser.render({"fractal": formula, "view": view}, size=(8, 8)).pixels
visualiser.load("flame").at(0).fractal.bounds(visualiser.fractals.shared.kind.Moment())
"""


@pytest.mark.slow
@pytest.mark.skipif(not IS_X86, reason="names processors of that family")
@pytest.mark.parametrize("processor", OLDER)
def test_an_older_processor_calls_no_library_for_each_lane(opengl, processor, tmp_path):
    environment = os.environ | OLDER[processor] | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", CALLED], env=environment, cwd=ROOT)
    lines = printed.decode().splitlines()
    assert len(lines) >= 3 and set(lines) == {"compiled"}


def test_machine_code_in_a_cycle_of_garbage_is_freed_engine_first(monkeypatch):
    from llvmlite.binding import ContextRef, ExecutionEngine

    gc.collect()
    freed = []
    for kind in (ContextRef, ExecutionEngine):

        def dispose(self, kind=kind, real=kind._dispose):
            freed.append(kind)
            real(self)

        monkeypatch.setattr(kind, "_dispose", dispose)
    box = [compiler.compiled("define void @nothing() { ret void }")]
    box.append(box)
    del box
    gc.collect()
    assert freed == [ExecutionEngine, ContextRef]
