"""Every other way to a picture, held against the plain one, at every key.

The plain way is `Renderer.pixels`, with shaders for fields and quads for marks. Each other way is a
function that gives its pixels, or None for a scene that it cannot draw.
"""

import math
import sys
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import visualiser
from tests.declared.keys import KEYS, each_trial, light_scene, still_of
from tests.declared.trial_values import UNSEEN, VARIANTS
from tests.making import await_kernels, difference
from tests.rendering.test_drafts import seen
from visualiser.core.drawables import Discs, Field, FlameDensity, Strokes
from visualiser.core.native.simd.program import Program
from visualiser.export.tiles import bands_of
from visualiser.fractals import kinds
from visualiser.fractals.escape import EscapeTime
from visualiser.fractals.flame import Flame
from visualiser.fractals.shared.kind import Moment
from visualiser.fractals.shared.precision import Precision, precision_in
from visualiser.rendering.finish.readback import PLAIN
from visualiser.rendering.jobs import finish
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Mode, Quality, compose


def _layers(shot):
    return compose(shot).figure.drawables


def _with_precision(renderer, shot, least):
    """A field is drawn as it would be in a view so deep that it needs so many bits."""
    if not isinstance(_layers(shot)[0], Field):
        return None
    users = [
        module
        for name, module in sys.modules.items()
        if name.startswith("visualiser.fractals")
        and vars(module).get("precision_in") is precision_in
    ]
    with ExitStack() as patches:
        for module in users:
            more = patch.object(
                module, "precision_in", lambda *view: max(precision_in(*view), least)
            )
            patches.enter_context(more)
        return renderer.pixels(shot)


def in_doubles(renderer, shot):
    return _with_precision(renderer, shot, Precision.DOUBLE)


def in_wide_numbers(renderer, shot):
    return _with_precision(renderer, shot, Precision.WIDE)


def by_orbit_routine(renderer, shot):
    """With more bits, the named formulas of escape time take perturbation instead of this."""
    if not isinstance(shot.scene.fractal, EscapeTime):
        return None
    with patch.object(EscapeTime, "_has_slow_passage", return_value=True):
        return renderer.pixels(shot) if _layers(shot)[0].compute else None


def by_splats(renderer, shot):
    if not any(isinstance(layer, Strokes | Discs) for layer in _layers(shot)):
        return None
    renderer.marks.crowd = 0
    return renderer.pixels(shot)


def for_video(renderer, shot):
    if any(isinstance(each, Field | FlameDensity) for each in compose(shot).figure.drawables):
        return None
    with patch("visualiser.rendering.renderer._FEWEST_CPU_ROWS", 0):
        return renderer.pixels(replace(shot, mode=Mode.VIDEO))


def as_draft(renderer, shot):
    """Marks and densities on the CPU, and a field in one pass, with time for all of the work."""
    await_kernels()
    picture = finish(renderer.draw(replace(shot, mode=Mode.MORPH_DRAFT, quality=Quality(1e6))))
    return seen(renderer, picture, compose(shot).camera) if picture.encoded else None


def from_buffer(renderer, shot):
    """As while only the camera moves."""
    instant, bounds, camera, figure = renderer.compose(replace(shot, mode=Mode.AHEAD))
    if not isinstance(figure.drawables[0], Field):
        return None
    grid = renderer.buffers.blank(camera, shot.size)
    buffer = finish(renderer.buffers.iterate(figure.drawables[0], grid, False, None))
    colouring = renderer.buffer_colourer.picture(buffer, camera, camera, instant.colour, bounds, [])
    return seen(renderer, finish(colouring), camera)


def for_any_view(renderer, shot):
    """As in a film's zoom, whose numbers are lit only when they are coloured."""
    composition = renderer.compose(shot)
    fractal = composition.instant.fractal
    # Fractint's grid depends on the picture's size, so there it moves by a part of a pixel.
    if fractal.colouring is None or getattr(fractal, "arithmetic", "plain") != "plain":
        return None
    figure = fractal.figure(Moment(any_view=True), composition.camera)
    picture = finish(renderer.paint(shot, composition._replace(figure=figure)))
    return renderer.readback.read(picture, PLAIN)


