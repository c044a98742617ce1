"""A folder of numbered PNGs. Each names its recording, so that the rest can be added later."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from visualiser.core import limits
from visualiser.core.errors import InputError, InputWarning
from visualiser.core.files import check_writable, writing
from visualiser.core.parameters.toml import parse_toml
from visualiser.export.film import IMAGE_FOLDER, Film, moving_frames
from visualiser.export.png import is_intact_png, write_png_bands
from visualiser.rendering.finish.readback import Pixels
from visualiser.scene.files.building import build_scene
from visualiser.scene.files.embedded import SCENE_TAG, TIME_TAG, tags_of
from visualiser.scene.files.layer_tables import images_in
from visualiser.scene.files.saving import scene_text

_FINGERPRINT_TAG = "visualiser_film"
_RANGE_TAG = "visualiser_frames"  # the range of frames that the command asked for
_NAME = re.compile(r"frame-(\d{6,})\.png")


def frame_path(folder: Path, number: int) -> Path:
    return folder / f"frame-{number:06d}.png"


def frames_in(folder: Path) -> dict[int, Path]:
    try:
        matches = (_NAME.fullmatch(path.name) for path in folder.iterdir())
        return dict(sorted((int(match[1]), folder / match[0]) for match in matches if match))
    except OSError:
        return {}


def recorded_frames(folder: Path) -> dict[int, Path]:
    """A folder's frames by number. Raises InputError if it has none."""
    if folder.is_file():
        raise InputError(f"{folder}: is a file, where a folder of frames is needed.")
    if not (frames := frames_in(folder)):
        raise InputError(f"{folder}: holds no frames named like frame-000000.png.")
    return frames


def prepare_folder(film: Film, numbers: range, folder: Path, overwrite: bool) -> None:
    """Check that the folder can be written and, unless `overwrite`, holds no other recording."""
    check_writable(frame_path(folder, numbers[0]))
    if not overwrite and (others := _other_frames(film, folder)):
        number, clash = next(iter(others.items()))
        name = frame_path(folder, number).name
        raise InputError(f"{folder}: {name} is {clash}. Name another folder, or add --overwrite.")
    for image in images_in(film.show.acts[0].scene) if film.tags else ():
        with writing(folder / IMAGE_FOLDER / image.file_name) as file:
            file.write(image.content)
    for part in folder.glob(".frame-*.part"):  # left by a run that was killed
        if (match := _NAME.search(part.name)) and int(match[1]) in numbers:
            part.unlink(missing_ok=True)


def missing_frames(film: Film, numbers: range, folder: Path) -> list[int]:
    """The frames that are absent, damaged or from another recording."""
    there = frames_in(folder)
    return [
        number
        for number in numbers
        if number not in there
        or _clash(_fingerprint_of(there[number]), film.fingerprint)
        or not _is_whole(there[number])
    ]


def finish_overwriting(film: Film, folder: Path) -> None:
    """Delete old frames past the film's end once the film is complete; until then, only warn."""
    others = _other_frames(film, folder)
    if not others:
        return
    if min(others) >= film.length and frames_in(folder).keys() >= set(range(film.length)):
        for number in others:
            frame_path(folder, number).unlink(missing_ok=True)
    else:
        notice = f"{folder}: frames {_listed(_runs(list(others)))} are of another recording, and"
        warnings.warn(f"{notice} are kept. Record the rest before encoding.", InputWarning, 1)


def write_frame(film: Film, folder: Path, number: int, asked: range, pixels: Pixels) -> int:
    """Write one frame's PNG, and give its size in bytes."""
    time = film.time_of(number)
    tags = {**film.frame_tags, TIME_TAG: repr(time), _FINGERPRINT_TAG: json.dumps(film.fingerprint)}
    tags |= {_RANGE_TAG: f"{asked.start}:{asked.stop}", **film.heard_tags(number)}
    with writing(frame_path(folder, number)) as file:
        write_png_bands(file, film.size, [pixels], tags, effort=1)
        return file.tell()


class FrameFolder:
    """A folder's frames, to be encoded."""

    def __init__(self, folder: Path) -> None:
        frames = recorded_frames(folder)
        _check_undamaged(frames)
        _check_one_recording(folder, frames)
        _check_finished(folder, frames)
        self.paths = list(frames.values())
        self._numbers = list(frames)
        self._flat = False
        first = self._read(self.paths[0])
        tags = tags_of(self.paths[0])
        self.size = (first.shape[1], first.shape[0])
        self.transparent = first.shape[2] == 4
        self.tags = {name: tags[name] for name in [SCENE_TAG] if name in tags}
        if f'image = "{IMAGE_FOLDER}/' in tags.get(SCENE_TAG, ""):  # a video must hold them itself
            try:
                scene = build_scene(parse_toml(tags[SCENE_TAG]), folder=folder)
                self.tags = {SCENE_TAG: scene_text(scene)}
            except InputError as error:
                notice = f"The video will not reopen as a scene: {error}"
                warnings.warn(notice, InputWarning, stacklevel=2)
        self.sound_start = 0.0  # seconds into its music, at which the scene begins
        with suppress(KeyError, ValueError, TypeError, InputError):
            start = float(parse_toml(tags[SCENE_TAG])["sound"]["start"])
            self.sound_start = start if abs(start) <= limits.DURATION else 0.0
        self.fps = Fraction(30)
        with suppress(KeyError, ValueError, TypeError):
            self.fps = Fraction(_fingerprint_of(self.paths[0])["fps"])

    def warn_if_partial(self) -> None:
        """Warn of frames that the film has and the folder lacks, as it does after `--frames`."""
        with suppress(KeyError, ValueError, TypeError, OverflowError):
            found = _fingerprint_of(self.paths[0])
            count = moving_frames(float(found["duration"]), Fraction(found["fps"]))
            if lacking := _gaps(self._numbers, range(count)):
                notice = f"{self.paths[0].parent}: is only part of its film, which also has frames"
                warnings.warn(f"{notice} {_listed(lacking)}.", InputWarning, stacklevel=1)

    def flatten(self) -> None:
        """From now on, give transparent frames a black background."""
        self._flat = True
        self.transparent = False

    def frames(self, step: int = 1) -> Iterator[Pixels]:
        for path in self.paths[::step]:
            pixels = self._read(path)
            if pixels.shape != (*self.size[::-1], 3 + self.transparent):
                raise InputError(f"{path}: differs from the first frame in its size or its alpha.")
            yield pixels

    def _read(self, path: Path) -> Pixels:
        try:
            with Image.open(path) as image:
                if self._flat:
                    black = Image.new("RGBA", image.size, "black")
                    flat = Image.alpha_composite(black, image.convert("RGBA"))
                    return np.asarray(flat.convert("RGB"))
                return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
        except (OSError, SyntaxError, Image.DecompressionBombError) as error:
            raise InputError(f"{path}: cannot be read as a PNG. Record it again first.") from error


