"""Frame times of the live loop on this machine."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from visualiser.core.camera import Size
from visualiser.core.errors import VisualiserError
from visualiser.scene.loading import load_scene

# What counts as smooth.
TARGETS = {"p95_ms": 33.0, "first_frame_s": 2.0, "peak_rss_mb": 1024.0}


def bench_scene(name: str, size: Size, seconds: float, window: bool) -> dict[str, float]:
    """Play a scene's whole timeline in `seconds`, in a new process so that start-up counts."""
    speed = load_scene(name).duration / seconds
    with tempfile.TemporaryDirectory() as folder:
        stats = Path(folder) / "stats.json"
        options = {"size": "{}x{}".format(*size), "speed": speed, "quit-after": seconds + 0.5}
        command = [sys.executable, "-m", "visualiser", "run", f"--stats={stats}"]
        command += [f"--{option}={value}" for option, value in options.items()]
        command += ["--", name] if window else ["--headless", "--", name]
        finished = subprocess.run(
            command,
            env=os.environ | {"VISUALISER_HOME": folder},
            capture_output=True,
            text=True,
            errors="replace",
        )
        if finished.returncode:
            raise VisualiserError(finished.stderr.strip().removeprefix("Error: "))
        return json.loads(stats.read_text())


def misses(stats: dict[str, float]) -> list[str]:
    return [key for key, most in TARGETS.items() if stats[key] is None or stats[key] > most]
