"""Programs that use what version 0.2.0 added to the Python API keep working."""

import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import visualiser
from tests.released.using import (
    CURVE,
    FLAME,
    STEPS,
    V1,
    V2,
    distance,
    loud_seconds,
    pixels_of,
    stop_part_way,
    tone_in,
    video_of,
)

SMALL = (48, 32)
PLACE = V2 / "typed" / "place.toml"  # about six doublings from the home view
BUILT_IN = """
fern-flame flame flame-galaxy flame-ink flame-jewels flame-lace flame-mandala flame-serpents
flame-smoke frond-zoom koch-zoom magnet pearls phoenix
"""
FRACTINT_TYPES = """
mandel julia manzpower julzpower mandel(fn||fn) julia(fn||fn) manlam(fn||fn) lambda(fn||fn)
fn(z)+fn(pix) fn*z+z fn+fn fn*fn sqr(1/fn) tim's_error manfn+zsqrd barnsleym1 barnsleyj1 barnsleym2
barnsleyj2 lambda manowar manowarj spider phoenix magnet1m magnet1j newton newtbasin
"""


def test_every_new_built_in_scene_opens_by_its_name():
    for name in BUILT_IN.split():
        assert isinstance(visualiser.load(name), visualiser.Scene)


def test_every_type_of_fractints_opens(tmp_path):
    path = tmp_path / "types.par"
    names = FRACTINT_TYPES.split()
    path.write_text("".join(f"E{n} {{ type={name} }}\n" for n, name in enumerate(names)))
    for n in range(len(names)):
        assert isinstance(visualiser.load(path, entry=f"E{n}"), visualiser.Scene)


def test_a_file_of_flames_opens_by_either_suffix_and_at_any_entry(tmp_path):
    flames = V2 / "typed" / "flames.flame"
    other = shutil.copy(flames, tmp_path / "flames.flam3")
    assert visualiser.load(other).fractal == visualiser.load(flames, entry="Gasket").fractal
    assert len(visualiser.load(other, entry="Pair").fractal.transforms) == 2


def test_load_takes_complex_numbers_numpys_values_and_times_with_units():
    changes = {"fractal.julia": 0.25 + 0.5j, "seed": np.int64(3), "duration": "2 min"}
    scene = visualiser.load(PLACE, set=changes | {"view.center": np.array([0.5, 1])})
    assert [float(part) for part in scene.fractal.julia] == [0.25, 0.5]
    assert [float(part) for part in scene.view.center] == [0.5, 1]
    assert (scene.seed, scene.duration) == (3, 120)


def test_a_scene_has_its_new_keys_as_attributes():
    steps = visualiser.load(STEPS)
    assert (steps.fractal.kind, steps.fractal.max_iterations) == ("steps", 7)
    assert (steps.view.stretch, steps.view.skew) == (1.3, 15)
    flame = visualiser.load(FLAME).fractal
    assert (flame.kind, flame.turn, flame.points) == ("flame", 40, 1_000_000)
    assert flame.transforms[0]["weight"] == 3
    assert list(visualiser.load(V2 / "scenes" / "follows.toml").view.follows) == [-3, -3, 3, 3]


def test_a_scene_tells_how_far_its_colours_have_cycled():
    keyframes = [{"time": 4, "colour.cycle": 1}]
    scene = visualiser.load({"fractal": {"kind": "escape"}, "keyframes": keyframes})
    assert scene.cycled(4) == pytest.approx(2)
    assert scene.cycled(time=5) == pytest.approx(3)


def test_a_frames_data_has_the_new_arrays(opengl):
    def data(path):
        return visualiser.render(path, size=SMALL).data

    assert data(FLAME)["hits"].shape == (32, 48)
    steps = data(V2 / "scenes" / "steps-slots.toml")
    assert steps["iterations"].shape == steps["slots"].shape == (32, 48)
    parents = data(V1 / "scenes" / "dla.toml")["parents"]
    assert parents.shape == (400,)
    assert parents[0] == -1
    assert (parents < np.arange(400)).all()


