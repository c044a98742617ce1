"""The Python API. The package hands these names out."""

import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any
from warnings import warn

from visualiser.core import limits
from visualiser.core.errors import InputError, InputWarning
from visualiser.core.geometry.camera import Size
from visualiser.core.parameters.checks import (
    DEFAULT_PACE,
    DEFAULT_QUALITY,
    DEFAULT_SAMPLES,
    DEFAULT_SIZE,
    checked_number,
    checked_range,
    checked_rate,
    checked_samples,
    checked_size,
    checked_whole,
)
from visualiser.diagnostics.statistics import run_measured
from visualiser.export.dask_workers import drawn_on_cluster
from visualiser.export.film import Film, drawn_here, looped
from visualiser.export.frame_folder import FrameFolder, frames_in
from visualiser.export.paper import size_and_paper
from visualiser.export.recording import (
    Overwrite,
    Progress,
    encode_folder,
    names_a_folder,
    record_frames,
    record_video,
)
from visualiser.export.soundtrack import Soundtrack
from visualiser.export.still import Frame
from visualiser.export.video import WITH_SOUND, Video, suffix_of
from visualiser.live.session import Session
from visualiser.rendering.finish.readback import OutputFormat
from visualiser.rendering.layers.flat_layers import check_fonts_of_layers
from visualiser.rendering.shot import Shot
from visualiser.rendering.text.fonts import check_font
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.drive import OF_THE_SOUND
from visualiser.scene.drives.music import input_named
from visualiser.scene.editing.diving import dive_to
from visualiser.scene.files.loading import Source, load_scene
from visualiser.scene.model import Scene
from visualiser.scene.performing import Performance, signals_used_by
from visualiser.scene.reacting import reacting
from visualiser.scene.shows.loading import load_show, names_a_show
from visualiser.scene.shows.show import Show
from visualiser.scene.warnings import warn_about

FilePath = str | os.PathLike[str]
Settings = Mapping[str, Any]

_NOTHING_TO_FIT = "fit_audio: needs a file of sound to fit. Give one with --audio."


def load(scene: Source, *, set: Settings | None = None, entry: str | None = None) -> Scene:
    """Read and check a scene.

    `scene` is a built-in name, the path of a file, the same tables as a dict, or a `Scene`. `set`
    maps dotted keys to new values, and removes those keys' keyframes. `entry` picks one of the
    fractals in another program's file.
    """
    return load_scene(scene, set, entry)


def render(
    scene: Source,
    time: float | str | None = None,
    size: Size | str = DEFAULT_SIZE,
    *,
    samples: int = DEFAULT_SAMPLES,
    set: Settings | None = None,
    entry: str | None = None,
    depth: int = 8,
    transparent: bool = False,
    dpi: float | None = None,
    margin: float | None = None,
    audio: FilePath | None = None,
    react: bool = False,
) -> Frame:
    """The frame at `time` seconds: by default the scene's bookmark, or its end.

    No display is needed. `depth` is 8 or 16 bits, and `transparent` leaves the background out.
    `size` may be on paper, as "60x40cm", at `dpi` dots an inch. An SVG then has a `margin`, in mm.
    `audio` is a file of sound for its drives, and `react` gives some to a scene that has none.
    """
    loaded = load_scene(scene, _with_sound(set, audio), entry)
    loaded = _for_music(loaded, audio, react)
    warn_about(loaded)
    check_fonts_of_layers(loaded)
    pixels, paper = size_and_paper(size, dpi, margin)
    shot = Shot(
        *Performance(loaded).at(loaded.checked_time(time)), pixels, checked_samples(samples)
    )
    return Frame(shot, _output_format(depth, transparent), paper)


