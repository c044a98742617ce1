"""A scene's [view] and [colour] tables."""

import re
from decimal import Decimal
from typing import Any, ClassVar

from pydantic import field_validator

from visualiser.core import limits
from visualiser.core.colour.colours import light_of
from visualiser.core.colour.palette import BUILT_IN, Palette, spelled, table_of
from visualiser.core.geometry.camera import Camera, checked_point
from visualiser.core.parameters.declaring import Number, Parameters, parameter

_RADII = f"a number from 1e-{limits.DIGITS} to {limits.COORDINATE:.0e}"


Box = tuple[float, float, float, float]


class View(Parameters):
    """Where to look. A centre or a radius that is left out is fitted to the fractal."""

    center: tuple[Decimal, Decimal] | None = parameter(
        None,
        "The point in the middle of the picture.",
        form="[x, y]: numbers, or decimal text of any length",
    )
    radius: Decimal | None = parameter(
        None, "Half the picture's shorter side.", form=_RADII, unit="length"
    )
    rotation: float = parameter(
        0.0, "Degrees that the camera turns anticlockwise.", -1e9, 1e9, unit="degrees"
    )
    yaw: float = parameter(
        0.0,
        "Degrees to the right round a figure in space.",
        -1e9,
        1e9,
        unit="degrees",
        needs="space",
    )
    pitch: float = parameter(
        0.0, "Degrees above a figure in space.", -360, 360, unit="degrees", needs="space"
    )
    perspective: float = parameter(
        0.0, "How near the eye is to a figure in space; 0 is infinitely far.", 0, 1, needs="space"
    )
    mirror: bool = parameter(False, "Draw the world with y pointing down.")
    stretch: float = parameter(1.0, "How many times too wide things look.", 1e-9, 1e9)
    skew: float = parameter(
        0.0, "Degrees by which upright things lean to the left.", -89.9999, 89.9999, unit="degrees"
    )

    follows: tuple[Number, Number, Number, Number] | None = parameter(
        None,
        "The box that the figure filled when the centre and the radius were chosen. They then move"
        " and grow with it.",
        form="[left, bottom, right, top]",
    )

    @classmethod
    def of(cls, camera: Camera, follows: Box | None = None) -> "View":
        own = {name: getattr(camera, name) for name in (*Camera.MOVING, *Camera.SHAPE)}
        return cls.model_construct(**own, follows=follows)

    @field_validator("follows")
    @classmethod
    def _check_box(cls, box: Box | None) -> Box | None:
        if box is None:
            return None
        left, bottom, right, top = box
        if not (left <= right and bottom <= top):
            raise ValueError("must be [left, bottom, right, top], in that order.")
        if max(map(abs, box)) > 1e100:
            raise ValueError("must lie within 1e100 of the origin.")
        return box

    @field_validator("center")
    @classmethod
    def _check_center(cls, center: Any) -> Any:
        return center and checked_point(center)

    @field_validator("radius")
    @classmethod
    def _check_radius(cls, radius: Decimal | None) -> Decimal | None:
        if radius is not None and not Decimal(f"1e-{limits.DIGITS}") <= radius <= limits.COORDINATE:
            raise ValueError(f"must be {_RADII}, not {radius:.6g}.")
        return radius


def checked_colour(*keys: str) -> Any:
    """A validator for keys that hold one colour."""

    def check(colour: str | None) -> str | None:
        if colour is not None:
            light_of(colour)
        return colour

    return field_validator(*keys)(check)


class Colour(Parameters):
    """How the fractal's tones become light."""

    is_clear: ClassVar[bool] = False

    palette: Palette | None = parameter(
        None,
        "The colours that tones run through; each kind has its own default.",
        form='a name such as "viridis", a palette\'s file, or a list: ["#000", "gold 30%", "red"]',
        suggestions=tuple(BUILT_IN),
    )
    frequency: float = parameter(1.0, "How often the palette is run through.", -1000, 1000)
    shift: float = parameter(0.0, "How far the palette is slid along, in palettes.", -1e6, 1e6)
    cycle: float = parameter(0.0, "How fast it slides, in palettes a second.", -3, 3, steady=True)
    background: str = parameter(
        "#05060b",
        "What lies behind the fractal.",
        form='a colour such as "#102030" or "navy"',
        unit="colour",
        steady=True,
    )
    vignette: float = parameter(
        0.0, "How much the background darkens to the corners.", 0, 1, steady=True
    )
    glow: float = parameter(0.0, "The strength of a soft halo round bright parts.", 0, 4)

    @property
    def is_light(self) -> bool:
        """Whether the background is like paper, so that what lies on it should be dark."""
        return sum(light_of(self.background)) > 1.3

    @field_validator("palette")
    @classmethod
    def _check_palette(cls, palette: Palette | None) -> Palette | None:
        if isinstance(palette, str) and "," in palette:  # a list, of which a shell ate the quotes
            parts = re.findall(r"(?:[^,(]|\([^()]*\))+", palette.strip(" []"))
            palette = tuple(part.strip(" '\"") for part in parts if part.strip())
        if isinstance(palette, tuple) and not 1 <= len(palette) <= limits.PALETTE_COLOURS:
            raise ValueError(f"needs from 1 to {limits.PALETTE_COLOURS:,} colours.")
        if isinstance(palette, str):
            palette = spelled(palette)
        if palette is not None:
            table_of(palette)
        return palette

    _check_background = checked_colour("background")

    def cleared(self) -> "Colour":
        return _ClearColour.model_construct(**dict(self))


class _ClearColour(Colour):
    """A layer's. Its picture has premultiplied alpha in the place of the background."""

    is_clear: ClassVar[bool] = True
