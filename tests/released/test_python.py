"""Programs that were written against the Python API of version 0.1.0 keep working."""

import json
import tomllib
from fractions import Fraction

import numpy as np
import pytest

import visualiser
from tests.released.using import (
    CURVE,
    SYSTEMS,
    V1,
    at_any_pace,
    depth_of,
    distance,
    in_order,
    latest,
    pixels_of,
    script_in,
    video_of,
)

SMALL = (48, 32)
KEYFRAMES = V1 / "scenes" / "keyframes.toml"
NAMES = "Frame InputError InputWarning Scene VisualiserError explore load record render"
STATISTICS = {"frames", "first_frame_s", "p50_ms", "p95_ms", "max_ms", "peak_rss_mb"}
BUILT_IN = """
arrowhead bifurcation burning-ship bush-3d bush carpet crozier culcita cyclosorus deep-zoom
divergence dla-lattice dla dragon fern-3d fern-morph fern-twins fern-zoom fern fishbone flower
formula frond frost geode golden-spiral gosper hilbert-3d hilbert ifs-dragon julia koch-sweep koch
kronecker-zoom kronecker leaf lichen lyapunov mandelbrot multibrot newton nova parastichies
pascal-diagonals pascal peano plant pythagoras quaternion-julia sierpinski signal sunflower-head
sunflower tetrahedron tree-3d tree tricorn
"""
PALETTES = """
nocturne ember orchid verdigris fern meadow coral sunflower frost jewel zircon blossom aurora
"""
FERNS = "barnsley barnsley-right barnsley-weights barnsley-left cyclosorus culcita fishbone"
# An array's shape: None is any length.
ARRAYS = {
    "escape": {"iterations": (32, 48)},
    "newton": {"root": (32, 48), "iterations": (32, 48)},
    "lyapunov": {"exponent": (32, 48)},
    "quaternion-julia": {"depth": (32, 48), "on_cut": (32, 48)},
    "ifs": {"hits": (32, 48)},
    "ifs-space": {"hits": (32, 48), "points": (None, 3)},
    "logistic": {"hits": (32, 48)},
    "lsystem-curve": {"segments": (48, 2, 2)},
    "lsystem-space": {"segments": (None, 2, 3)},
    "frond": {"segments": (None, 2, 2)},
    "tree": {"segments": (None, 2, 2), "widths": (None,)},
    "pythagoras": {"segments": (None, 2, 2), "squares": (None, 4, 2)},
    "kronecker": {"values": (32, 48)},
    "pascal": {"points": (None, 2), "values": (None,), "sums": (None,)},
    "fibonacci": {"squares": (7, 4, 2), "points": (None, 2)},
    "dla": {"points": (400, 2)},
    "sunflower": {"points": (200, 2)},
}


def test_the_public_names_are_all_there():
    for name in NAMES.split():
        assert name in visualiser.__all__
        assert callable(getattr(visualiser, name))


def test_faults_raise_and_warn_with_the_public_classes(tmp_path):
    assert issubclass(visualiser.InputError, visualiser.VisualiserError)
    assert issubclass(visualiser.InputError, ValueError)
    assert issubclass(visualiser.InputWarning, UserWarning)
    with pytest.raises(visualiser.InputError):
        visualiser.load(tmp_path / "missing.toml")
    path = tmp_path / "old.toml"
    path.write_text('title = "Café"\nfractal.kind = "tree"', "cp1252")
    with pytest.warns(visualiser.InputWarning):
        assert visualiser.load(path).title == "Café"


def test_every_built_in_scene_palette_and_fern_opens_by_its_name():
    for name in BUILT_IN.split():
        assert isinstance(visualiser.load(name), visualiser.Scene)
    for name in PALETTES.split():
        assert visualiser.load(CURVE, set={"colour.palette": name}).colour.palette == name
    for name in FERNS.split():
        assert visualiser.load({"fractal": {"kind": "ifs", "maps": name}}).fractal.maps


