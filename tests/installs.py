"""Whether the declared dependencies can be had, and are enough.

python -m tests.installs wheels     which packages lack a wheel, on each system and Python
python -m tests.installs lowest     the tests, with every dependency at its lowest version
"""

import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
_MANYLINUX = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 37))]
SYSTEMS = {
    "Linux x86-64": [f"{name}_x86_64" for name in _MANYLINUX],
    "Linux Arm": [f"{name}_aarch64" for name in _MANYLINUX],
    "macOS x86-64": ["macosx_15_0_x86_64"],
    "macOS Arm": ["macosx_15_0_arm64"],
    "Windows x86-64": ["win_amd64"],
    "Windows Arm": ["win_arm64"],
}


def resolves(requirements, system, python):
    words = [sys.executable, "-m", "pip", "install", "--dry-run", "--quiet", "--ignore-installed"]
    words += ["--only-binary=:all:", f"--python-version={python}", "--target=unused"]
    words += [f"--platform={tag}" for tag in SYSTEMS[system]]
    return subprocess.run([*words, *requirements], capture_output=True).returncode == 0


def lacking(system, python):
    wanted = [each.partition(";")[0] for each in PROJECT["dependencies"]]
    if resolves(wanted, system, python):
        return "all there"
    names = [each for each in wanted if not resolves([each], system, python)]
    return f"no wheels for {', '.join(names) or 'all of them together'}"


def report_wheels():
    cases = list(product(SYSTEMS, PYTHONS))
    with ThreadPoolExecutor(4) as threads:
        for case, found in zip(cases, threads.map(lambda each: lacking(*each), cases), strict=True):
            print(*case, found, flush=True)


def try_lowest(*options):
    extras = PROJECT["optional-dependencies"]
    pins = [each.replace(">=", "==") for each in PROJECT["dependencies"] + extras["cluster"]]
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder) / "bin" / "python"
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        install = [python, "-m", "pip", "install", "--quiet", "-e", f"{ROOT}[test]", *pins]
        subprocess.run(install, check=True)
        sys.exit(subprocess.run([python, "-m", "pytest", "-q", *options], cwd=ROOT).returncode)


if __name__ == "__main__":
    {"wheels": report_wheels, "lowest": try_lowest}[sys.argv[1]](*sys.argv[2:])
