"""The commands, and the one that may be left out."""

import os
from typing import Annotated

import typer
from typer import Option

from visualiser.cli import drawing, inspecting, options, playing
from visualiser.cli.output import say
from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.resources import built_in_scenes

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _command_names() -> list[str]:
    return [str(command.name) for command in app.registered_commands]


def spelled_out(words: list[str]) -> list[str]:
    """The command line with the `run` that may be left out, and any --plugin after the command."""
    first = words[0] if words else ""
    length = 1 if first.startswith("--plugin=") else 2 if first == "--plugin" else 0
    if 0 < length <= len(words):
        command, *rest = spelled_out(words[length:])
        return [command, *words[:length], *rest]
    if first in (*_command_names(), "--help", "-h", "--version"):
        return words
    if first.isalpha() and first.lower() not in built_in_scenes() and not os.path.lexists(first):
        hint = suggest(first, [*built_in_scenes(), *_command_names()])
        raise InputError(f"there is no command, built-in scene or file {excerpt(first)}. {hint}")
    return ["run", *words]


def _show_version(wanted: bool) -> None:
    if wanted:
        from visualiser.core.version import release

        say(f"visualiser {release()}")
        raise typer.Exit


@app.callback()
def _overview(
    _: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    __: Annotated[bool, Option("--debug", help="Show an error's traceback.")] = False,
    ___: options.Plugins = None,
) -> None:
    """Animated fractals in real time.

    With no command it tours the built-in scenes in a window, and 'visualiser SCENE' explores one.
    Press H in the window for the keys.
    """


app.command("run")(playing.run)
app.command("show")(playing.show)
app.command("render")(drawing.render)
app.command("record")(drawing.record)
app.command("encode")(drawing.encode)
app.command("list")(inspecting.list_scenes)
app.command("check")(inspecting.check)
app.command("convert")(inspecting.convert)
app.command("schema")(inspecting.schema)
app.command("measure")(inspecting.measure_scene)
app.command("keys")(inspecting.keys)
app.command("info")(inspecting.info)
app.command("bench")(inspecting.bench)