def test_load_takes_a_path_a_text_tables_or_a_scene():
    scene = visualiser.load(CURVE)
    assert visualiser.load(scene=str(CURVE)) == scene
    assert visualiser.load(tomllib.loads(CURVE.read_text("utf-8"))) == scene
    assert visualiser.load(scene, set=None, entry=None) == scene
    assert visualiser.load(scene, set={"fractal.angle": 70}).fractal.angle == 70
    assert visualiser.load(SYSTEMS).fractal.angle == 60
    assert visualiser.load(SYSTEMS, entry="Square").fractal.angle == 90


def test_a_scene_has_its_keys_as_attributes():
    scene = visualiser.load(V1 / "scenes" / "escape-julia.toml", set={"title": "A", "caption": "B"})
    assert scene.title == "A"
    assert scene.caption == "B"
    assert scene.duration == 8
    assert scene.loop is True
    assert scene.bookmark == 3
    assert scene.seed == 1
    assert scene.growth is None
    assert scene.fractal.kind == "escape"
    assert [float(part) for part in scene.fractal.julia] == [-0.4, 0.3]
    assert [float(part) for part in scene.view.center] == [0.1, -0.2]
    assert float(scene.view.radius) == 1.1
    assert scene.colour.palette == "viridis"
    assert not scene.keyframes
    assert {frame.time for frame in visualiser.load(KEYFRAMES).keyframes} == {2, 10}


def test_a_scene_tells_its_values_at_a_time():
    scene = visualiser.load(KEYFRAMES)
    assert scene.still_time == 3
    assert scene.checked_time(None) == 3
    assert scene.checked_time(time=4) == 4
    assert scene.value("fractal.angle", 5) == pytest.approx(50)
    assert scene.value(key="view.rotation", time=2.5) == pytest.approx(14.0625)
    assert scene.at(5).fractal.angle == pytest.approx(50)
    assert scene.at(time=1).growth == 0
    assert scene.at(2).growth == 1
    assert visualiser.load(scene, set={"fractal.angle": 20}).value("fractal.angle", 5) == 20
    growing = visualiser.load({"duration": 8, "fractal": {"kind": "lsystem", "generations": 4}})
    assert growing.next_stage(3, 1) == pytest.approx(4)
    assert growing.next_stage(time=3, direction=-1) == pytest.approx(2)


def test_a_scene_gives_changed_copies_of_itself():
    scene = visualiser.load(KEYFRAMES)
    assert scene.marked(7).bookmark == 7
    assert scene.marked(time=8).bookmark == 8
    held = scene.pinned("fractal.angle", 20.0)
    assert held == scene.pinned(key="fractal.angle", value=20.0)
    assert held.value("fractal.angle", 10) == 20
    assert held.with_part_of(scene, "fractal").value("fractal.angle", 5) == 50
    assert held.with_part_of(other=scene, key="view").value("fractal.angle", 5) == 20
    assert held.with_keyframes(scene.keyframes).value("fractal.angle", 5) == 45
    assert held.with_keyframes(frames=scene.keyframes).value("fractal.angle", 10) == 70


def test_render_draws_the_end_at_1280_by_720_unless_told_otherwise(opengl):
    frame = visualiser.render(CURVE)
    assert isinstance(frame, visualiser.Frame)
    assert frame.pixels.shape == (720, 1280, 3)
    assert frame.pixels.dtype == np.uint8
    plain = visualiser.render(CURVE, size=SMALL).pixels
    spelled_out = visualiser.render(
        CURVE, 4, SMALL, samples=2, set=None, entry=None, depth=8, transparent=False
    )
    assert np.array_equal(plain, spelled_out.pixels)


