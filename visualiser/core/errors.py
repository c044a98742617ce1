"""The errors that a user is shown as a message, never as a traceback."""

import difflib
from collections.abc import Iterable


class VisualiserError(Exception):
    """Something outside the program stands in the way: no display, no OpenGL, a full disk."""

    exit_code = 1


class InputError(VisualiserError, ValueError):
    """What the user gave is wrong. The message says where, why, and what would be right."""

    exit_code = 2


class PluginError(InputError):
    """Code that defines a kind has failed. The message names the plugin."""


class InputWarning(UserWarning):
    """A file has been opened, but something in it was guessed at or left out."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a mistyped one, or else the choices."""
    known = dict.fromkeys(known)
    by_lower_case = {choice.lower(): choice for choice in sorted(known, key=str.islower)}
    close = difflib.get_close_matches(name.lower()[:200], by_lower_case, n=1, cutoff=0.6)
    close = close or [word for word in name.lower()[:200].split() if word in by_lower_case]
    if close:
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    choices = [choice for choice in known if by_lower_case[choice.lower()] == choice]
    return f"The choices are {', '.join(choices[:40])}{' and more' if choices[40:] else ''}."


def excerpt(value: object, length: int = 60) -> str:
    """A value as a message quotes it: on one line, and cut short if it is long."""
    text = _as_typed(value)
    return text if len(text) <= length else text[: length - 3] + "..."


def _as_typed(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_typed, value[:20]))}]"
    return repr(value) if isinstance(value, str) else str(value)
