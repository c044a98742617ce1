"""The keys that every layer has, whether it shows a scene, a text or an image."""

import math
import re
import unicodedata
from collections import OrderedDict
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from visualiser.core import limits
from visualiser.core.geometry.easing import smooth
from visualiser.core.parameters.declaring import Parameters, parameter
from visualiser.core.parameters.toml import flattened

BlendMode = Literal[
    "normal", "add", "screen", "multiply", "overlay", "lighten", "darken", "difference"
]
Edge = Annotated[float, Field(ge=-1, le=2)]

WHOLE_PICTURE = (0.0, 0.0, 1.0, 1.0)
_BOX = "[left, top, right, bottom], as shares of the picture from -1 to 2"


def seconds(default: float | None, help: str, least: float = 0) -> Any:
    return parameter(default, help, least, limits.DURATION, unit="seconds")


class Layer(Parameters):
    """Layers lie from back to front, over the scene's own fractal if it has one."""

    FIXED: ClassVar[tuple[str, ...]] = ("name", "start", "end")  # no keyframe can change these

    name: str = parameter("", "What `layers.NAME.KEY`, a mask and the list of layers call it.")
    box: tuple[Edge, Edge, Edge, Edge] = parameter(WHOLE_PICTURE, "Where it lies.", form=_BOX)
    opacity: float = parameter(1.0, "How much of it shows.", 0, 1)
    blend: BlendMode = parameter("normal", "How it mixes with what is behind it.")
    mask: str = parameter("", "The name of a layer whose alpha it takes.")
    visible: bool = parameter(True, "Whether it is drawn. A hidden layer can still be a mask.")
    blur: float = parameter(0.0, "A Gaussian's sigma, as a share of the picture's height.", 0, 0.25)
    start: float = seconds(0.0, "When it appears, and its own time begins.")
    end: float | None = seconds(None, "When it has gone; left out, it stays.")
    fade: float = seconds(0.0, "Seconds that it takes to come and to go.")
    speed: float = parameter(1.0, "How fast its own time runs.", 0, 1000)
    clock: float | None = seconds(
        None, "Its own time, in the place of start and speed. Keyframe it."
    )
    distance: float | None = parameter(
        None, "It moves by the scene's drift divided by this; left out, it stays.", 0.05, 1000
    )

    @classmethod
    @cache
    def own_keys(cls) -> list[str]:
        """The layer's declared keys, without those of the scene that it shows."""
        return [name for name, declared in cls.model_fields.items() if declared.description]

    def presence_at(self, time: float) -> float:
        """From 0 before it comes and after it has gone, to 1 between its fades."""
        end = math.inf if self.end is None else self.end
        if not self.start <= time < end:
            return 0.0
        return smooth(min(time - self.start, end - time) / self.fade) if self.fade else 1.0

    @field_validator("name", "mask")
    @classmethod
    def _check_name(cls, name: str) -> str:
        return name and as_key(name)

    @field_validator("box")
    @classmethod
    def _check_box(cls, box: tuple[float, ...]) -> tuple[float, ...]:
        left, top, right, bottom = box
        if not (left < right and top < bottom):
            raise ValueError(f"must be {_BOX}, with left < right and top < bottom.")
        return box

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise ValueError(f"end: must come after the start, which is at {self.start:g} s.")
        return self


class Layers(OrderedDict[str, Layer]):
    """A scene's layers by name, from back to front. It is never changed, only copied."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


def as_key(name: str) -> str:
    """A layer's name as a part of a dotted key, in which case, hyphens and spaces do not count."""
    letters = "".join(each for each in name.strip() if unicodedata.category(each)[0] != "M")
    if not re.fullmatch(r"[\w -]{1,40}", letters):  # without the accents, which are no letters
        raise ValueError("must be up to 40 letters, digits, spaces and hyphens.")
    [(key, _)] = flattened({name: None})
    return key


def split_key(key: str) -> tuple[str, str]:
    """The layer that a dotted key lies in, or "" for none, and the rest of the key."""
    table, name, rest = [*key.split(".", 2), "", ""][:3]
    return (name, rest) if table == "layers" and rest else ("", key)
