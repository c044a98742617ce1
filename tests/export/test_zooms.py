from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import visualiser
from tests.making import difference, read_png, run
from visualiser.core.errors import InputError
from visualiser.export.film import Film
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.finish.readback import PLAIN, OutputFormat
from visualiser.rendering.renderer import Renderer
from visualiser.scene.editing.diving import dive_to
from visualiser.scene.shows.show import Show

SIZE = (96, 54)
SPIRAL = ["-0.77569472689450015167205165117687549", "0.13646941689793667366626029561525821"]
PLACES = {
    "deep": ({"kind": "escape", "relief": 0.8}, SPIRAL, "1e-20"),
    "formula": ({"kind": "escape", "formula": "z^2 + c + 1e-30 z"}, SPIRAL, "1e-5"),
    "newton": ({"kind": "newton", "function": "z^3 - 1"}, [-(0.5 ** (1 / 3)), 0], "1e-3"),
    "lyapunov": ({"kind": "lyapunov"}, [3.7, 3.1], "0.01"),
}


def zoom_into(place, *keyframes):
    fractal, center, radius = PLACES[place]
    end = {"time": 2, "ease": "smooth", "view": {"radius": radius, "rotation": 70}}
    view = {"center": center, "radius": f"{20 * float(radius):g}"}
    document = {"fractal": fractal, "view": view, "colour": {"cycle": 0.3}}
    return visualiser.load(document | {"duration": 4, "keyframes": [end, *keyframes]})


def film_of(scene, **changes):
    return replace(Film(Show.of_scene(scene), SIZE, 2, Fraction(30), 4, PLAIN), **changes)


@pytest.mark.parametrize(
    ("place", "options"),
    [
        *((place, {}) for place in PLACES),
        ("deep", {"blur": 2, "output_format": OutputFormat(8, True)}),
    ],
)
def test_a_frame_from_rings_is_about_as_true_as_a_plain_one(renderer, place, options):
    film = film_of(zoom_into(place), **options)
    reusing = replace(film, reuse=True)
    assert all(shot.zoom for shot, _ in reusing.shots(35))
    truth = replace(film, samples=6).draw(renderer, 35)
    plain, reused = (difference(each.draw(renderer, 35), truth).mean() for each in (film, reusing))
    assert reused < 1.5 * plain + 0.05


def test_a_frame_is_the_same_whichever_came_before_it(renderer):
    film = film_of(zoom_into("deep"), reuse=True)
    in_order = [film.draw(renderer, number) for number in range(10, 50, 3)]
    assert (film.draw(renderer, 13) == in_order[1]).all()
    assert (film.draw(Renderer(renderer.gpu), 49) == in_order[-1]).all()


def test_a_pan_or_a_morph_is_drawn_frame_by_frame(renderer):
    held = {"time": 2, "view": {"center": PLACES["lyapunov"][1]}}
    scene = zoom_into("lyapunov", held, {"time": 4, "view": {"center": [3.8, 3.1]}})
    film = film_of(scene, reuse=True)
    assert film.shots(30)[0][0].zoom
    assert (film.draw(renderer, 90) == film_of(scene).draw(renderer, 90)).all()
    morph = zoom_into("newton", {"time": 4, "fractal": {"relaxation": [1.3, 0]}})
    assert film_of(morph, reuse=True).shots(30)[0][0].zoom is None


def test_a_folder_does_not_mix_reused_frames_with_plain_ones(opengl, tmp_path):
    scene = zoom_into("lyapunov")
    visualiser.record(scene, tmp_path, size=SIZE, frames="0:1", reuse=True)
    with pytest.raises(InputError, match="reuse"):
        visualiser.record(scene, tmp_path, size=SIZE, frames="1:2")


def test_a_long_zoom_gets_a_hint_and_its_deep_frames_count_for_more(opengl, tmp_path):
    class Listener:
        def expect(self, costs):
            self.costs = costs

        def advise(self, text):
            raise KeyboardInterrupt(text)

        def __call__(self, done, total):
            pass

    listener = Listener()
    with pytest.raises(KeyboardInterrupt, match="--reuse"):
        visualiser.record("deep-zoom", tmp_path, size=SIZE, progress=listener)
    assert listener.costs[-1] > 4 * listener.costs[0]


def test_a_dive_goes_evenly_from_home_to_the_place_and_is_eased(renderer):
    place = visualiser.load(
        {
            "fractal": {"kind": "escape", "period": 300},
            "view": {"center": SPIRAL, "radius": "1e-12", "rotation": 30},
            "colour": {"cycle": 0.2},
        }
    )
    dive = dive_to(place, 3, SIZE, 2)
    times = np.linspace(0, dive.duration, 200)
    cameras = [dive.camera(time, SIZE, dive.fractal.bounds(Moment())) for time in times]
    speeds = -np.diff(np.log2([float(camera.radius) for camera in cameras])) / times[1]
    assert speeds[40:-40] == pytest.approx(2, rel=1e-3)
    assert max(speeds[0], speeds[-1]) < 0.1 and np.abs(np.diff(speeds)).max() < 0.15
    assert cameras[0].radius > 1
    assert all(abs(camera.radii_to(cameras[-1].center)) < 1 for camera in cameras)
    end, wanted = (visualiser.render(*each, SIZE).pixels for each in ((dive, None), (place, 3)))
    assert difference(end, wanted).mean() < 0.5


def test_a_saved_picture_becomes_a_dive_in_one_command(opengl, tmp_path):
    visualiser.render(zoom_into("newton"), 2, SIZE).save(tmp_path / "place.png")
    words = ["record", "place.png", "--dive", "--pace=8", "--size=96x54", "--fps=15", "--reuse"]
    assert run(*words, "-o", "frames", cwd=tmp_path).returncode == 0
    last = read_png(sorted(tmp_path.glob("frames/*.png"))[-1])
    assert difference(last, read_png(tmp_path / "place.png")).mean() < 8
    with pytest.raises(InputError, match="Zoom in on a place"):
        visualiser.record({"fractal": {"kind": "escape"}}, tmp_path / "none", dive=True)
