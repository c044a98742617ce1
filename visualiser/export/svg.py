"""Strokes and discs as SVG: in colour for print, or as bare paths for a pen plotter."""

import re
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from visualiser.core.colour.colours import hex_of, light_of, to_srgb
from visualiser.core.colour.palette import table_of
from visualiser.core.drawables import Discs, Figure, Fills, Strokes
from visualiser.core.errors import InputError
from visualiser.core.geometry.camera import Camera
from visualiser.export.paper import Paper
from visualiser.fractals.shared.capabilities import HasPenPaths
from visualiser.rendering.marks.laying import Marks, colours_of
from visualiser.rendering.shot import Shot, compose
from visualiser.scene.files.saving import scene_text
from visualiser.scene.sections import Colour

Element = tuple[float, str]  # how near it is to the eye, and its SVG text

_UNITS = 4  # of the picture in a millimetre, so that a bare path is as wide as a fine pen
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def svg_of(shot: Shot, transparent: bool, plot: bool, paper: Paper | None = None) -> Iterator[str]:
    """The lines of an SVG file. Raises InputError at once for a fractal that is made of pixels."""
    if shot.scene.layers:
        raise InputError("a scene with layers has no SVG. Save a .png, or one layer's scene alone.")
    if paper:  # the picture is what the margin leaves
        inner = (side - 2 * paper.margin for side in (paper.width, paper.height))
        width, height = (max(round(side * _UNITS), 1) for side in inner)
        shot = replace(shot, size=(width, height))
    instant, _, camera, figure = compose(shot)
    if plot and isinstance(instant.fractal, HasPenPaths):
        figure = Figure((instant.fractal.pen_paths(instant.moment),))
    drawables = [each for each in figure.drawables if isinstance(each, Strokes | Discs)]
    if len(drawables) < len(figure.drawables):
        raise InputError(
            f"a fractal of the kind {instant.fractal.kind} is made of pixels, so it has no SVG."
            " Save a .png."
        )
    colour = None if plot else instant.colour
    return _lines(shot, drawables, camera, colour, transparent, paper)


def _lines(
    shot: Shot,
    drawables: list[Strokes | Discs],
    camera: Camera,
    colour: Colour | None,
    transparent: bool,
    paper: Paper | None,
) -> Iterator[str]:
    width, height = shot.size
    page = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    left = 0.0
    if paper:
        left = -paper.margin * _UNITS
        box = f"{left:g} {left:g} {paper.width * _UNITS:g} {paper.height * _UNITS:g}"
        page = f'width="{paper.width:g}mm" height="{paper.height:g}mm" viewBox="{box}"'
    yield f'<svg xmlns="http://www.w3.org/2000/svg" {page}>'
    yield f"<title>{_text(shot.scene.title)}</title>"
    yield f"<metadata>{_text(scene_text(shot.scene.marked(shot.time)))}</metadata>"
    if colour and not transparent:
        background = hex_of(np.array(light_of(colour.background)))
        corner = f' x="{left:g}" y="{left:g}"' if left else ""
        yield f'<rect{corner} width="100%" height="100%" fill="{background}"/>'
    if paper:  # what reaches into the margin is cut off
        yield f'<svg width="{width}" height="{height}">'
    pen = "" if colour else ' stroke="black"'
    yield f'<g fill="none" stroke-linecap="round" stroke-linejoin="round"{pen}>'
    for each in drawables:
        elements = list(_marks(Marks.of(each), camera, colour))
        if isinstance(each, Strokes) and each.fills:
            elements += _outlines(each.fills, camera, colour)
        yield from (text for _, text in sorted(elements, key=lambda element: element[0]))
    yield "</g></svg>" + "</svg>" * bool(paper)


def _marks(marks: Marks, camera: Camera, colour: Colour | None) -> Iterator[Element]:
    """Strokes that follow on from each other, and look the same, are one path."""
    starts, ends = _on_page(marks.starts, camera), _on_page(marks.ends, camera)
    radii = marks.radii.mean(axis=1) * np.hypot(*camera.world_to_pixels()[0, :2])
    seen = (np.maximum(starts, ends) > -radii[:, None]) & (
        np.minimum(starts, ends) < camera.size + radii[:, None]
    )
    paints = _paints(marks.tones, marks.lights, marks.opacities, colour)
    path: list[str] = []
    look = ""
    near = 0.0
    for n in np.flatnonzero(seen.all(axis=1) & (radii > 0) & (marks.opacities > 0)):
        start, end = ("{:.2f} {:.2f}".format(*point[n]) for point in (starts, ends))
        is_disc = (starts[n] == ends[n]).all()
        own = f' stroke={paints[n]} stroke-width="{2 * radii[n]:.3g}"' if colour else ""
        if path and (is_disc or own != look or start != path[-1]):
            yield near, f'<path d="M{"L".join(path)}"{look}/>'
            path = []
        look = own
        near = float(marks.nearness[n].mean())
        if is_disc:
            fill = f" fill={paints[n]}" if colour else ""
            x, y = start.split()
            yield near, f'<circle cx="{x}" cy="{y}" r="{radii[n]:.3g}"{fill}/>'
        else:
            path += [end] if path else [start, end]
    if path:
        yield near, f'<path d="M{"L".join(path)}"{look}/>'


def _outlines(fills: Fills, camera: Camera, colour: Colour | None) -> Iterator[Element]:
    corners = _on_page(fills.corners, camera)
    tones, lights, opacities = colours_of(fills, len(fills.starts) - 1)
    paints = _paints(tones, lights, opacities, colour)
    for n, (first, last) in enumerate(pairwise(fills.starts)):
        own = corners[first:last]
        if opacities[n] and (own.max(axis=0) > 0).all() and (own.min(axis=0) < camera.size).all():
            points = " ".join(f"{x:.2f},{y:.2f}" for x, y in own)
            fill = f" fill={paints[n]}" if colour else ""
            *_, near = [0.0] if fills.planes is None else fills.planes[n]
            yield float(near), f'<polygon points="{points}"{fill}/>'


def _on_page(points: NDArray[np.float64], camera: Camera) -> NDArray[np.float64]:
    matrix = camera.world_to_pixels()
    return (points @ matrix[:, :2].T + matrix[:, 2]) * [1, -1] + [0, camera.size[1]]


def _paints(
    tones: NDArray[np.float64],
    lights: NDArray[np.float64],
    opacities: NDArray[np.float64],
    colour: Colour | None,
) -> list[str]:
    if colour is None or colour.palette is None:
        return []
    table = table_of(colour.palette)
    entries = np.rint((tones * colour.frequency + colour.shift) * len(table) / 2).astype(int)
    srgb = to_srgb(table[entries % len(table)] * lights[:, None])
    levels = np.rint(srgb * 255).astype(int) @ [1 << 16, 1 << 8, 1]
    return [
        f'"#{level:06x}"' + (f' opacity="{opacity:.2f}"' if opacity < 1 else "")
        for level, opacity in zip(levels.tolist(), opacities.tolist(), strict=True)
    ]


def _text(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), quote=False)
