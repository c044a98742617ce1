"""The commands that draw to files."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from visualiser.cli import options
from visualiser.cli.output import progress_bar, say
from visualiser.core.parameters.checks import DEFAULT_PACE, DEFAULT_QUALITY, DEFAULT_SAMPLES

_VIDEOS = ".mp4, .webm, .mov, .gif or .y4m; - is YUV4MPEG on the standard output."


def render(
    scene: options.SceneName,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .png, .jpg, .tif or .svg.")
    ],
    time: options.Time = None,
    data: Annotated[Path | None, Option(metavar="F.npz", help="Save its numbers too.")] = None,
    settings: options.Settings = None,
    entry: options.EntryName = None,
    size: Annotated[
        str, Option("--size", metavar="WxH", help="In pixels, or on paper, as 60x40cm.")
    ] = options.SIZE,
    dpi: Annotated[float | None, Option(metavar="N", help="Dots an inch; 300 on paper.")] = None,
    margin: Annotated[float | None, Option(metavar="MM", help="An SVG's, on paper.")] = None,
    samples: options.Samples = DEFAULT_SAMPLES,
    depth: options.Depth = 8,
    transparent: options.Transparent = False,
    plot: Annotated[
        bool, Option("--plot", help="An SVG of bare paths, for a pen plotter.")
    ] = False,
    audio: options.Audio = None,
    react: options.React = False,
    plugins: options.Plugins = None,
) -> None:
    """Draw one frame, up to a poster of 30,000 pixels a side."""
    from visualiser import api
    from visualiser.export.still import PICTURES, check_destination
    from visualiser.scene.files.loading import parse_settings

    changes = parse_settings(settings or ())
    frame = api.render(
        scene,
        time,
        size,
        samples=samples,
        set=changes,
        entry=entry,
        depth=depth,
        transparent=transparent,
        dpi=dpi,
        margin=margin,
        audio=audio,
        react=react,
    )
    check_destination(output, *PICTURES)
    if data:
        frame.save_data(data)
    with progress_bar("Drawing", "rows") as progress:
        frame.save(output, plot=plot, progress=progress)


def record(
    scene: Annotated[
        str, Argument(metavar="SCENE", help="A scene or a show: a built-in name, or a file.")
    ],
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="OUT", help=f"A folder, or a {_VIDEOS}"),
    ],
    fps: options.Rate = None,
    duration: Annotated[
        float | None, options.in_seconds(help="Stretch the timeline.", musical=True)
    ] = None,
    frames: Annotated[str | None, Option(metavar="A:B", help="Only these; B is left out.")] = None,
    settings: options.Settings = None,
    entry: options.EntryName = None,
    size: options.PictureSize = options.SIZE,
    samples: options.Samples = DEFAULT_SAMPLES,
    depth: options.Depth = 8,
    transparent: options.Transparent = False,
    quality: options.Quality = DEFAULT_QUALITY,
    blur: Annotated[
        int,
        Option(
            "--blur", "--motion-blur", metavar="N", help="Motion blur from N moments in each frame."
        ),
    ] = 1,
    captions: Annotated[
        bool | None, Option("--captions/--no-captions", help="Titles; by default only in a show.")
    ] = None,
    hold: Annotated[float, options.in_seconds(help="Stay on the last frame.")] = 0.0,
    overwrite: options.Overwrite = False,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Draw on a Dask scheduler's workers.")
    ] = None,
    reuse: Annotated[bool, Option("--reuse", help="Iterate each point of a zoom once.")] = False,
    dive: Annotated[bool, Option("--dive", help="Fly from the home view to the scene's.")] = False,
    pace: Annotated[float, Option(metavar="N", help="A dive's doublings a second.")] = DEFAULT_PACE,
    loop: Annotated[bool, Option("--loop", help="Make it repeat without a jump.")] = False,
    audio: options.Audio = None,
    fit_audio: options.FitAudio = False,
    react: options.React = False,
    plugins: options.Plugins = None,
) -> None:
    """Record a video, or a folder of numbered PNGs. The same command resumes either.

    It has 30 frames a second unless --fps says otherwise.
    """
    del plugins
    _record(**locals())


def _record(output: Path, settings: list[str] | None, overwrite: bool, **others: Any) -> None:
    """The other options are named after the arguments of `api.record`."""
    from visualiser import api
    from visualiser.scene.files.loading import parse_settings

    with progress_bar("Recording") as progress:
        written = api.record(
            output=output,
            set=parse_settings(settings or ()),
            overwrite=overwrite or _may_replace,
            progress=progress,
            **others,
        )
    frames_of = f"{written[0].name} to {written[-1].name} in {output}"
    say(f"Wrote {frames_of if written != [output] and output.is_dir() else written[0]}", sys.stderr)


def encode(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Recorded frames.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help=f"A {_VIDEOS}")],
    fps: options.Rate = None,
    quality: options.Quality = DEFAULT_QUALITY,
    overwrite: options.Overwrite = False,
    audio: options.Audio = None,
    fit_audio: options.FitAudio = False,
) -> None:
    """Turn a folder of frames into a video, at the rate that they were recorded for."""
    from visualiser import api
    from visualiser.export.frame_folder import recorded_frames

    recorded_frames(folder)
    with progress_bar("Encoding") as progress:
        written = api.record(
            folder,
            output,
            fps=fps,
            quality=quality,
            audio=audio,
            fit_audio=fit_audio,
            overwrite=overwrite or _may_replace,
            progress=progress,
        )
    say(f"Wrote {written[0]}", sys.stderr)


def _may_replace(path: Path) -> bool:
    return sys.stdin.isatty() and typer.confirm(f"Replace {path}?", err=True)
