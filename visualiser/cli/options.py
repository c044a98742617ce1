"""The arguments that several commands share."""

import re
from fractions import Fraction
from typing import Annotated

import typer

from visualiser.core.errors import InputError, excerpt

SceneName = Annotated[
    str, typer.Argument(metavar="SCENE", help="A built-in scene's name, or a scene file.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a value, such as fractal.angle=30. Repeatable."
    ),
]
PictureSize = Annotated[str, typer.Option("--size", metavar="WxH", help="The size in pixels.")]
Samples = Annotated[
    int, typer.Option("--samples", metavar="N", help="N by N anti-aliasing; 1 is none.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def frame_range(text: str | None) -> tuple[int | None, int | None] | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{0,12}):(\d{0,12})", text.strip())
    if not match:
        raise InputError(f"--frames: write A:B, as in 0:100 (B is left out), not {excerpt(text)}.")
    start, stop = (int(end) if end else None for end in match.groups())
    return start, stop


def frame_rate(text: str) -> float:
    if not re.fullmatch(r"-?(\d{1,9}(\.\d{0,20})?|\.\d{1,20}|\d{1,9}/[1-9]\d{0,8})", text.strip()):
        raise InputError(f"--fps: must be a number such as 30 or 30000/1001, not {excerpt(text)}.")
    return float(Fraction(text))
