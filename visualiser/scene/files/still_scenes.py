"""From values to a valid scene that has neither layers nor keyframes yet."""

from collections.abc import Mapping, Sequence
from typing import Any

from visualiser.core.errors import InputError, excerpt, suggest
from visualiser.core.parameters.declaring import Parameters, is_table
from visualiser.fractals import kinds
from visualiser.fractals.shared import plugins
from visualiser.fractals.shared.kind import Fractal, NoFractal
from visualiser.scene.dotted_keys import nested, within
from visualiser.scene.files.documents import TABLES
from visualiser.scene.files.validation import Values, check_keys, validated, values_of
from visualiser.scene.model import Scene
from visualiser.scene.sections import Colour, View


def from_version_1(values: Values, frames: Sequence[Mapping[str, Any]]) -> Values:
    """The values that keep an old scene's picture, now that some keys have other defaults."""
    kind = _kind(values.get("fractal.kind"), values)
    own = {
        key: v for key, v in values.items() if key.startswith("fractal.") and key != "fractal.kind"
    }
    kept = kind.from_version_1(nested(own).get("fractal", {}))
    if "refine" in kind.model_fields and any(
        "view.radius" in keys for keys in (values, *map(values_of, frames))
    ):
        kept["refine"] = False
    return {f"fractal.{name}": value for name, value in kept.items()}


def still_scene(values: Values) -> Scene:
    for name in TABLES:
        if name in values:
            raise InputError(f"{name}: must be a table, headed [{name}], not a single value.")
    kind = _kind(values.get("fractal.kind"), values)
    for key in values.keys() - {"fractal.kind"} if kind is NoFractal else ():
        if within(key, "fractal"):
            raise InputError(
                f"{key}: the scene has no fractal.kind of its own. For a layer's, write"
                f" layers.NAME.{key}."
            )
    open_tables = (f"fractal.{name}" for name, own in kind.model_fields.items() if is_table(own))
    check_keys(values, known_keys(kind), tuple(open_tables))
    document = nested({key: value for key, value in values.items() if key != "fractal.kind"})
    for name, table in _tables(kind).items():
        document[name] = validated(table, document.get(name, {}), name)
    return validated(Scene, document)


def _tables(kind: type[Fractal]) -> dict[str, type[Parameters]]:
    return dict(zip(TABLES, (kind, View, Colour), strict=True))


def _kind(name: object, values: Values) -> type[Fractal]:
    if isinstance(name, type) and issubclass(name, Fractal):
        return name
    if name is None:
        stray = next((key for key in values if key.lower().endswith("kind")), None)
        found = f" Did you mean that by '{stray}'?" if stray else ""
        raise InputError(f"fractal.kind: is missing.{found} The kinds are {', '.join(kinds())}.")
    name = name.strip().lower() if isinstance(name, str) else name
    if isinstance(name, str) and name not in kinds():
        plugins.load_installed()
    if not isinstance(name, str) or name not in kinds():
        hint = f"{suggest(str(name), kinds())} If it is a plugin's, add --plugin FILE.py."
        hint += "".join(f"\nLeft out: {fault}" for fault in plugins.FAULTS.values())
        raise InputError(f"fractal.kind: there is no kind {excerpt(name)}. {hint}")
    return kinds()[name]


def known_keys(kind: type[Fractal]) -> list[str]:
    known = [name for name in Scene.model_fields if name not in (*TABLES, "inputs")]
    known += ["version", "fractal.kind"]
    for name, table in _tables(kind).items():
        known += [f"{name}.{field}" for field in table.model_fields]
    return known
