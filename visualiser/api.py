"""The Python API. The package hands these names out."""

import os
from collections.abc import Mapping
from pathlib import Path
from time import perf_counter
from typing import Any

from visualiser.core import limits
from visualiser.core.camera import Size
from visualiser.core.checks import (
    DEFAULT_SAMPLES,
    DEFAULT_SIZE,
    checked_number,
    checked_samples,
    checked_size,
)
from visualiser.export.frames import Film, Progress, record_frames
from visualiser.export.still import Frame, render_still
from visualiser.live.session import Session
from visualiser.rendering.renderer import Shot
from visualiser.scene.loading import Source, load_scene
from visualiser.scene.model import Scene

FilePath = str | os.PathLike[str]
Settings = Mapping[str, Any]


def load(scene: Source, *, set: Settings | None = None) -> Scene:
    """Read and check a scene.

    `scene` is a built-in name, the path of a TOML file, the same tables as a dict, or a `Scene`.
    `set` maps dotted keys to new values, and removes those keys' keyframes.
    """
    return load_scene(scene, set)


def render(
    scene: Source,
    time: float | None = None,
    size: Size | str = DEFAULT_SIZE,
    *,
    samples: int = DEFAULT_SAMPLES,
    set: Settings | None = None,
) -> Frame:
    """Draw the frame at `time` seconds, by default the last. No display is needed."""
    loaded = load_scene(scene, set)
    return render_still(
        Shot(loaded, loaded.checked_time(time), checked_size(size), checked_samples(samples))
    )


def record(
    scene: Source,
    output: FilePath,
    *,
    fps: float = 30,
    duration: float | None = None,
    frames: tuple[int | None, int | None] | None = None,
    size: Size | str = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    set: Settings | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write frame-000000.png and so on into the folder `output`, and give their paths.

    Frame n is the time n / fps. `duration` stretches the timeline to that many seconds.
    `frames=(a, b)` writes only frames a up to, but not including, b. `progress` is called with
    the number written so far and the number in all.
    """
    loaded = load_scene(scene, set)
    film = Film(
        loaded,
        checked_size(size),
        checked_samples(samples),
        checked_number("fps", fps, 0.001, limits.FRAME_RATE),
        checked_number(
            "duration", loaded.duration if duration is None else duration, 0.001, limits.DURATION
        ),
    )
    numbers = film.numbers(*(frames or (None, None)))
    return record_frames(film, numbers, Path(output), progress or (lambda done, total: None))


def explore(
    scene: Source | None = None,
    *,
    size: Size | str = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    set: Settings | None = None,
    fullscreen: bool = False,
    speed: float = 1.0,
    headless: bool = False,
    script: FilePath | None = None,
    quit_after: float | None = None,
    stats: FilePath | None = None,
) -> dict[str, float | None]:
    """Open a scene in a window, or with no scene tour the built-in ones.

    Returns when the window closes, with the statistics that `stats` names a file for.
    """
    started_at = perf_counter()
    return Session(
        scene,
        settings=set,
        size=size,
        samples=samples,
        fullscreen=fullscreen,
        speed=speed,
        headless=headless,
        script=None if script is None else Path(script),
        quit_after=quit_after,
        stats=None if stats is None else Path(stats),
    ).run(started_at)
