"""Rewrites the generated parts of the manual: python docs/make.py [SCENE...]

The reference, the gallery and the table of keys come from the declarations. Pictures are drawn
for the scenes that are named, and for any that has none; "opening" names the README's animation.
"""

import json
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

import visualiser
from visualiser.core.parameters.declaring import Parameters, expectation
from visualiser.core.resources import built_in_scenes
from visualiser.fractals import kinds
from visualiser.fractals.flame.transforms import KEYS
from visualiser.fractals.flame.variations import VARIATIONS
from visualiser.live.interface.help import help_groups
from visualiser.scene.drives.controls import Control
from visualiser.scene.drives.music import Sound
from visualiser.scene.files.keyframe_tables import Timing
from visualiser.scene.layer_keys import Layer
from visualiser.scene.layers.image_layer import ImageLayer
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.text_layer import TextLayer
from visualiser.scene.sections import Colour, View
from visualiser.scene.shows.show import ShowOptions

DOCS = Path(__file__).parent
PICTURE = (320, 200)
_FPS = 12
_LAYERS = {"A scene or a crowd": SceneLayer, "A text": TextLayer, "An image": ImageLayer}

_SHOWS = """\
A show has these keys, a list of `scenes`, a table `set` of values for all, `layers`, and
its own [`[drive]`, `[controls]` and `[sound]`](drives.md#in-a-show).
A `[[scenes]]` table has its `scene`, and may have an `entry`, a `title`, a `caption`, its own
`set`, and its own value of any key down to `autopilot`."""


def pages() -> dict[Path, str]:
    exploring = DOCS / "exploring.md"
    rows = [
        (f"**{heading}**" * (not place), " ".join(keys.split()), text)
        for heading, group in help_groups().items()
        for place, (keys, text) in enumerate(group)
    ]
    keys = _table(["where", "keys", "action"], rows)
    return {
        DOCS / "reference.md": _reference(),
        DOCS / "gallery.md": _gallery(),
        exploring: re.sub(
            r"\| where \| keys \|.*?\n(?=\n)",
            lambda _: keys,
            exploring.read_text("utf-8"),
            flags=re.S,
        ),
    }


def _reference() -> str:
    sections = [
        "# Reference\n\nEvery key of a scene. `docs/make.py` writes this page.\n",
        f"## Top level\n\n{_keys_of(visualiser.Scene)}",
        f"## `[view]`\n\n{View.__doc__}\n\n{_keys_of(View)}",
        f"## `[colour]`\n\n{_keys_of(Colour)}",
        f"## Layers\n\nEvery table headed `[[layers]]` has these keys.\n\n{_keys_of(Layer)}",
        *(_layer_keys(*each) for each in _LAYERS.items()),
        f"## `[[keyframes]]`\n\nThese two, and any dotted keys.\n\n{_keys_of(Timing)}",
        f"## `[sound]`\n\n{Sound.__doc__}\n\n{_keys_of(Sound)}",
        f"## `[controls]`\n\n{Control.__doc__}\n\n{_keys_of(Control)}",
    ]
    for name, kind in kinds().items():
        sections.append(f'## `[fractal]` with `kind = "{name}"`\n\n{kind.__doc__}\n')
        sections.append(_keys_of(kind))
    sections.append(f"## Flame transforms\n\n{_transform_keys()}")
    sections.append(f"## Shows\n\n{_SHOWS}\n\n{_keys_of(ShowOptions)}")
    return "\n".join(sections)


def _layer_keys(heading: str, layer: type[Layer]) -> str:
    own = {
        name: layer.model_fields[name]
        for name in layer.own_keys()
        if name not in Layer.model_fields
    }
    return f"### {heading}\n\n{layer.__doc__}\n\n{_rows_of(own)}"


def _transform_keys() -> str:
    names = (
        f"`{name}`"
        + "".join(f", `{key}`" for key in each.defaults).replace(", ", " (", 1)
        + ")" * bool(each.defaults)
        for name, each in VARIATIONS.items()
    )
    keys = _rows_of({name: declared for name, (_, declared) in KEYS.items()})
    return f"{keys}\nThe variations, with their parameters: {', '.join(names)}.\n"


def _keys_of(table: type[Parameters]) -> str:
    return _rows_of(table.model_fields)


def _rows_of(declarations) -> str:
    rows = []
    for name, declared in declarations.items():
        if declared.description:
            unset = declared.is_required() or declared.default is None
            default = "" if unset else json.dumps(declared.default)
            shown = f"`{default}`" if 0 < len(default) < 40 else ""
            rows.append(
                [f"`{declared.alias or name}`", declared.description, expectation(declared), shown]
            )
    return _table(["key", "meaning", "value", "default"], rows)


def _gallery() -> str:
    rows = []
    for name in built_in_scenes():
        scene = visualiser.load(name)
        about = f"**{scene.title}**<br>{scene.caption}"
        rows.append([f"![{scene.title}](pictures/{name}.jpg)", f"`{name}`", about])
    opening = "# Gallery\n\n`visualiser NAME` opens a scene. `docs/make.py` writes this page.\n\n"
    return opening + _table(["picture", "name", "scene"], rows)


def _table(heads, rows) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join(
        "| " + " | ".join(c.replace("|", r"\|") for c in line) + " |\n" for line in lines
    )


def draw_pictures(names: list[str]) -> None:
    folder = DOCS / "pictures"
    folder.mkdir(exist_ok=True)
    for name in built_in_scenes():
        if name in names or not (folder / f"{name}.jpg").exists():
            _picture(name).save(folder / f"{name}.jpg", quality=80)
    if "opening" in names or not (folder / "opening.webp").exists():
        with tempfile.TemporaryDirectory() as frames:
            paths = visualiser.record(DOCS / "opening.toml", frames, fps=_FPS, size=(512, 256))
            first, *rest = map(Image.open, paths)
            first.save(
                folder / "opening.webp",
                append_images=rest,
                save_all=True,
                duration=1000 // _FPS,
                quality=35,
            )


def _picture(name: str) -> Image.Image:
    return Image.fromarray(visualiser.render(name, size=PICTURE, samples=4).pixels)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
    draw_pictures(sys.argv[1:])
