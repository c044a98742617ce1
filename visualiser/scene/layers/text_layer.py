"""A layer of text."""

from decimal import Decimal
from typing import Any, ClassVar, Literal

from pydantic import field_validator

from visualiser.core import limits
from visualiser.core.geometry.camera import checked_point
from visualiser.core.parameters.declaring import parameter
from visualiser.scene.layer_keys import Layer, as_key
from visualiser.scene.sections import checked_colour


class TextLayer(Layer):
    """Names in braces, such as `{time}` or `{fractal.angle:.2f}`, show their present values."""

    FIXED: ClassVar = (*Layer.FIXED, "font")

    text: str = parameter("", "The words. Line breaks are kept.", unit="lines")
    size: float = parameter(
        0.04, "The letters' size, as a share of the picture's height.", 0.002, 2
    )
    colour: str | None = parameter(
        None, "The letters' colour; left out, one that suits what is behind.", unit="colour"
    )
    font: str | None = parameter(None, "A font file, relative to the scene's.", unit="file")
    weight: Literal["light", "regular", "semibold", "bold"] = parameter(
        "regular", "Of the built-in font."
    )
    align: Literal["left", "center", "right", "start"] = parameter(
        "center", "Across its box, or about its pin. Text from right to left starts on the right."
    )
    valign: Literal["top", "middle", "bottom", "auto"] = parameter(
        "auto",
        "Down its box, or about its pin. With neither it is at the foot, else in the middle.",
    )
    plate: bool = parameter(False, "Whether a translucent plate lies behind it.")
    plate_colour: str | None = parameter(
        None, "The plate's colour; left out, one that suits the background.", unit="colour"
    )
    plate_opacity: float = parameter(0.75, "How much the plate hides.", 0, 1)
    pin: tuple[Decimal, Decimal] | None = parameter(
        None, "A point of a fractal's world that it stays at.", form="[x, y]"
    )
    pin_to: str = parameter("", "The layer whose world that is; left out, the first fractal's.")

    _check_colours = checked_colour("colour", "plate_colour")

    @field_validator("text")
    @classmethod
    def _check_length(cls, text: str) -> str:
        if len(text) > limits.TEXT:
            raise ValueError(f"has {len(text):,} characters. The limit is {limits.TEXT:,}.")
        return text

    @field_validator("align", "valign", mode="before")
    @classmethod
    def _either_spelling(cls, word: Any, info: Any) -> Any:
        is_middle = str(word).strip().lower() in ("center", "centre", "middle")
        return {"align": "center", "valign": "middle"}[info.field_name] if is_middle else word

    @field_validator("pin")
    @classmethod
    def _check_pin(cls, pin: Any) -> Any:
        return pin and checked_point(pin)

    @field_validator("pin_to")
    @classmethod
    def _check_pin_to(cls, name: str) -> str:
        return name and as_key(name)
