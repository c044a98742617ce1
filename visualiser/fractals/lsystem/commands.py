"""What each symbol tells the turtle, in each dialect, and where dialects disagree."""

from collections.abc import Collection, Iterator
from enum import IntEnum, auto
from typing import Literal

Dialect = Literal["standard", "bourke", "fractint"]


class Command(IntEnum):
    REST = 0
    DRAW = auto()
    MOVE = auto()
    LEFT = auto()
    RIGHT = auto()
    BACK = auto()
    DOWN = auto()
    UP = auto()
    ROLL_LEFT = auto()
    ROLL_RIGHT = auto()
    SAVE = auto()
    RESTORE = auto()
    THIN = auto()
    SCALE = auto()
    RAISE_TONE = auto()
    SET_TONE = auto()
    OPEN = auto()
    CORNER = auto()
    CLOSE = auto()
    MIRROR = auto()
    THICKEN = auto()
    STRETCH = auto()
    SHRINK = auto()
    LEVEL = auto()
    STRAY = auto()
    JUMP = auto()  # over a part that is out of sight; no symbol means it


SECOND = 64  # added to a command that uses Fractint's second heading
IN_SPACE = (
    *(Command.DOWN, Command.UP, Command.ROLL_LEFT, Command.ROLL_RIGHT),
    *(Command.LEVEL, Command.STRAY),
)

_PLAIN = dict(zip("f+-|&^\\/[]!@';{.}", list(Command)[Command.MOVE :], strict=False))
_FROM_BOOKS = {
    **dict.fromkeys('>"', Command.STRETCH),
    **dict.fromkeys("<_", Command.SHRINK),
    **dict.fromkeys("#?", Command.THICKEN),
    "$": Command.LEVEL,
    "~": Command.STRAY,
    "*": Command.MIRROR,
}
_FRACTINT = {symbol: int(_PLAIN[symbol]) for symbol in "+-[]@';"} | {
    "G": Command.MOVE,
    "!": Command.MIRROR,
    "|": Command.BACK,
    "D": Command.DRAW + SECOND,
    "M": Command.MOVE + SECOND,
    "\\": Command.LEFT + SECOND,
    "/": Command.RIGHT + SECOND,
}

# What a symbol that does nothing here may have been meant to do.
_ELSEWHERE = {
    **dict.fromkeys("ABCDE", "In Inkscape it draws: for that, name it in draw"),
    "H": "In Houdini it draws half a step, as F(0.5) does, and in Inkscape it moves, as f does",
    "h": "In Houdini it moves half a step, as f(0.5) does",
    **dict.fromkeys("GIL", "In Inkscape it moves, as f does"),
    **dict.fromkeys("JK", "In Houdini it places a model, and in Inkscape it moves, as f does"),
    "M": "In Houdini it places a model, and in Fractint it moves, as f does",
    "T": "In Houdini it bends the turtle, as tropism does after every step",
    "g": "In some books it moves, as f does",
    ",": "In cpfg it lowers the tone, as '(-0.1) does",
    **dict.fromkeys("0123456789", "A command's value goes in brackets, as in +(30)"),
    **dict.fromkeys('%$<>"_#?~*=', 'notation = "plain" gives it no meaning'),
}
_WITHOUT_A_VALUE = {
    "@": "@(x) scales the step; in Houdini it narrows the angle, and for Paul Bourke it is a dot",
    ";": ";(x) sets the tone; in Houdini it widens the angle, and in cpfg it raises the tone",
    "~": "~(x) turns at random by up to x degrees, as in Houdini; in the book it names a surface",
}


def meanings_in(dialect: Dialect, plain: bool) -> dict[str, int]:
    if dialect == "fractint":
        return _FRACTINT
    own = {"&": Command.MIRROR} if dialect == "bourke" else {}
    return {**_PLAIN, **({} if plain else _FROM_BOOKS), **own}


def doubts_about(
    meanings: dict[str, int], idle: Collection[str], bare: Collection[str]
) -> Iterator[str]:
    """Warnings about a system's symbols, whose commands are the `meanings`. The `idle` ones have
    no part in its rewriting, and the `bare` ones are found without a value."""
    for symbol in sorted(idle):
        if not meanings[symbol] and symbol in _ELSEWHERE:
            yield f"{symbol} does nothing. {_ELSEWHERE[symbol]}. To leave it so, add it to ignore."
        elif symbol in bare and meanings[symbol] and symbol in _WITHOUT_A_VALUE:
            yield f"{symbol} does nothing without a value. {_WITHOUT_A_VALUE[symbol]}."
    used = set(meanings.values())
    if used & set(IN_SPACE) == {Command.DOWN} and "&" in bare:
        yield (
            "& pitches the turtle down, as in the book. For Paul Bourke it exchanges + and -: for"
            ' that, set turtle = "bourke".'
        )
    if Command.SAVE in used and not used & {Command.LEFT, Command.RIGHT, Command.BACK, *IN_SPACE}:
        yield "nothing turns the turtle. If its brackets are meant to, write [+ and ]-."