def record(
    scene: Source,
    output: FilePath,
    *,
    fps: float | Fraction | str | None = None,
    duration: float | str | None = None,
    frames: tuple[int | None, int | None] | range | str | None = None,
    size: Size | str = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    set: Settings | None = None,
    entry: str | None = None,
    depth: int = 8,
    transparent: bool = False,
    quality: int = DEFAULT_QUALITY,
    blur: int = 1,
    captions: bool | None = None,
    hold: float = 0.0,
    overwrite: Overwrite = False,
    cluster: str | None = None,
    progress: Progress | None = None,
    reuse: bool = False,
    dive: bool = False,
    pace: float = DEFAULT_PACE,
    loop: bool = False,
    audio: FilePath | None = None,
    fit_audio: bool = False,
    react: bool = False,
) -> list[Path]:
    """Record a scene or a show to a video, or to numbered PNGs in a folder. Gives the paths.

    Frame n is the time n / fps, at 30 a second unless told otherwise. `duration` stretches the
    timeline to that many seconds, and `frames=(a, b)` records only frames a up to, but not
    including, b. `blur` is the number of moments in each frame, and `hold` the seconds more on the
    last. `overwrite` may be a function that is asked about a file. `progress` is called with the
    number of frames written and the number in all.

    `reuse` iterates each point of a zoom only once. `dive` flies from the home view to the scene's,
    at a `pace` in doublings a second. With `loop` the film repeats without a jump. `audio` is a
    file of sound, which drives hear, and `fit_audio` gives the film its length. `react` gives
    drives to scenes that have none.

    An `output` of "-" is the standard output, which gets YUV4MPEG. `scene` may also be a folder
    of recorded frames, which is then encoded as it is.
    """
    path = Path(output)
    report = progress or (lambda done, total: None)
    quality = checked_whole("quality", quality, 0, 100)
    rate = None if fps is None else checked_rate(fps)
    settings = _with_sound(set, audio)
    sound = None if audio is None else Soundtrack.of(Path(audio))
    if fit_audio and duration is not None:
        raise InputError("fit_audio: the sound gives the length, so leave --duration out.")
    if pace != DEFAULT_PACE and not dive:
        warn("pace: has no effect without --dive.", InputWarning, stacklevel=2)
    suffix = None if names_a_folder(path) else suffix_of(path)
    if depth == 16 and suffix not in (None, ".mov"):
        warn(f"depth: {suffix} holds only 8 bits.", InputWarning, stacklevel=2)
    if isinstance(scene, str | os.PathLike) and names_a_show(scene) and frames_in(Path(scene)):
        if fit_audio and sound is None:
            raise InputError(_NOTHING_TO_FIT)
        recorded = FrameFolder(Path(scene))
        if recorded.transparent and suffix in (".mp4", ".y4m"):
            recorded.flatten()
        count = len(recorded.paths)
        start = recorded.sound_start if sound and recorded.sound_start < sound.seconds else 0.0
        fitted = sound and fit_audio and checked_rate(count / (sound.seconds - start))
        rate = fitted or rate or recorded.fps
        sound = sound and replace(sound, start=start, end=start + float(count / rate))
        video = Video(
            path, recorded.size, rate, quality, recorded.transparent, recorded.tags, sound
        )
        video.check(overwrite)
        return [encode_folder(recorded, video, report)]

    is_show = entry is None and names_a_show(scene)
    if is_show:
        show = _whole_show(scene, {**(settings or {}), "react": True} if react else settings)
    else:
        show = Show.of_scene(_for_music(load_scene(scene, settings, entry), audio, react))
    music = show.sound
    sound = sound or (Soundtrack.of(Path(music.file)) if music.file else None)
    if fit_audio and sound is None:
        raise InputError(_NOTHING_TO_FIT)
    if is_show and not sound and any(act.scene.sound.file for act in show.acts):
        warn("A show's film has only the show's own sound, not its scenes'.", InputWarning, 2)
    if dive:
        if is_show:
            raise InputError("dive: needs one scene or place, not a show.")
        place = show.acts[0].scene
        pace = checked_number("pace", pace, 0.01, 1000)
        show = Show.of_scene(dive_to(place, place.still_time, checked_size(size), pace))
    for act in show.acts:
        warn_about(act.scene)
        check_fonts_of_layers(act.scene)
    hold = checked_number("hold", hold, 0, limits.DURATION)
    if sound and fit_audio and music.start >= sound.seconds:
        raise InputError(f"sound.start: {music.start:g} s is past the end of {sound.path.name}.")
    duration = sound.seconds - music.start - hold if sound and fit_audio else duration
    duration = music.seconds_in(duration)
    if duration is not None:
        duration = checked_number("duration", duration, 0.001, limits.DURATION)
    if any(act.grid for act in show.acts):
        show = show.on_the_beat(duration)
    elif fit_audio and not is_show and not dive and _listens(show.acts[0].scene):
        show = Show.of_scene(show.acts[0].scene, duration)
    show = looped(show) if loop else show
    film = Film(
        show,
        size=checked_size(size),
        samples=checked_samples(samples),
        fps=rate or Fraction(30),
        duration=duration or checked_number("duration", show.length, 0.001, limits.DURATION),
        output_format=_output_format(16 if suffix == ".mov" else depth, transparent),
        blur=checked_whole("blur", blur, 1, 256),
        hold=hold,
        captions=is_show if captions is None else captions,
        reuse=bool(reuse),
        loops=bool(loop),
    )
    numbers = film.numbers(*checked_range(frames))
    drawer = partial(drawn_on_cluster, cluster) if cluster else drawn_here
    if suffix is None:
        if audio and not (fit_audio or film.is_driven):
            raise InputError(f"{path}: a folder has no sound. Give the audio to encode instead.")
        if sound:
            warn(f"{path}: a folder has no sound. Give encode the audio too.", InputWarning, 2)
        return record_frames(film, numbers, path, overwrite is True, drawer, report)
    if suffix not in WITH_SOUND and (film.is_driven or not audio):
        sound = None  # it was given for the picture's sake
    start, end = (music.start + float(n / film.fps) for n in (numbers.start, film.length))
    sound = sound and replace(sound, start=start, end=end)
    video = Video(path, film.size, film.fps, quality, transparent, film.tags, sound)
    return [record_video(film, numbers, video, overwrite, drawer, report)]