def test_each_argument_of_render_has_its_effect(opengl):
    def pixels(scene=CURVE, **options):
        return visualiser.render(scene=scene, size="48x32", **options).pixels

    plain = pixels()
    assert plain.shape == (32, 48, 3)
    assert pixels(time=1).mean() < plain.mean()
    assert distance(pixels(samples=1), plain) > 0
    assert tuple(pixels(set={"colour.background": "red"})[0, 0]) == pytest.approx(
        (255, 0, 0), abs=2
    )
    assert np.array_equal(
        pixels(SYSTEMS, entry="Square", time=3),
        pixels(visualiser.load(SYSTEMS, entry="Square"), time=3),
    )
    deep = pixels(depth=16)
    assert deep.dtype == np.uint16
    assert distance(deep / 257, plain) < 1
    alpha = pixels(transparent=True)[..., 3]
    assert alpha[0, 0] == 0 and alpha.max() > 200


def test_a_frame_saves_pictures_plots_and_data(opengl, tmp_path):
    frame = visualiser.render(CURVE, 3, SMALL)
    frame.save(path=tmp_path / "a.png", plot=False, progress=None)
    assert np.array_equal(pixels_of(tmp_path / "a.png"), frame.pixels)
    for name in ("a.jpg", "a.jpeg", "a.tif", "a.tiff", "a.svg"):
        frame.save(str(tmp_path / name))
        assert visualiser.load(tmp_path / name).bookmark == 3
    assert distance(pixels_of(tmp_path / "a.jpg"), frame.pixels) < 8
    assert np.array_equal(pixels_of(tmp_path / "a.tif"), frame.pixels)
    frame.save(tmp_path / "plot.svg", plot=True)
    assert (tmp_path / "plot.svg").read_bytes() != (tmp_path / "a.svg").read_bytes()
    frame.save_data(tmp_path / "a.npz")
    frame.save_data(path=str(tmp_path / "b.npz"))
    for name in ("a.npz", "b.npz"):
        with np.load(tmp_path / name) as arrays:
            assert np.array_equal(arrays["segments"], frame.data["segments"])
    assert frame._repr_png_().startswith(b"\x89PNG")


def test_a_poster_reports_its_progress_in_rows(opengl, tmp_path):
    calls = []
    poster = visualiser.render(CURVE, size=(9000, 16), samples=1)
    poster.save(tmp_path / "a.png", progress=lambda *call: calls.append(call))
    assert calls[-1] == (16, 16)
    assert pixels_of(tmp_path / "a.png").shape == (16, 9000, 3)


@pytest.mark.parametrize("name", ARRAYS)
def test_a_frames_data_has_the_arrays_of_its_kind(opengl, name):
    data = visualiser.render(V1 / "scenes" / f"{name}.toml", size=SMALL).data
    for key, shape in ARRAYS[name].items():
        assert data[key].size
        for length, wanted in zip(data[key].shape, shape, strict=True):
            assert wanted in (None, length), key


def test_record_has_30_frames_a_second_at_1280_by_720_unless_told_otherwise(opengl, tmp_path):
    (path,) = visualiser.record(CURVE, tmp_path, frames=(119, None))
    assert path == tmp_path / "frame-000119.png"
    assert distance(pixels_of(path), visualiser.render(CURVE, 119 / 30).pixels) < 0.01


