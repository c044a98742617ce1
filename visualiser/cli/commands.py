"""The commands."""

import json
import os
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from visualiser import api
from visualiser.cli.options import (
    AsJson,
    PictureSize,
    Samples,
    SceneName,
    Settings,
    frame_range,
    frame_rate,
)
from visualiser.cli.output import complain, progress_bar, say, say_table
from visualiser.core.checks import DEFAULT_SAMPLES, DEFAULT_SIZE, checked_number, checked_size
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.export.measure import measure
from visualiser.export.still import check_destination
from visualiser.live.bench import TARGETS, bench_scene, misses
from visualiser.live.machine import describe_machine
from visualiser.live.process import started_at
from visualiser.live.session import Session
from visualiser.scene.loading import built_in_scenes, load_scene, parse_settings

_SIZE = "{}x{}".format(*DEFAULT_SIZE)

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _command_names() -> list[str]:
    return [str(command.name) for command in app.registered_commands]


def spelled_out(words: list[str]) -> list[str]:
    """The command line with the `run` that may be left out."""
    first = words[0] if words else ""
    if first in (*_command_names(), "--help", "-h", "--version"):
        return words
    if first.isalpha() and first not in built_in_scenes() and not os.path.lexists(first):
        hint = suggest(first, [*built_in_scenes(), *_command_names()])
        raise InputError(f"there is no command, built-in scene or file {excerpt(first)}. {hint}")
    return ["run", *words]


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"visualiser {version('fractal-visualiser')}")
        raise typer.Exit


@app.callback()
def _overview(
    _: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    __: Annotated[bool, Option("--debug", help="Show an error's traceback.")] = False,
) -> None:
    """Animated fractals in real time.

    With no command it tours the built-in scenes in a window, and 'visualiser SCENE' explores one.
    Press H in the window for the keys.
    """


@app.command("run")
def run(
    scene: Annotated[
        str | None, Argument(metavar="SCENE", help="A built-in name or a file; else the tour.")
    ] = None,
    settings: Settings = None,
    size: PictureSize = _SIZE,
    samples: Samples = DEFAULT_SAMPLES,
    fullscreen: Annotated[bool, Option("--fullscreen", help="Fill the screen.")] = False,
    speed: Annotated[float, Option(metavar="X", help="Play the timeline X times as fast.")] = 1.0,
    headless: Annotated[bool, Option("--headless", help="The real loop, with no screen.")] = False,
    script: Annotated[Path | None, Option(metavar="FILE", help="Timed input events.")] = None,
    quit_after: Annotated[float | None, Option(metavar="SECONDS", help="End by itself.")] = None,
    stats: Annotated[Path | None, Option(metavar="F.json", help="Save frame times.")] = None,
    output_dir: Annotated[
        Path, Option(metavar="FOLDER", help="For saved pictures and scenes.")
    ] = Path(),
    resume: Annotated[bool, Option("--resume", help="Return to where you last quit.")] = False,
) -> None:
    """Explore a scene in a window."""
    Session(
        scene,
        settings=parse_settings(settings or ()),
        size=size,
        samples=samples,
        fullscreen=fullscreen,
        speed=speed,
        headless=headless,
        script=script,
        quit_after=quit_after,
        stats=stats,
        output_dir=output_dir,
        resume=resume,
    ).run(started_at())


@app.command("render")
def render(
    scene: SceneName,
    output: Annotated[Path, Option("--output", "-o", metavar="F.png", help="The picture.")],
    time: Annotated[float | None, Option(metavar="T", help="Seconds; else the end.")] = None,
    data: Annotated[Path | None, Option(metavar="F.npz", help="Save its numbers too.")] = None,
    settings: Settings = None,
    size: PictureSize = _SIZE,
    samples: Samples = DEFAULT_SAMPLES,
) -> None:
    """Draw one frame to a PNG."""
    loaded = load_scene(scene, parse_settings(settings or ()))
    check_destination(output, ".png")
    if data:
        check_destination(data, ".npz")
    frame = api.render(loaded, time, size, samples=samples)
    frame.save(output)
    if data:
        frame.save_data(data)


