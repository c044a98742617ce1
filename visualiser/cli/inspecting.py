"""The commands that tell of scenes and of the machine."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from visualiser.cli.options import (
    SIZE,
    AsJson,
    EntryName,
    FewestRows,
    Overwrite,
    PictureSize,
    Plugins,
    SceneName,
    Settings,
    Time,
    in_seconds,
)
from visualiser.cli.output import complain, progress_bar, say, say_table, warn
from visualiser.core.errors import InputError
from visualiser.core.files import read_text, writing
from visualiser.core.parameters.checks import checked_number, checked_size
from visualiser.core.parameters.toml import parse_toml
from visualiser.core.resources import built_in_scenes


def list_scenes(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="A scene, a show or another program's file.")
    ] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """List the built-in scenes, or what a file holds."""
    if file is None:
        entries = [_listed(name, path) for name, path in built_in_scenes().items()]
    else:
        from visualiser.cli.contents import entries_in

        entries = entries_in(file)
    if as_json:
        say(json.dumps(entries, indent=2))
    else:
        say_table(
            [
                (
                    each["name"],
                    each["kind"],
                    each.get("error") or each["title"] * (each["title"] != each["name"]),
                )
                for each in entries
            ]
        )


def _listed(name: str, path: Path) -> dict[str, Any]:
    """A built-in scene is known to be valid, and checking them all would take a while."""
    document = parse_toml(read_text(path))
    about = {key: document[key] for key in ("title", "caption", "duration")}
    return {
        "name": name,
        "kind": document.get("fractal", {}).get("kind", "layers"),
        **about,
        "path": str(path),
    }


def convert(
    file: Annotated[str, Argument(metavar="FILE", help="Another program's file, or any scene.")],
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="F.toml", help="The scene, or the .flame file, to write."),
    ],
    entry: EntryName = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
) -> None:
    """Write another program's fractal as a scene, or a flame as flam3's file."""
    from visualiser import formats
    from visualiser.export.still import check_destination
    from visualiser.scene.files.loading import load_scene, parse_settings
    from visualiser.scene.files.saving import flame_file_text, scene_text

    scene = load_scene(file, parse_settings(settings or ()), entry)
    suffix = check_destination(output, ".toml", ".flame", ".flam3")
    text = scene_text(scene) if suffix == ".toml" else flame_file_text(scene)
    if suffix == ".toml" and formats.is_foreign(output):
        raise InputError(
            f"{output}: that name would be taken for Fraktaler's. End it in plain .toml."
        )
    if output.exists() and not overwrite and output.read_bytes() != text.encode():
        raise InputError(f"{output}: already exists. Add --overwrite to replace it.")
    with writing(output) as written:
        written.write(text.encode())
    say(f"Wrote {output}", sys.stderr)


def schema(
    show: Annotated[bool, Option("--show", help="That of show files.")] = False,
    plugins: Plugins = None,
) -> None:
    """Print the JSON Schema of scene files."""
    from visualiser.fractals.shared.plugins import FAULTS, load_installed
    from visualiser.scene.schema import scene_schema, show_schema

    load_installed()
    for fault in FAULTS.values():
        warn(fault)
    say(json.dumps(show_schema() if show else scene_schema(), indent=2))


def check(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Scenes or shows.")],
    settings: Settings = None,
    entry: EntryName = None,
    plugins: Plugins = None,
) -> None:
    """Validate scenes and shows, and warn of those that are too heavy for this machine."""
    from visualiser.cli.contents import faults_of
    from visualiser.scene.files.loading import parse_settings

    changes = parse_settings(settings or ())
    failed = False
    for file in files:
        try:
            faults = faults_of(file, changes, entry)
        except InputError as error:
            faults = [str(error)]
        for fault in faults:
            complain(fault)
        if not faults:
            say(f"{file}: ok")
        failed = failed or bool(faults)
    if failed:
        raise typer.Exit(InputError.exit_code)


def measure_scene(
    scene: SceneName,
    time: Time = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Measure a fractal's dimension."""
    from visualiser.export.measure import measure
    from visualiser.scene.files.loading import load_scene, parse_settings

    loaded = load_scene(scene, parse_settings(settings or ()), entry)
    found = measure(*loaded.after(loaded.checked_time(time)))
    if as_json:
        say(json.dumps({"dimension": found.measured, "exact": found.exact, "method": found.method}))
    else:
        exact = "" if found.exact is None else f"; exact {found.exact:.4f}"
        say(f"dimension {found.measured:.3f} ({found.method}){exact}")


def keys() -> None:
    """List every action and its keys, as the settings file takes them."""
    from visualiser.live.session import users_keys
    from visualiser.scene.files.saving import toml_text

    say(toml_text({"keys": users_keys()}).strip().replace("_", "-"))


def info(plugins: Plugins = None) -> None:
    """Show the OpenGL driver, the kinds that plugins add, and anything that is missing."""
    from visualiser.diagnostics.info import describe_machine

    facts, can_draw = describe_machine()
    say_table(facts)
    if not can_draw:
        raise typer.Exit(1)


def bench(
    scenes: Annotated[
        list[str] | None, Argument(metavar="SCENE...", help="By default, all built-in scenes.")
    ] = None,
    size: PictureSize = SIZE,
    seconds: Annotated[float, in_seconds(help="How much of each scene is played.")] = 6.0,
    window: Annotated[bool, Option("--window", help="Use a real window.")] = False,
    min_rows: FewestRows = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Measure frame times, sharpness in motion, start-up and memory on this machine."""
    from visualiser.diagnostics.bench import MOST, bench_scene, least_for, misses
    from visualiser.diagnostics.info import describe_machine

    names = scenes or list(built_in_scenes())
    checked = checked_size(size)
    seconds = checked_number("seconds", seconds, 0.1, 3600)
    results = {}
    with progress_bar("Measuring", "scenes") as progress:
        for name in names:
            results[name] = bench_scene(name, checked, seconds, window, min_rows)
            progress(len(results), len(names))
    if as_json:
        say(json.dumps([{"name": name, **stats} for name, stats in results.items()], indent=2))
        return
    columns = list(results[names[0]])
    rows = [["scene", *columns, ""]]
    for name, stats in results.items():
        missed = misses(stats, checked)
        verdict = f"misses {', '.join(missed)}" if missed else "ok"
        rows.append([name, *(str(stats[column]) for column in columns), verdict])
    for label, bounds in (("at most", MOST), ("at least", least_for(checked))):
        rows.append([label, *(f"{bounds[c]:g}" if c in bounds else "" for c in columns), ""])
    say(f"{dict(describe_machine()[0])['renderer']}, {size}, {'window' if window else 'headless'}")
    say_table(rows)
