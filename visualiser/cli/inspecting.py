"""The commands that tell of scenes and of the machine."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from visualiser.cli.options import SIZE, AsJson, EntryName, PictureSize, SceneName, Settings, Time
from visualiser.cli.output import complain, progress_bar, say, say_table, warn
from visualiser.core.checks import checked_number, checked_size
from visualiser.core.errors import InputError
from visualiser.export.measure import measure
from visualiser.live.bench import TARGETS, bench_scene, misses
from visualiser.live.machine import describe_machine
from visualiser.rendering.fonts import check_font, missing_letters
from visualiser.scene.loading import built_in_scenes, load_scene, parse_settings
from visualiser.scene.show_loading import load_show, names_a_show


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


def check(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Scenes or shows.")],
    settings: Settings = None,
) -> None:
    """Validate scenes and shows without drawing them."""
    changes, failed = parse_settings(settings or ()), False
    for file in files:
        try:
            faults = _faults_of(file, changes)
        except InputError as error:
            faults = [str(error)]
        for fault in faults:
            complain(fault)
        if not faults:
            say(f"{file}: ok")
        failed = failed or bool(faults)
    if failed:
        raise typer.Exit(InputError.exit_code)


def _faults_of(file: str, changes: dict[str, object]) -> list[str]:
    if not names_a_show(file):
        load_scene(file, changes)
        return []
    show = load_show(file, changes)
    check_font(show.font)
    for act in show.acts:
        if act.captions and (
            letters := missing_letters(act.scene.title + act.scene.caption, show.font)
        ):
            warn(
                f"{file}: {act.name}: no font here has the letters {letters}. Set the show's"
                " font to one that has."
            )
    return [f"{file}: {fault}" for fault in show.faults]


def measure_scene(
    scene: SceneName,
    time: Time = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: AsJson = False,
) -> None:
    """Measure a fractal's dimension."""
    loaded = load_scene(scene, parse_settings(settings or ()), entry)
    found = measure(loaded, loaded.checked_time(time))
    if as_json:
        say(json.dumps({"dimension": found.measured, "exact": found.exact, "method": found.method}))
    else:
        exact = "" if found.exact is None else f"; exact {found.exact:.4f}"
        say(f"dimension {found.measured:.3f} ({found.method}){exact}")


def info() -> None:
    """Show the OpenGL driver, and anything that is missing."""
    facts, can_draw = describe_machine()
    say_table(facts)
    if not can_draw:
        raise typer.Exit(1)


def bench(
    scenes: Annotated[
        list[str] | None, Argument(metavar="SCENE...", help="By default, all built-in scenes.")
    ] = None,
    size: PictureSize = SIZE,
    seconds: Annotated[float, Option(metavar="S", help="Play each timeline in this time.")] = 6.0,
    window: Annotated[bool, Option("--window", help="Use a real window.")] = False,
    as_json: AsJson = False,
) -> None:
    """Measure frame times, start-up and memory on this machine."""
    names = scenes or list(built_in_scenes())
    checked, seconds = checked_size(size), checked_number("seconds", seconds, 0.1, 3600)
    results = {}
    with progress_bar("Measuring", "scenes") as progress:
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