def in_tiles(renderer, shot):
    """As a poster is. It would open a context of its own."""
    with patch("visualiser.export.tiles.screenless_renderer", lambda: nullcontext(renderer)):
        tile = tuple(side * 3 // 5 for side in shot.size)
        return np.vstack(list(bands_of(shot, PLAIN, tile=tile)))


class Tolerance(NamedTuple):
    """Of the mean difference, in levels of 255."""

    smooth: float  # with the pixels at edges and in chaos counted as equal
    overall: float


ROUNDING = Tolerance(0.2, 0.2)
OTHER_BITS = Tolerance(0.2, 2.0)  # a chaotic orbit goes elsewhere
WAYS = {
    in_doubles: OTHER_BITS,
    in_wide_numbers: OTHER_BITS,
    by_orbit_routine: OTHER_BITS,
    for_any_view: ROUNDING,
    by_splats: ROUNDING,
    for_video: ROUNDING,
    in_tiles: ROUNDING,
    as_draft: Tolerance(1.2, 2.5),  # its halo is coarser
    from_buffer: Tolerance(2.0, 6.0),  # it brightens fine grain, as more samples would
}
KEEPING = (for_video, as_draft, from_buffer)  # these have buffers and caches of their own


def is_smooth(pixels):
    """Where a pixel is much like all its neighbours."""
    padded = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), "edge")
    return np.ptp(sliding_window_view(padded, (3, 3), (0, 1)), axis=(3, 4)).max(axis=2) < 48


def shot_of(scene, way):
    if way is as_draft and isinstance(scene.fractal, Flame):  # its drafts have no estimator
        scene = scene.pinned("fractal.estimator_radius", 0.0)
    shot = still_of(scene)
    return replace(shot, size=(320, 240)) if scene.colour.glow else shot  # a halo needs its cells


def plain_pixels(gpu, shot):
    renderer = Renderer(gpu)
    renderer.marks.crowd = math.inf
    return renderer.pixels(shot)


@each_trial([key for key in KEYS if key.name not in UNSEEN])
@pytest.mark.slow
def test_every_way_gives_the_plain_picture(gpu, key, value):
    scene = key.scene(value)
    drawn = None
    for way, tolerance in WAYS.items():
        renderer, shot = Renderer(gpu), shot_of(scene, way)
        if way in KEEPING:
            way(renderer, replace(shot, scene=key.base))
        if (pixels := way(renderer, shot)) is None:
            continue
        if shot != drawn:
            drawn, plain = shot, plain_pixels(gpu, shot)
        errors = difference(pixels, plain)
        assert errors.mean() < tolerance.overall, way.__name__
        assert (errors * is_smooth(plain)[..., None]).mean() < tolerance.smooth, way.__name__


@pytest.mark.parametrize("kind", kinds())
@pytest.mark.slow
def test_a_kind_with_a_routine_for_the_cpu_is_tried_by_it(gpu, kind):
    """Otherwise the sweep above could compare a shader with itself."""
    has_routine = "computed" in vars(sys.modules[kinds()[kind].__module__])
    shot = still_of(light_scene(kind))
    with patch.object(Program, "results", autospec=True, side_effect=Program.results) as results:
        for way in (in_doubles, by_orbit_routine):
            way(Renderer(gpu), shot)
    assert results.called == has_routine


@pytest.mark.parametrize("variant", [*kinds(), *VARIANTS])
@pytest.mark.parametrize(("samples", "zoom"), [(2, 1), (3, 4), (1, 300)])
@pytest.mark.slow
def test_the_exact_ways_agree_with_more_samples_and_from_close_by(gpu, variant, samples, zoom):
    """From close by, marks run far out of the picture, and the tiles' edges cut through them."""
    scene = light_scene(variant)
    _, _, camera, figure = compose(still_of(scene))
    marks = figure.drawables[-1]
    ends = marks.segments[:, 0, :2] if isinstance(marks, Strokes) else ()
    center = ends[-1] if len(ends) else camera.center
    view = {"view.center": list(map(str, center)), "view.radius": camera.radius / zoom}
    shot = still_of(visualiser.load(scene, set=view if zoom > 1 else {}), samples)
    plain = plain_pixels(gpu, shot)
    for way in (by_splats, for_video, in_tiles):
        if (pixels := way(Renderer(gpu), shot)) is not None:
            assert difference(pixels, plain).mean() < ROUNDING.overall, way.__name__