@pytest.mark.parametrize(
    ("size", "dpi", "shape"),
    [
        ("0.2x0.1in", None, (30, 60)),
        ("2.54x1.27cm", 50, (25, 50)),
        ("254x127mm", 5, (25, 50)),
        ("0.254x0.127m", 4, (20, 40)),
        ("A0", 1, (47, 33)),
        ("A6", 10, (58, 41)),
        (SMALL, 72, (32, 48)),
    ],
)
def test_a_size_on_paper_gives_the_pixels(opengl, tmp_path, size, dpi, shape):
    frame = visualiser.render(CURVE, size=size, dpi=dpi, margin=None)
    assert frame.pixels.shape[:2] == shape
    for name in ("a.png", "a.jpg", "a.tif"):
        frame.save(tmp_path / name)
        with Image.open(tmp_path / name) as image:
            assert float(image.info["dpi"][0]) == pytest.approx(dpi or 300, abs=0.05)


def test_sizes_have_names(opengl, tmp_path):
    for name, size in (("1080p", (1920, 1080)), ("4k", (3840, 2160))):
        visualiser.render(CURVE, size=name).save(tmp_path / "a.svg")
        visualiser.render(CURVE, size=size).save(tmp_path / "b.svg")
        assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_an_svg_on_paper_is_in_millimetres_and_has_a_margin(opengl, tmp_path):
    def plot(**options):
        visualiser.render(CURVE, size="297x210mm", **options).save(tmp_path / "a.svg", plot=True)
        return (tmp_path / "a.svg").read_text("utf-8")

    sheet = ElementTree.fromstring(plot())
    assert [float(sheet.get(side).removesuffix("mm")) for side in ("width", "height")] == [297, 210]
    assert plot() == plot(margin=10) != plot(margin=30)


def test_record_dives_at_a_pace(opengl, tmp_path):
    def record(name, **options):
        return visualiser.record(PLACE, tmp_path / name, fps=1, size=SMALL, dive=True, **options)

    plain = record("plain")
    assert len(record("fast", pace=3)) < len(plain) == len(record("spelled", pace=1, reuse=False))
    dive = visualiser.load(plain[0])
    assert dive.value("view.radius", 0) > 1
    assert float(dive.value("view.radius", dive.duration)) == pytest.approx(0.02)
    with pytest.raises(visualiser.InputError):  # a folder holds one sort of frames or the other
        record("plain", reuse=True)


def test_reused_points_give_nearly_the_same_frames(opengl, tmp_path):
    def frames(reuse):
        options = {"fps": 10, "size": SMALL, "dive": True, "frames": (40, 44), "reuse": reuse}
        return list(map(pixels_of, visualiser.record(PLACE, tmp_path / str(reuse), **options)))

    assert distance(frames(True), frames(False)) < 8


def test_a_loop_ends_where_it_began(opengl, tmp_path):
    def jump(loop):
        paths = visualiser.record(STEPS, tmp_path / str(loop), fps=4, size=SMALL, loop=loop)
        return distance(pixels_of(paths[-1]), pixels_of(paths[0]))

    assert jump(True) < jump(False) / 2


@pytest.mark.parametrize("suffix", ["mp4", "webm", "mov"])
def test_a_video_has_a_soundtrack(opengl, tmp_path, suffix):
    path = tmp_path / f"film.{suffix}"
    visualiser.record(STEPS, path, fps=1, size=SMALL, audio=tone_in(tmp_path, 2), fit_audio=False)
    assert len(video_of(path)[0]) == 4
    assert loud_seconds(path) == pytest.approx(2, abs=0.4)


def test_a_film_fits_its_soundtrack(opengl, tmp_path):
    sound = {"audio": str(tone_in(tmp_path, 1)), "fit_audio": True}
    visualiser.record(STEPS, tmp_path / "a.mp4", fps=2, size=SMALL, **sound)
    assert len(video_of(tmp_path / "a.mp4")[0]) == 2
    frames = shutil.copytree(V2 / "frames", tmp_path / "frames")
    visualiser.record(frames, tmp_path / "b.mp4", **sound)
    pictures, rate = video_of(tmp_path / "b.mp4")
    assert len(pictures) == rate == 4
    assert loud_seconds(tmp_path / "b.mp4") > 0.5


@pytest.mark.parametrize("suffix", ["mp4", "webm", "mov"])
def test_the_same_call_finishes_a_video_that_was_stopped(opengl, tmp_path, suffix):
    path = tmp_path / f"film.{suffix}"
    options = {"fps": 3, "size": SMALL, "samples": 1}
    stop_part_way(STEPS, path, **options)
    assert 0 < len(video_of(path)[0]) < 12
    assert visualiser.record(STEPS, path, **options) == [path]
    assert len(video_of(path)[0]) == 12
