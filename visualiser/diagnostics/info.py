"""What this machine offers, and what it lacks."""

import platform
from importlib.metadata import PackageNotFoundError, version

from visualiser.core.errors import VisualiserError
from visualiser.core.home import Home
from visualiser.core.runtime.cores import CORES
from visualiser.fractals import kinds
from visualiser.fractals.shared import plugins
from visualiser.live.devices.microphone import sound_devices
from visualiser.live.devices.midi import midi_names
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu

_LIBRARIES = ("moderngl", "pygame-ce", "numba", "numpy")


def describe_machine() -> tuple[list[tuple[str, str]], bool]:
    """Facts by name, and whether anything can be drawn at all."""
    from visualiser.live.screens.window import display_driver  # only a window needs pygame

    home = Home()
    facts = [
        ("visualiser", _version("fractal-visualiser") or "not installed"),
        ("python", f"{platform.python_version()} on {platform.system()}, {CORES} cores"),
        ("libraries", ", ".join(f"{name} {_version(name) or 'missing'}" for name in _LIBRARIES)),
        ("display", display_driver() or "missing; render, record and --headless need none"),
        *_devices(),
        ("settings", str(home.settings)),
        ("slots and scenes", str(home.data)),
        ("cache", str(home.cache)),
        ("log", str(home.log)),
    ]
    plugins.load_installed()
    facts += [
        ("plugin", f"{name}, from {kind.plugin}") for name, kind in kinds().items() if kind.plugin
    ]
    facts += [("left out", fault) for fault in plugins.FAULTS.values()]
    if _version("pygame"):
        facts.append(("conflict", "pygame overwrites pygame-ce: remove both, install pygame-ce"))
    try:
        with screenless_context() as context:
            gpu = Gpu(context)
            facts.append(("OpenGL", context.info["GL_VERSION"]))
            facts.append(("renderer", gpu.name + (", in software" if gpu.software else "")))
    except VisualiserError as error:
        return [*facts, ("OpenGL", "missing"), ("renderer", str(error))], False
    return facts, True


def _devices() -> list[tuple[str, str]]:
    sound = sound_devices()
    rows = {
        "sound input": sound["inputs"],
        "sound output": sound["outputs"],
        "MIDI input": midi_names(),
    }
    return [(row, name) for row, names in rows.items() for name in names or ["none"]]


def _version(distribution: str) -> str | None:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return None
