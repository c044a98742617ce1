"""The drives of the panel's rows: typing one, and learning which knob is to turn a row."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from visualiser.core.errors import InputError
from visualiser.core.parameters.records import Record
from visualiser.live.state import State
from visualiser.live.state_parts import Learning
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.controls import Control
from visualiser.scene.drives.drive import BUILT_IN_SIGNALS, Drive, Drives
from visualiser.scene.editing.editables import Editable
from visualiser.scene.files.drive_tables import check_signals, with_drives
from visualiser.scene.layer_keys import split_key
from visualiser.scene.model import Scene

_TURNED = 0.03  # of its travel, by which a knob shows that it is the one
_TILTED = 0.2  # the same for a gamepad's axis, which is never quite still
_WIDEST = 720  # a range that a knob covers whole
_STEPS = 100  # of the panel's, that a knob covers otherwise
_RADIUS_FACTOR = 16


def drive_of(state: State, row: Editable) -> Drive | None:
    """The scene's, or else that of the layer which the row is in."""
    layer = state.scene.layers.get(split_key(row.key)[0])
    inner = layer.drive if isinstance(layer, Scene) else Drives()
    own = split_key(row.drive_name)[1]
    found = [each for each in state.scene.drive if each.name == row.drive_name]
    return next(iter(found or [each for each in inner if each.name == own]), None)


def is_an_expression(state: State, row: Editable, text: str) -> bool:
    """Whether what has been typed into a row is meant for its drive, and not as its value."""
    if not (row.is_number or row.value is None) or row.traits.unit in ("colour", "file"):
        return False
    names = {"value", *BUILT_IN_SIGNALS, *state.scene.controls}
    words = re.findall(r"[a-z]\w*", text.lower())
    is_a_time = row.traits.unit == "seconds" and not {"value", "t"} & set(words)
    return text.lstrip().startswith("=") or not (is_a_time or names.isdisjoint(words))


def with_drive(state: State, row: Editable, text: str) -> State:
    """An empty text takes the drive away. Raises InputError for a wrong one."""
    text = text.strip().removeprefix("=")
    name, own = split_key(row.drive_name)

    def changed(scene: Scene) -> Scene:
        if isinstance(layer := scene.layers.get(name), Scene) and not scene.holds(row.key):
            scene = replaced(scene, f"layers.{name}", with_drives(layer, {own: ""}))
        return with_drives(scene, {row.drive_name: text})

    scene = changed(state.scene)
    check_signals(scene)
    # Keyframes are added to the original, so that has the drives too.
    original = state.original.model_copy(update={"drive": scene.drive, "controls": scene.controls})
    return replace(state, scene=scene, original=original)


def learn(state: State) -> State:
    if state.learning:
        return replace(state, learning=None).with_notice("Nothing learnt")
    return replace(state, learning=Learning(state.knobs)).with_notice("Turn a knob")


def turned_knob(state: State, values: Mapping[str, float]) -> str | None:
    """The first of these sources that has moved since the learning began."""
    assert state.learning is not None
    for source, value in values.items():
        is_pad = source.startswith("pad ")
        rest = Control.model_construct(source=source).at_rest if is_pad else None
        before = state.learning.knobs.get(source, rest)
        if before is None or abs(value - before) > (_TILTED if is_pad else _TURNED):
            return source
    return None


def learnt(state: State, row: Editable, source: str) -> State:
    """With a control for the source, which drives the row."""
    state = replace(state, learning=None)
    controls = state.scene.controls
    name = next((name for name, each in controls.items() if each.source == source), "")
    if not name:
        name = _name_for(source, [*controls, *BUILT_IN_SIGNALS])
        in_steps = state.knobs.get(source, 0) > 1  # as from a bridge that passes MIDI's numbers on
        control = Control(source=source, range=(0, 127 if in_steps else 1))
        controls = Record({**controls, name: control})
    try:
        controlled = replace(state, scene=replaced(state.scene, "controls", controls))
        text = _sweep_of(row, name, state)
        return with_drive(controlled, row, text).with_notice(f"{source} turns {row.name}")
    except InputError:
        return state.with_notice(f"No knob can turn {row.name}")


def _name_for(source: str, taken: list[str]) -> str:
    words = re.findall(r"[a-z0-9]+", re.sub(r" channel \d+|^midi ", "", source.lower()))
    stem = "_".join(words)[:30]
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)


def _sweep_of(row: Editable, knob: str, state: State) -> str:
    """Over all of a narrow range; otherwise to either side of the value."""
    low, high = row.limits or (-1e9, 1e9)
    if high - low <= _WIDEST and not (low > 0 and high / low > 500):
        sweep = knob if high - low == 1 else f"{high - low:g} {knob}"
        return f"{low:g} + {sweep}" if low else sweep
    if row.traits.unit == "length":
        return f"value / {_RADIUS_FACTOR}^(2 {knob} - 1)"
    if low > 0:
        return f"value * 4^(2 {knob} - 1)"
    span: float | Decimal = (
        360 if row.traits.unit == "degrees" else _STEPS * (row.is_number and row.step)
    )
    if row.own_key == "view.center" and state.camera:
        span = 2 * state.camera.radius
    return f"value + {span:.3g} ({knob} - 0.5)"