@app.command("record")
def record(
    scene: SceneName,
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="For the frames.")],
    fps: Annotated[str, Option(metavar="N", help="Frames a second.")] = "30",
    duration: Annotated[float | None, Option(metavar="S", help="Stretch the timeline.")] = None,
    frames: Annotated[str | None, Option(metavar="A:B", help="Only these; B is left out.")] = None,
    settings: Settings = None,
    size: PictureSize = _SIZE,
    samples: Samples = DEFAULT_SAMPLES,
) -> None:
    """Draw a scene's frames into a folder of numbered PNGs."""
    with progress_bar("Recording") as progress:
        written = api.record(
            scene,
            output,
            fps=frame_rate(fps),
            duration=duration,
            frames=frame_range(frames),
            size=size,
            samples=samples,
            set=parse_settings(settings or ()),
            progress=progress,
        )
    say(f"Wrote {written[0].name} to {written[-1].name} in {output}", sys.stderr)


@app.command("list")
def list_scenes(
    file: Annotated[Path | None, Argument(metavar="FILE", help="A scene file.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the built-in scenes, or what a file holds."""
    entries = []
    for name, path in ({file.stem: file} if file else built_in_scenes()).items():
        scene = load_scene(path)
        about = scene.model_dump(include={"title", "caption", "duration"})
        entries.append({"name": name, "kind": scene.fractal.kind, **about, "path": str(path)})
    if as_json:
        say(json.dumps(entries, indent=2))
    else:
        say_table([(entry["name"], entry["kind"], entry["title"]) for entry in entries])


@app.command("check")
def check(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Scene files.")],
    settings: Settings = None,
) -> None:
    """Validate scenes without drawing them."""
    changes, faults = parse_settings(settings or ()), 0
    for file in files:
        try:
            load_scene(file, changes)
            say(f"{file}: ok")
        except InputError as error:
            complain(str(error))
            faults += 1
    if faults:
        raise typer.Exit(InputError.exit_code)


@app.command("measure")
def measure_scene(
    scene: SceneName,
    time: Annotated[float | None, Option(metavar="T", help="Seconds; else the end.")] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Measure a fractal's dimension."""
    loaded = load_scene(scene, parse_settings(settings or ()))
    found = measure(loaded, loaded.checked_time(time))
    if as_json:
        say(json.dumps({"dimension": found.measured, "exact": found.exact, "method": found.method}))
    else:
        exact = "" if found.exact is None else f"; exact {found.exact:.4f}"
        say(f"dimension {found.measured:.3f} ({found.method}){exact}")


@app.command("info")
def info() -> None:
    """Show the OpenGL driver, and anything that is missing."""
    facts, can_draw = describe_machine()
    say_table(facts)
    if not can_draw:
        raise typer.Exit(1)


@app.command("bench")
def bench(
    scenes: Annotated[
        list[str] | None, Argument(metavar="SCENE...", help="By default, all built-in scenes.")
    ] = None,
    size: PictureSize = _SIZE,
    seconds: Annotated[float, Option(metavar="S", help="Play each timeline in this time.")] = 6.0,
    window: Annotated[bool, Option("--window", help="Use a real window.")] = False,
    as_json: AsJson = False,
) -> None:
    """Measure frame times, start-up and memory on this machine."""
    names = scenes or list(built_in_scenes())
    checked, seconds = checked_size(size), checked_number("seconds", seconds, 0.1, 3600)
    results = {}
    with progress_bar("Measuring") as progress:
        for name in names:
            results[name] = bench_scene(name, checked, seconds, window)
            progress(len(results), len(names))
    if as_json:
        say(json.dumps([{"name": name, **stats} for name, stats in results.items()], indent=2))
        return
    columns = list(results[names[0]])
    rows = [["scene", *columns, ""]]
    for name, stats in results.items():
        verdict = f"misses {', '.join(misses(stats))}" if misses(stats) else "ok"
        rows.append([name, *(str(stats[column]) for column in columns), verdict])
    rows.append(["at most", *(f"{TARGETS[c]:g}" if c in TARGETS else "" for c in columns), ""])
    say(f"{dict(describe_machine()[0])['renderer']}, {size}, {'window' if window else 'headless'}")
    say_table(rows)