def _check_undamaged(frames: dict[int, Path]) -> None:
    if damaged := [number for number, path in frames.items() if not _is_whole(path)]:
        others = f" So are frames {_listed(_runs(damaged[1:]))}." if damaged[1:] else ""
        raise InputError(
            f"{frames[damaged[0]]}: is damaged, and cannot be read as a PNG.{others} The command"
            " that recorded the folder will draw what is damaged again."
        )


def _check_one_recording(folder: Path, frames: dict[int, Path]) -> None:
    """A frame that names no recording may have been retouched, and so is only warned of."""
    named = {number: found for number, path in frames.items() if (found := _fingerprint_of(path))}
    if not named:
        return
    first = min(named)
    for number in named:
        if clash := _clash(named[number], named[first]):
            raise InputError(
                f"{folder}: holds more than one recording. Beside {frames[first].name},"
                f" {frames[number].name} is {clash}. Record all of it again with --overwrite."
            )
    if unnamed := [number for number in frames if number not in named]:
        notice = f"{folder}: frames {_listed(_runs(unnamed))} do not say which recording made them."
        warnings.warn(notice, InputWarning, stacklevel=1)


def _check_finished(folder: Path, frames: dict[int, Path]) -> None:
    ends = [min(frames), max(frames) + 1]
    for number in (min(frames), max(frames)):
        asked = re.fullmatch(r"(\d{1,18}):(\d{1,18})", tags_of(frames[number]).get(_RANGE_TAG, ""))
        ends += map(int, asked.groups() if asked else ())
    if gaps := _gaps(list(frames), range(min(ends), max(ends))):
        raise InputError(
            f"{frame_path(folder, gaps[0].start)}: is missing. The recording lacks frames"
            f" {_listed(gaps)}. The command that began it will finish it."
        )


def _gaps(numbers: list[int], wanted: range) -> list[range]:
    """The stretches of `wanted` that the sorted `numbers` lack."""
    bounds = [wanted.start - 1, *(number for number in numbers if number in wanted), wanted.stop]
    return [range(low + 1, high) for low, high in pairwise(bounds) if high > low + 1]


def _runs(numbers: list[int]) -> list[range]:
    """Sorted numbers as ranges of consecutive ones."""
    grouped = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    runs = ([number for _, number in run] for _, run in grouped)
    return [range(run[0], run[-1] + 1) for run in runs]


def _listed(gaps: list[range]) -> str:
    names = [f"{gap[0]}" if len(gap) == 1 else f"{gap[0]} to {gap[-1]}" for gap in gaps]
    return ", ".join(names[:8]) + (", and more" if names[8:] else "")


def _is_whole(path: Path) -> bool:
    """A power cut or a bad copy can damage a file, though it was complete when it was named."""
    with suppress(OSError), path.open("rb") as file:
        return is_intact_png(file)
    return False


def _other_frames(film: Film, folder: Path) -> dict[int, str]:
    """The folder's undamaged frames that are not this film's, and how each differs."""
    clashes = {}
    for number, path in frames_in(folder).items():
        clash = _clash(_fingerprint_of(path), film.fingerprint)
        if (clash or number >= film.length) and _is_whole(path):
            clashes[number] = clash or "from a longer hold"
    return clashes


def _fingerprint_of(path: Path) -> dict[str, Any]:
    """The `Film.fingerprint` that a frame carries; empty if it has none."""
    with suppress(KeyError, ValueError, TypeError):
        stored = dict(json.loads(tags_of(path)[_FINGERPRINT_TAG]))
        return {"version": "0.1.0"} | stored  # that release stored no version
    return {}


def _clash(found: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    """How a frame's fingerprint differs from the wanted one, in words; None if it does not."""
    if not found:
        return "not a frame that the visualiser recorded"
    for name in wanted | found:
        if found.get(name) != wanted.get(name):
            if name in ("scene", "font"):  # these are digests, which would tell nothing
                return f"from another {name}"
            return f"from a recording with {name} {found.get(name)}, not {wanted.get(name)}"
    return None
