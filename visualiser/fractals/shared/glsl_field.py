"""A field from a kind's own GLSL, which `shaders/fields/own.glsl` wraps."""

import re

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Arrays, Field, Figure
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.shared.kind import Fractal

_PASSES = 100  # a guess at its work, until the painter has timed it


def field(glsl: str, fractal: Fractal, camera: Camera, **uniforms: object) -> Figure:
    """Colours each pixel by `float tone(vec2 point)`; below 0 it shows the background.

    The GLSL may read any parameter of the `fractal`, and any of the `uniforms`, that is a number,
    true or false, or two to four numbers."""
    center = tuple(map(float, camera.center))
    values: dict[str, object] = {"center": center, "radius": float(camera.radius)}
    declarations = ""
    for name, given in (dict(fractal) | uniforms).items():
        # A prefix keeps its names apart from those of our own shaders.
        renamed, uses = re.subn(rf"(?<![.\w]){name}\b(?!\s*\()", f"own_{name}", glsl)
        if uses and (declared := _declaration(value := np.asarray(given))):
            glsl = renamed
            declarations += f"{declared} own_{name};\n"
            values[f"own_{name}"] = tuple(value.tolist()) if value.shape else value.item()
    author = f"// GLSL of {fractal.plugin or fractal.kind!a}.\n"
    source = f"{author}{declarations}#line 1\n{glsl}\n"
    return Figure((Field("fields/own.glsl", values, _PASSES, _decode, {"OWN_CODE": source}),))


def _declaration(value: NDArray[np.generic]) -> str | None:
    if value.shape in ((2,), (3,), (4,)) and value.dtype.kind in "iuf":
        return f"flat in vec{len(value)}"
    scalars = {"b": "uniform bool", "i": "flat in int", "u": "flat in int", "f": "flat in float"}
    return None if value.shape else scalars.get(value.dtype.kind)


def _decode(results: NDArray[np.float32]) -> Arrays:
    return {"tone": np.where(results[..., 1] > 0, results[..., 0].astype(float), np.nan)}
