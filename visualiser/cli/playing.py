"""The commands that open a window."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Exit, Option

from visualiser.cli import options
from visualiser.core.files import check_writable
from visualiser.core.parameters.checks import DEFAULT_SAMPLES, DEFAULT_SHOW
from visualiser.core.runtime.process import started_at
from visualiser.live.supervisor import Link, Supervisor


def run(
    scene: Annotated[
        str | None, Argument(metavar="SCENE", help="A built-in name or a file; else the tour.")
    ] = None,
    settings: options.Settings = None,
    entry: options.EntryName = None,
    size: options.PictureSize = options.SIZE,
    samples: options.Samples = DEFAULT_SAMPLES,
    fullscreen: Annotated[bool, Option("--fullscreen", help="Fill the screen.")] = False,
    resume: Annotated[bool, Option("--resume", help="Return to where you last quit.")] = False,
    output_dir: options.OutputFolder = Path(),
    speed: options.Speed = 1.0,
    kiosk: options.Kiosk = False,
    display: options.Display = None,
    fps: options.RateCap = None,
    min_rows: options.FewestRows = None,
    osc: options.Osc = None,
    audio: options.LiveAudio = None,
    react: options.LiveReact = True,
    midi: options.Midi = None,
    clean: options.Clean = False,
    headless: options.Headless = False,
    script: options.ScriptFile = None,
    quit_after: options.QuitAfter = None,
    stats: options.StatsFile = None,
    plugins: options.Plugins = None,
) -> None:
    """Explore a scene in a window."""
    del plugins
    _start(unattended=False, **locals())


def show(
    context: Context,
    scene: Annotated[
        str, Argument(metavar="SHOW", help="A built-in show, a show's file, or a folder of scenes.")
    ] = DEFAULT_SHOW,
    settings: options.Settings = None,
    size: Annotated[
        str | None, Option(metavar="WxH", help="A window of this size; else the whole screen.")
    ] = None,
    samples: options.Samples = DEFAULT_SAMPLES,
    fullscreen: Annotated[
        bool | None, Option("--fullscreen/--window", help="Fill the screen, or do not.")
    ] = None,
    output_dir: options.OutputFolder = Path(),
    speed: options.Speed = 1.0,
    kiosk: options.Kiosk = False,
    display: options.Display = None,
    fps: options.RateCap = None,
    min_rows: options.FewestRows = None,
    osc: options.Osc = None,
    audio: options.LiveAudio = None,
    react: options.LiveReact = True,
    midi: options.Midi = None,
    clean: options.Clean = False,
    log: Annotated[Path | None, Option(metavar="FILE", help="Where the rotating log goes.")] = None,
    heartbeat: Annotated[
        Path | None, Option(metavar="FILE", help="Rewrite this every second, for monitoring.")
    ] = None,
    headless: options.Headless = False,
    script: options.ScriptFile = None,
    quit_after: options.QuitAfter = None,
    stats: options.StatsFile = None,
    plugins: Annotated[list[str] | None, options.plugin_option()] = None,
) -> None:
    """Run an exhibition, unattended. It starts again after a crash or a hang."""
    if not Link.is_offered():
        if heartbeat:
            check_writable(heartbeat)
        command = [sys.executable, "-P", "-m", "visualiser", *context.obj]
        raise Exit(Supervisor(command, heartbeat).run())
    link = Link()
    if quit_after and link.restart.reason:
        quit_after = max(quit_after - link.restart.elapsed, 0)
    fullscreen = size is None if fullscreen is None else fullscreen
    size = size or options.SIZE
    del context, heartbeat
    _start(unattended=True, **locals())


def _start(
    unattended: bool, settings: list[str] | None, stats: Path | None, **options: Any
) -> None:
    """A session's fields are named after the options."""
    from visualiser.diagnostics.statistics import run_measured
    from visualiser.live.exhibition import Exhibition
    from visualiser.live.session import Session
    from visualiser.scene.files.loading import parse_settings

    session = Exhibition if unattended else Session
    run_measured(session(settings=parse_settings(settings or ()), **options), started_at(), stats)