def test_each_argument_of_record_has_its_effect_on_frames(opengl, tmp_path):
    def record(name, scene=CURVE, **options):
        options = {"fps": 1, "size": "96x64"} | options
        return visualiser.record(scene=scene, output=str(tmp_path / name), **options)

    def third(name, **options):
        return pixels_of(record(name, frames=(2, 3), **options)[0])

    calls = []
    paths = record("plain", progress=lambda *call: calls.append(call))
    assert [path.name for path in paths] == [f"frame-00000{n}.png" for n in range(4)]
    assert calls[-1] == (4, 4)
    assert depth_of(paths[0]) == 8
    plain = pixels_of(paths[2])
    assert plain.shape == (64, 96, 3)

    for frames in ((1, 3), range(1, 3), "1:3"):
        assert record("plain", frames=frames) == paths[1:3]
    assert record("plain", frames=(None, 2)) == paths[:2]
    assert len(record("fraction", fps=Fraction(1, 2))) == 2
    assert len(record("text", fps="0.75")) == 3
    assert np.array_equal(third("stretched", duration=2, fps=2), plain)
    held = record("held", hold=2)
    assert len(held) == 6
    assert np.array_equal(pixels_of(held[5]), pixels_of(paths[3]))

    defaults = {"samples": 2, "blur": 1, "captions": False, "transparent": False, "cluster": None}
    assert np.array_equal(third("defaults", **defaults), plain)
    assert distance(third("samples", samples=1), plain) > 0
    assert distance(third("blur", blur=3), plain) > 0
    assert distance(third("captions", captions=True), plain) > 0
    assert third("set", set={"colour.background": "red"})[0, 0, 0] > 250
    assert third("transparent", transparent=True)[0, 0, 3] == 0
    assert depth_of(record("deep", depth=16, frames=(2, 3))[0]) == 16
    (square,) = record("entry", SYSTEMS, entry="Square", frames=(2, 3))
    assert visualiser.load(square).fractal.angle == 90

    with pytest.raises(visualiser.InputError):
        record("plain", size=SMALL)
    assert pixels_of(record("plain", size=SMALL, overwrite=True)[0]).shape == (32, 48, 3)


@pytest.mark.parametrize("suffix", ["mp4", "webm", "mov", "gif"])
def test_record_writes_a_video_that_carries_its_scene(opengl, tmp_path, suffix):
    path = tmp_path / f"film.{suffix}"
    assert visualiser.record(CURVE, path, fps=2, duration=2, size=SMALL) == [path]
    frames, _ = video_of(path)
    assert frames.shape == (4, 32, 48, 3)
    assert distance(frames[3], visualiser.render(CURVE, 3, SMALL).pixels) < 8
    assert visualiser.load(path).title == "Curve"


def test_a_video_has_the_quality_asked_for_and_is_replaced_only_by_leave(opengl, tmp_path):
    path = tmp_path / "film.mp4"

    def size(**options):
        visualiser.record(CURVE, path, fps=1, size=(96, 64), **options)
        return path.stat().st_size

    plain = size()
    for options in ({}, {"overwrite": False}, {"overwrite": lambda asked: False}):
        with pytest.raises(visualiser.InputError):
            size(quality=0, **options)
    assert size(quality=70, overwrite=True) == plain
    assert size(quality=0, overwrite=lambda asked: asked == path) < plain


def test_explore_ends_by_itself_and_gives_its_statistics(opengl, tmp_path):
    path = tmp_path / "stats.json"
    statistics = visualiser.explore(
        scene=CURVE, size=SMALL, fullscreen=False, headless=True, quit_after=0.1, stats=str(path)
    )
    assert statistics.keys() >= STATISTICS
    assert json.loads(path.read_text()) == statistics


def test_explore_tours_at_1280_by_720_and_saves_here_unless_told_otherwise(
    opengl, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    script = script_in(tmp_path, ["0 press ctrl+s", "0 screenshot screen.png"])
    visualiser.explore(headless=True, script=str(script))
    assert latest(tmp_path).title
    assert pixels_of(tmp_path / "screen.png").shape[:2] == (720, 1280)


@at_any_pace
def test_each_argument_of_explore_has_its_effect(play):
    options = {"entry": "Square", "set": {"duration": 1e4}, "speed": 1e6}
    (scene,) = play(SYSTEMS, 3, "> ", **options)
    assert scene.fractal.angle == 90
    assert scene.duration == 1e4
    assert scene.still_time > 1000

    play(KEYFRAMES, "press s", size="48x32", samples=1)
    (path,) = in_order(play.output, "*.png")
    rough, smooth = (visualiser.render(KEYFRAMES, size=SMALL, samples=n).pixels for n in (1, 2))
    assert distance(pixels_of(path), rough) < distance(pixels_of(path), smooth)
