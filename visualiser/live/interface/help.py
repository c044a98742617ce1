"""The help: the keys that apply, and what they do."""

from visualiser.live.actions.table import DEFAULT_KEYS, GROUPS, action_of
from visualiser.live.input.key_names import split_key
from visualiser.live.state import State

_LABELS = {
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "-": "−",
    "escape": "Esc",
    "return": "Enter",
    "mouse-left": "left button",
    "mouse-right": "right button",
    "drag": "drag",
    "wheel": "wheel",
    "pageup": "PageUp",
    "pagedown": "PageDown",
}
_UNLISTED = {"=", ";", "ctrl+shift+z"}  # they only stand in for others, on some keyboards


Rows = tuple[tuple[str, str], ...]  # keys, and what they do


def help_groups(state: State | None = None) -> dict[str, Rows]:
    """The help's rows by heading: for the keys that apply now or, with no state, all defaults."""
    groups = {}
    # Esc closes the help, and means something else without it. Both are listed.
    states = [state, state.closing("help")] if state else []
    for heading, actions in GROUPS.items():
        labels: dict[str, list[str]] = {}
        for action in actions:
            for key in filter(_is_listed, (state.keys if state else DEFAULT_KEYS)[action.name]):
                calls = not states or any(action_of(each, key) is action for each in states)
                if action.help and calls:
                    labels.setdefault(action.help, []).append(_label(key))
        if labels:
            groups[heading] = tuple((_joined(keys), text) for text, keys in labels.items())
    return groups


def keys_label(keys: tuple[str, ...]) -> str:
    return "   ".join(map(_label, filter(_is_listed, keys)))


def _is_listed(key: str) -> bool:
    return key not in _UNLISTED and not key.startswith("pad-") and " " not in key


def _label(key: str) -> str:
    modifiers, key = split_key(key)
    return "+".join([*map(str.title, modifiers), _LABELS.get(key, key.title())])


def _joined(labels: list[str]) -> str:
    if len(labels) == 9 and labels[-1].endswith("9"):
        return f"{labels[0]} to 9"
    if all(label.startswith("Shift+") for label in labels):
        return "Shift+ " + "  ".join(label.removeprefix("Shift+") for label in labels)
    return "   ".join(labels)