def explore(
    scene: Source | None = None,
    *,
    size: Size | str = DEFAULT_SIZE,
    samples: int = DEFAULT_SAMPLES,
    set: Settings | None = None,
    entry: str | None = None,
    fullscreen: bool = False,
    speed: float = 1.0,
    headless: bool = False,
    script: FilePath | None = None,
    quit_after: float | None = None,
    stats: FilePath | None = None,
    output_dir: FilePath = ".",
    audio: FilePath | None = None,
    react: bool = True,
    midi: str | None = None,
    osc: str | None = None,
    clean: bool = False,
) -> dict[str, float | None]:
    """Open a scene in a window, or with no scene tour the built-in ones.

    Returns when the window closes, with the statistics that `stats` names a file for. `audio`
    is a file of sound, or "input" for live sound.
    """
    started_at = perf_counter()
    session = Session(
        scene,
        settings=set,
        entry=entry,
        size=size,
        samples=samples,
        fullscreen=fullscreen,
        speed=speed,
        headless=headless,
        script=None if script is None else Path(script),
        quit_after=quit_after,
        output_dir=Path(output_dir),
        audio=None if audio is None else os.fspath(audio),
        react=react,
        midi=midi,
        osc=osc,
        clean=clean,
    )
    return run_measured(session, started_at, None if stats is None else Path(stats))


def _with_sound(settings: Settings | None, audio: FilePath | None) -> Settings | None:
    if audio is None or not isinstance(settings or {}, Mapping):
        return settings
    if input_named(os.fspath(audio)) is not None:
        raise InputError("audio: live sound is for run and show. Record a take there, and film it.")
    return {**(settings or {}), "sound.file": os.fspath(audio)}


def _for_music(scene: Scene, audio: FilePath | None, react: bool) -> Scene:
    """A scene that has no use for the `audio` does not carry its name."""
    if react and not scene.sound.file:
        raise InputError("react: needs a file of sound to react to. Give one with --audio.")
    scene = reacting(scene) if react else scene
    if audio is None or scene.is_driven:
        return scene
    return replaced(scene, "sound", scene.sound.model_copy(update={"file": None}))


def _listens(scene: Scene) -> bool:
    return not signals_used_by(scene).isdisjoint(OF_THE_SOUND)


def _output_format(depth: int, transparent: bool) -> OutputFormat:
    if depth not in (8, 16):
        raise InputError(f"depth: must be 8 or 16 bits, not {depth}.")
    return OutputFormat(int(depth), bool(transparent))


def _whole_show(source: Any, settings: Settings | None) -> Show:
    """A film leaves no scene out, and is shuffled and seeded the same way every time."""
    show = load_show(source, settings)
    if show.faults:
        raise InputError(f"{os.fspath(source)}: {show.faults[0]}")
    check_font(show.font)
    if show.layers:
        check_fonts_of_layers(show.layers)
    return show.round(seed=1)
