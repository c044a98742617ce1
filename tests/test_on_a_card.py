"""Every built-in scene, every kind of output and the live loop, by the branches for a graphics
card. Each is held against what the branches for a software renderer give."""

import math
import os
import subprocess
import sys
from contextlib import nullcontext

import av
import numpy as np
import pytest
import tifffile
from PIL import Image

import visualiser
from tests.drivers import CARD, CARDS_ENVIRONMENT, on_a_card
from tests.live.desktop import bare_desktop
from tests.live.playing import playing, showing
from tests.making import ROOT, await_kernels, command, difference, read_png, run
from visualiser.core.resources import built_in_scenes
from visualiser.export.still import PICTURES
from visualiser.export.video import FORMATS
from visualiser.rendering.shot import Shot
from visualiser.scene.shows.loading import built_in_shows

SIZE = (128, 72)

pytestmark = pytest.mark.usefixtures("opengl")


def both_ways(draw):
    """By the software's branches, and by a card's."""
    software = draw("software")
    with on_a_card():
        return software, draw("card")


def assert_alike(first, second, mean=0.5):
    """Quads and the CPU's marks cover the edges of pixels a little differently."""
    full = np.iinfo(first.dtype).max
    errors = difference(first, second) * 255 / full
    assert first.shape == second.shape and first.std() > full / 255
    assert errors.mean() < mean and np.quantile(errors, 0.99) < 16 * mean


def lighter(name):
    """A small picture has no use for a wall's worth of points."""
    scene = visualiser.load(name)
    points = getattr(scene.fractal, "points", None)
    return visualiser.load(scene, set={"fractal.points": min(points, 10**6)}) if points else scene


@pytest.mark.slow
@pytest.mark.parametrize("name", built_in_scenes())
def test_a_scene_plays_on_a_card_and_comes_to_rest_on_the_softwares_picture(renderer, name):
    await_kernels()
    scene = lighter(name)
    start = scene.pinned("bookmark", 0.6 * scene.duration)

    def error_in_motion(player):
        player.hide_text()
        player.screen.gpu.costs["iterate.frag"] = 0.03 / math.prod(SIZE)  # so that there are drafts
        player.send("space")
        assert player.wait(0.25).scene_time > start.bookmark
        right = player.exact()
        pair = (np.asarray(Image.fromarray(each).reduce(8)) for each in (right, player.pixels()))
        return difference(*pair).mean()

    with playing(start, SIZE) as player:
        softwares = error_in_motion(player)
    with on_a_card(), playing(start, SIZE, rate=60) as player:
        assert not player.screen.gpu.software
        assert error_in_motion(player) < 1.5 * softwares + 3
        time = player.send("space").scene_time
        player.settle()
        finished = player.pixels()
    assert_alike(renderer.pixels(Shot(scene, time, SIZE, 2)), finished)


@pytest.mark.slow
@pytest.mark.parametrize("name", built_in_shows())
def test_a_show_goes_from_scene_to_scene_on_a_card(name):
    settings = {"time": 2, "transition": 0.5}
    with on_a_card(), showing(name, (64, 36), rate=30, settings=settings) as player:
        player.until(lambda: player.state.showing == 2 and player.state.age > 1)
        assert player.pixels().std() > 1


def read_picture(path):
    return tifffile.imread(path) if path.suffix.startswith(".tif") else read_png(path)


@pytest.mark.parametrize("transparent", [False, True])
@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("suffix", [each for each in PICTURES if each != ".svg"])
def test_a_still_is_the_same_on_a_card(tmp_path, suffix, depth, transparent):
    def draw(way):
        options = {"size": SIZE, "depth": depth, "transparent": transparent}
        visualiser.render("sunflower", 3, **options).save(tmp_path / f"{way}{suffix}")
        return read_picture(tmp_path / f"{way}{suffix}")

    cannot = suffix in (".jpg", ".jpeg") and (transparent or depth == 16)
    with pytest.raises(visualiser.InputError) if cannot else nullcontext():
        assert_alike(*map(premultiplied, both_ways(draw)))


def premultiplied(pixels):
    """The colour of what is all but clear does not matter."""
    if pixels.shape[-1] == 3:
        return pixels
    shares = pixels[..., 3:] / np.iinfo(pixels.dtype).max
    return np.concatenate([pixels[..., :3] * shares, pixels[..., 3:]], -1).astype(pixels.dtype)


def frames_of(paths):
    if paths[0].suffix == ".png":
        return np.array([read_png(path) for path in paths])
    with av.open(str(paths[0])) as video:
        return np.array([frame.to_ndarray(format="rgba") for frame in video.decode(video=0)])


FILMS = [
    *((suffix, "koch", {"size": (480, 360)}) for suffix in (*FORMATS, "")),  # quick frames need 360
    *((suffix, "koch", {"transparent": True}) for suffix in FORMATS if FORMATS[suffix].with_alpha),
    ("", "julia", {"depth": 16, "blur": 2, "captions": True}),
    ("", "fern", {"loop": True, "transparent": True}),
    (".mov", "mandelbrot", {"reuse": True}),
    (".mp4", "flame", {}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "name", "options"), FILMS, ids=str)
def test_a_film_is_the_same_on_a_card(tmp_path, suffix, name, options):
    def draw(way):
        film = {"size": SIZE, "fps": 4, "frames": (30, 33), "quality": 100} | options
        return frames_of(visualiser.record(lighter(name), tmp_path / f"{way}{suffix}", **film))

    assert_alike(*map(premultiplied, both_ways(draw)), mean=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["newton", "fern", "dla"])
def test_a_poster_and_its_numbers_are_the_same_on_a_card(name):
    def draw(_):
        poster = visualiser.render(lighter(name), size=(8200, 24), samples=1, depth=16)
        return poster.pixels, visualiser.render(lighter(name), size=SIZE).data

    (first, first_data), (second, second_data) = both_ways(draw)
    assert difference(first, second).mean() < 257 / 2 and first.std() > 257
    np.testing.assert_equal(first_data, second_data)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
def test_a_real_window_on_a_card_shows_the_softwares_picture(tmp_path):
    assert CARD in run("info", env=CARDS_ENVIRONMENT).stdout
    script = tmp_path / "script.txt"
    script.write_text("0.5 hold + 0.3\n1 press space\n9 screenshot seen.png\n9.1 quit")
    words = command("julia", "--size=320x180", "--script", script, "--set", 'caption=""')
    with bare_desktop() as desktop:
        environment = os.environ | CARDS_ENVIRONMENT | {"DISPLAY": desktop.display}
        subprocess.run(words, env=environment, cwd=ROOT, check=True)
    seen = read_png(tmp_path / "seen.png")
    assert_alike(visualiser.render(tmp_path / "seen.png", size=(320, 180)).pixels[:120], seen[:120])


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
@pytest.mark.parametrize("output", ["a.png", "a.mov"])
def test_sixteen_bits_are_the_same_on_a_strict_driver(tmp_path, output):
    words = ["render"] if output == "a.png" else ["record", "--frames=0:1"]
    words += ["mandelbrot", "--size=64x36", "--depth=16", "-o"]
    for driver in ("llvmpipe", "softpipe"):
        done = run(*words, tmp_path / driver / output, env={"GALLIUM_DRIVER": driver})
        assert done.returncode == 0, done.stderr
    assert_alike(*(frames_of([tmp_path / each / output]) for each in ("llvmpipe", "softpipe")), 1)
