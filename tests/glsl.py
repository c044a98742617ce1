"""Khronos' checker on every shader that the tests have assembled.

SHADER_FOLDER=FOLDER pytest && python -m tests.glsl FOLDER
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.making import ROOT


def complaint(fragment):
    words = ["glslangValidator", "-l", fragment.with_suffix(".vert"), fragment]
    done = subprocess.run(words, capture_output=True, text=True)
    return done.stdout if done.returncode else ""


def never_assembled(folder):
    """Each of the project's files is known by its first line."""
    lines = {line for path in folder.iterdir() for line in path.read_text("utf-8").splitlines()}
    files = (path for path in (ROOT / "shaders").rglob("*") if path.is_file())
    return [path for path in files if path.read_text("utf-8").splitlines()[0] not in lines]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    fragments = list(folder.glob("*.frag"))
    with ThreadPoolExecutor(4) as threads:
        faults = list(filter(None, threads.map(complaint, fragments)))
    faults += [f"No test assembles {path}." for path in never_assembled(folder)]
    print(*faults, f"{len(fragments)} programs, {len(faults)} faults", sep="\n")
    sys.exit(bool(faults))
