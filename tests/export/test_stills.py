import io
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image

import visualiser
from tests.making import difference, read_png, scene_of
from visualiser.export.image_files import write_picture
from visualiser.export.tiles import bands_of
from visualiser.rendering.finish.readback import OutputFormat
from visualiser.rendering.shot import Shot

pytestmark = pytest.mark.usefixtures("opengl")

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize(
    "name",
    ["mandelbrot", "deep-zoom", "fern", "flower", "dla", "kronecker", "bush-3d", "tetrahedron"],
)
def test_a_tiled_still_matches_an_untiled_one(name):
    scene = visualiser.load(name)
    shot = Shot(scene, 0.6 * scene.duration, (301, 170), 2)
    tiled, plain = (
        np.concatenate(list(bands_of(shot, OutputFormat(), tile=tile)))
        for tile in ((128, 64), None)
    )
    assert difference(tiled, plain).max() <= 1


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif"])
def test_bands_are_joined_into_one_picture_that_carries_its_scene(tmp_path, suffix):
    frame = visualiser.render("julia", 3, (150, 200))
    frame.save(tmp_path / f"whole{suffix}")
    assert visualiser.load(tmp_path / f"whole{suffix}") == visualiser.load(
        "julia", set={"bookmark": 3}
    )
    joined = io.BytesIO()
    write_picture(joined, suffix, (150, 200), OutputFormat(), np.split(frame.pixels, [64, 192]), "")
    assert (np.asarray(Image.open(joined)) == read_png(tmp_path / f"whole{suffix}")).all()
    assert difference(read_png(tmp_path / f"whole{suffix}"), frame.pixels).mean() < (
        3 if suffix == ".jpg" else 1e-9
    )


def test_a_poster_may_be_30000_pixels_wide(tmp_path):
    visualiser.render(
        scene_of("escape", {"center": [-1, 0.3], "radius": 0.002}), size=(30_000, 20), samples=1
    ).save(tmp_path / "a.png")
    assert read_png(tmp_path / "a.png").shape == (20, 30_000, 3)
    with pytest.raises(visualiser.InputError, match="30,000"):
        visualiser.render("fern", size=(30_001, 20))


def test_16_bits_are_finer_but_the_same_picture(tmp_path):
    plain, deep = (visualiser.render("julia", size=(99, 66), depth=depth) for depth in (8, 16))
    assert (
        np.abs(deep.pixels / 257 - plain.pixels).max() < 1.5 and len(np.unique(deep.pixels)) > 2000
    )
    deep.save(tmp_path / "a.tif")
    deep.save(tmp_path / "a.png")
    assert (tifffile.imread(tmp_path / "a.tif") == deep.pixels).all()
    assert (read_png(tmp_path / "a.png") == deep.pixels >> 8).all()


def test_a_plot_of_a_curve_is_one_path_through_its_points(tmp_path):
    frame = visualiser.render(
        "hilbert", size=(400, 400), set={"fractal.generations": 3, "title": "<&\x00>"}
    )
    frame.save(tmp_path / "a.svg", plot=True)
    picture = ElementTree.parse(tmp_path / "a.svg")
    (path,) = picture.iter(f"{SVG}path")
    points = np.array([point.split() for point in path.get("d")[1:].split("L")], float)
    assert np.diff(points, axis=0) * [1, -1] == pytest.approx(
        np.diff(frame.data["segments"], axis=1)[:, 0] * 400 / 7.7, abs=0.02
    )
    assert picture.find(f"{SVG}title").text == "<&\ufffd>"


def test_an_svg_has_a_circle_for_each_seed_and_a_field_has_none(tmp_path):
    visualiser.render(scene_of("sunflower", seeds=50)).save(tmp_path / "a.svg")
    circles = list(ElementTree.parse(tmp_path / "a.svg").iter(f"{SVG}circle"))
    assert visualiser.load(tmp_path / "a.svg") == scene_of("sunflower", seeds=50)
    assert len(circles) == 50 and len({circle.get("fill") for circle in circles}) > 30
    with pytest.raises(visualiser.InputError, match="made of pixels"):
        visualiser.render("julia").save(tmp_path / "b.svg")
