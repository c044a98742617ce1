"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from visualiser.core.errors import excerpt
from visualiser.core.parameters.checks import DEFAULT_SIZE
from visualiser.core.parameters.durations import beats_in, seconds_in

SIZE = "{}x{}".format(*DEFAULT_SIZE)


def in_seconds(*names: str, help: str, musical: bool = False) -> Any:
    """An option that is a length of time. A `musical` one in beats or bars stays text, since only
    the scene's sound can tell its seconds."""

    def read(typed: str | float) -> str | float:
        if musical and beats_in(typed) is not None:
            return typed
        return _seconds(typed, ", 1:30 or '4 bars'" if musical else " or 1:30")

    return Option(*names, metavar="SECONDS", help=help, parser=read)


def _seconds(typed: str | float, examples: str = " or 1:30") -> float:
    seconds = seconds_in(str(typed))
    try:
        return float(typed) if seconds is None else seconds
    except ValueError:
        raise BadParameter(f"{excerpt(typed)} is no time. Write 90, 1.5min{examples}.") from None


def _load_plugins(paths: list[str] | None) -> list[str] | None:
    for path in paths or ():
        from visualiser.fractals.shared.plugins import load_file

        load_file(path)
    return paths


def plugin_option(**more: Any) -> Any:
    return Option("--plugin", metavar="FILE.py", help="Run this to add kinds. Repeatable.", **more)


# They are loaded as the option is read, so a command has nothing to do with its value.
Plugins = Annotated[list[str] | None, plugin_option(callback=_load_plugins)]
SceneName = Annotated[str, Argument(metavar="SCENE", help="A built-in scene's name, or a file.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Change a value, such as fractal.angle=30. Repeatable."
    ),
]
EntryName = Annotated[
    str | None, Option("--entry", metavar="NAME", help="Which of a file's fractals.")
]
PictureSize = Annotated[str, Option("--size", metavar="WxH", help="The size in pixels.")]
Samples = Annotated[int, Option("--samples", metavar="N", help="N by N anti-aliasing; 1 is none.")]
Time = Annotated[
    float | None, in_seconds("--time", help="Which moment; else the end.", musical=True)
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]

Depth = Annotated[int, Option("--depth", metavar="BITS", help="8 or 16, for PNG and TIFF.")]
Transparent = Annotated[bool, Option("--transparent", help="Leave the background out.")]
Quality = Annotated[int, Option("--quality", metavar="Q", help="A video's, from 0 to 100.")]
Rate = Annotated[str | None, Option("--fps", metavar="N", help="Frames a second, such as 29.97.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace what is there.")]

Speed = Annotated[float, Option("--speed", metavar="X", help="Run the clock X times as fast.")]
Headless = Annotated[bool, Option("--headless", help="The real loop, with no screen.")]
ScriptFile = Annotated[Path | None, Option("--script", metavar="FILE", help="Timed input events.")]
QuitAfter = Annotated[float | None, in_seconds("--quit-after", help="End by itself.")]
StatsFile = Annotated[Path | None, Option("--stats", metavar="F.json", help="Save frame times.")]
OutputFolder = Annotated[
    Path, Option("--output-dir", metavar="FOLDER", help="For saved pictures, scenes and takes.")
]
Kiosk = Annotated[
    bool, Option("--kiosk", help="Visitors cannot quit or touch files. Ctrl+Alt+Shift+Q quits.")
]
Display = Annotated[
    int | None, Option("--display", metavar="N", help="Which screen, counted from 0.")
]
RateCap = Annotated[
    float | None,
    Option(
        "--fps",
        "--max-fps",
        metavar="N",
        help="The most frames a second, below the screen's own rate.",
    ),
]
FewestRows = Annotated[
    int | None,
    Option("--min-rows", metavar="N", help="Keep so many rows of sharpness, and give up frames."),
]
Osc = Annotated[
    str | None,
    Option(
        "--osc", metavar="[HOST:]PORT", help="Listen for OSC; on loopback unless HOST is given."
    ),
]
Audio = Annotated[Path | None, Option("--audio", metavar="FILE", help="A file of sound.")]
React = Annotated[bool, Option("--react", help="Move a scene that has no drives to the sound.")]
LiveAudio = Annotated[
    str | None,
    Option(
        "--audio",
        metavar="FILE",
        help="Music to play and move to; or live sound: input, input:system or input:NAME.",
    ),
]
LiveReact = Annotated[
    bool, Option("--react/--no-react", help="Whether --audio moves scenes that have no drives.")
]
Midi = Annotated[
    str | None,
    Option("--midi", metavar="NAME", help="Only this MIDI input, or a device file's bytes."),
]
Clean = Annotated[bool, Option("--clean", help="Keep notices, hints and panels off the picture.")]
FitAudio = Annotated[bool, Option("--fit-audio", help="Make the film as long as that.")]
