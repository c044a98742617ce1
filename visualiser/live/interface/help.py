"""The help: the keys that apply, and what they do."""

from visualiser.live.actions.table import ACTIONS, DEFAULT_KEYS, action_of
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


def help_rows(state: State | None = None) -> list[tuple[str, str]]:
    """Keys and what they do: those that apply now or, with no state, all the default ones."""
    labels: dict[str, list[str]] = {}
    for action in ACTIONS.values():
        for key in (state.keys if state else DEFAULT_KEYS)[action.name]:
            listed = action.help and key not in _UNLISTED and not key.startswith("pad-")
            if listed and (state is None or action_of(state, key) is action):
                labels.setdefault(action.help, []).append(_label(key))
    return [(_joined(keys), text) for text, keys in labels.items()]


def _label(key: str) -> str:
    modifiers, key = split_key(key)
    return "+".join([*map(str.title, modifiers), _LABELS.get(key, key.title())])


def _joined(labels: list[str]) -> str:
    if len(labels) == 9 and labels[-1].endswith("9"):
        return f"{labels[0]} to 9"
    if all(label.startswith("Shift+") for label in labels):
        return "Shift+ " + "  ".join(label.removeprefix("Shift+") for label in labels)
    return "   ".join(labels)
