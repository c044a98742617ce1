"""Frame times of the live loop on this machine, and how sharp those frames are."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from visualiser.core.errors import VisualiserError
from visualiser.core.geometry.camera import Size
from visualiser.diagnostics.sharpness import Sharpness, sharpness_of
from visualiser.diagnostics.statistics import Statistics
from visualiser.fractals.shared import plugins
from visualiser.rendering.renderer import Renderer, screenless_renderer
from visualiser.rendering.shot import Shot
from visualiser.scene.files.loading import load_scene

# The limits of what counts as smooth and sharp.
MOST = {"p95_ms": 33.0, "first_frame_s": 2.0, "peak_rss_mb": 1024.0, "tint": 4.0}
_FEWEST_ROWS = 540
_MOMENTS = (0.3, 0.6, 0.9)  # of the timeline, at which the screen is looked at
_SHOOTING = 0.3  # seconds that a screenshot may have to wait for its frame
_ARRIVING = 0.25  # of the playing time: a pause after each skip, for what a viewer would have had


def bench_scene(
    name: str, size: Size, seconds: float, window: bool, min_rows: int | None = None
) -> Statistics:
    """Play `seconds` of a scene at its own speed, in a new process so that start-up counts."""
    lines = script_for(load_scene(name).duration, seconds)
    with tempfile.TemporaryDirectory() as folder:
        stats = Path(folder) / "stats.json"
        script = Path(folder) / "script.txt"
        script.write_text("".join(f"{at:f} {event}\n" for at, event in lines))
        options = {"size": "{}x{}".format(*size), "quit-after": lines[-1][0] + 0.2}
        options |= {"min-rows": min_rows} if min_rows else {}
        command = [sys.executable, "-m", "visualiser", "run", f"--stats={stats}"]
        command += [f"--{key}={value}" for key, value in {**options, "script": script}.items()]
        command += [f"--plugin={path}" for path, _ in plugins.FILES.values()]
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
        with screenless_renderer() as renderer:
            seen = [_sharpness(Path(folder) / f"{at}.png", renderer) for at in _MOMENTS]
        rows, tint = (statistics.median(each) for each in zip(*seen, strict=True))
        return {**json.loads(stats.read_text()), "rows": rows, "tint": tint}


def script_for(duration: float, seconds: float) -> list[tuple[float, str]]:
    """Timed events that play a timeline's opening, and a stretch up to each moment."""
    stretch, pause = seconds / (len(_MOMENTS) + 1), _ARRIVING * seconds
    lines = []
    now = played = min(stretch, _MOMENTS[0] * duration)
    for share in _MOMENTS:
        moment = share * duration
        if seconds < duration and played < moment - stretch:
            now += _SHOOTING
            played = moment - stretch
            lines += [(now, "press pause"), (now, f"desk time {played:f}")]
            now += pause
            lines.append((now, "press pause"))
        now, played = now + moment - played, moment
        lines.append((now, f"screenshot {share}.png"))
    return lines


def least_for(size: Size) -> dict[str, float]:
    return {"rows": min(_FEWEST_ROWS, 0.75 * size[1])}


def misses(stats: Statistics, size: Size) -> list[str]:
    """The names of the statistics that are missing or outside their limits."""
    least = least_for(size)
    return [
        key
        for key, value in stats.items()
        if value is None or not least.get(key, value) <= value <= MOST.get(key, value)
    ]


def _sharpness(screenshot: Path, renderer: Renderer) -> Sharpness:
    scene = load_scene(screenshot)
    with Image.open(screenshot) as image:
        moving = np.asarray(image.convert("RGB"))
    return sharpness_of(
        moving, lambda size, samples: renderer.pixels(Shot(scene, scene.still_time, size, samples))
    )
