"""All that is needed to write a kind of fractal, in a script, a notebook or a package.

Subclass `Fractal`, give it a `kind` and its parameters, and write `bounds` and `figure`. Defining
the class is enough for scenes to name it. docs/kinds.md has examples.
"""

from visualiser.core.drawables import Discs, Figure, Fills, Strokes
from visualiser.core.errors import InputError
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.core.parameters.declaring import parameter
from visualiser.fractals.shared.glsl_field import field
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.fractals.shared.point_density import density
from visualiser.fractals.shared.real_formulas import Formulas

__all__ = [
    "Bounds",
    "Camera",
    "Discs",
    "Figure",
    "Fills",
    "Formulas",
    "Fractal",
    "InputError",
    "Moment",
    "Strokes",
    "density",
    "field",
    "parameter",
]
