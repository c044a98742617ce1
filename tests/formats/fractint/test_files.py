import cmath
import math

import numpy as np
import pytest

import visualiser
from tests.live.playing import playing
from tests.making import run, strokes_of
from visualiser import InputError, InputWarning
from visualiser.core.geometry.bounds import Bounds
from visualiser.fractals.shared.kind import Moment
from visualiser.live.input.events import Drop
from visualiser.scene.shows.loading import load_show


@pytest.fixture
def opened(tmp_path):
    def load(name, text, entry=None, **settings):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return visualiser.load(tmp_path / name, entry=entry, set=settings)

    return load


def turn(degrees):
    return cmath.rect(1, math.radians(degrees))


@pytest.mark.parametrize(
    ("lines", "steps"),
    [
        ("angle 4\naxiom f+F-gf", [(0, 1), (1, 1 + 1j), (2 + 1j, 3 + 1j)]),
        ("angle=5\naxiom !+F|F", [(0, turn(-72)), (turn(-72), turn(-72) + turn(-216))]),
        (
            "angle 4\naxiom +\\30DF/30mD",
            [(0, turn(30)), (turn(30), turn(30) + 1j), (turn(30) + 1 + 1j, turn(30) + 2 + 1j)],
        ),
        ("angle 4\naxiom [!@iq4/90D]@.5+F\\", [(0, 0.5j), (0, 0.5j)]),
        ("angle 4\naxiom x\nx=f\nx=+f\nf=", [(0, 1), (1, 1 + 1j)]),
        ("angle 4\naxiom q\nq=@q4F\n4=FFF", [(0, 2)]),
        ("angle 4\naxiom (.\n(=F]F\n.=[+F", [(0, 1), (1, 1 + 1j)]),
    ],
)
def test_fractints_turtle_draws_as_it_does_there(opened, lines, steps):
    scene = opened("a.l", f"One {{ ; a comment\n{lines}\n}}", **{"fractal.generations": 1})
    assert scene.fractal.data(Moment())["segments"] @ [1, 1j] == pytest.approx(np.array(steps))


def test_colours_become_tones_and_a_depth_is_chosen(opened):
    scene = opened("a.l", "a {\nangle 6\naxiom C8F<4F>2F\nF=F+F--F+F\n}")
    strokes = strokes_of(scene.fractal)
    assert scene.fractal.generations == 6 and sorted(set(strokes.tones * 256)) == [8, 10, 12]
    assert scene.colour.palette[12] == "#ff5555"


def test_a_rule_broken_by_mail_is_joined_with_a_warning(opened):
    with pytest.warns(InputWarning, match="joined"):
        scene = opened("a.l", "a {\nangle 6\naxiom F\nF=F+@0.\n25F\n}")
    assert scene.fractal.rules == ("F -> F+@(0.25)F",)


FILE = b"""comment { not = one }\r
Bad* { Angle 4 }\r
Caf\x82 (3d) { ; DOS\r
.5 0 0 0 .5 0 0 0 .5 0 0 0 .5\r
.5 0 0 0 .5 0 0 0 .5 1 1 1 .5 }\r
twin { .5 0 0 .5 0 0 .7\r
.5 0 0 .5 1 0 .7  .5 0 0 .5 0 1 .7\r
twin { .5 0 0 .5 0 0 .1  .5 0 0 .5 1 0 -.05  .5 0 0 .5 1 1 .25  .5 0 0 .5 0 1 .1 }\r
\x1a}}} rubbish {"""


@pytest.mark.filterwarnings("ignore::visualiser.InputWarning")
def test_one_bad_entry_does_not_spoil_its_file_and_weights_follow_the_running_total(
    opened, tmp_path
):
    assert (
        opened("a.IFS", FILE).title == "Café" and len(opened("a.IFS", FILE).fractal.maps[0]) == 13
    )
    weights = [
        [row[6] for row in opened("a.IFS", FILE, name).fractal.maps] for name in ("TWIN", "twin#2")
    ]
    assert weights == [[0.7, 0.3, 0], [0.1, 0, 0.2, 0.7]]
    with pytest.raises(InputError, match=r"Bad\*: .*must be a number, not 'Angle'"):
        opened("a.IFS", FILE, "bad*")
    show = load_show(tmp_path / "a.IFS")
    assert [act.name for act in show.acts] == ["Café", "twin", "twin#2"] and len(show.faults) == 1
    assert [line.split()[0] for line in run("list", tmp_path / "a.IFS").stdout.splitlines()] == [
        "Bad*",
        "Café",
        "twin",
        "twin#2",
    ]


@pytest.mark.filterwarnings("ignore::visualiser.InputWarning")
def test_a_dropped_file_is_paged_through_and_a_dropped_palette_is_put_on(opengl, tmp_path):
    (tmp_path / "a.ifs").write_bytes(FILE)
    (tmp_path / "a.map").write_text("1 2 3\n4 5 6")
    with playing("koch") as player:
        scene = player.send(Drop(tmp_path / "a.ifs"), "pagedown", Drop(tmp_path / "a.map")).scene
    assert (scene.title, scene.colour.palette[0]) == ("twin", "#010203")


@pytest.mark.parametrize(
    ("words", "top_left", "bottom_right"),
    [
        ("", -2.5 + 1.5j, 1.5 - 1.5j),
        ("corners=-1/1/0.5/2", -1 + 2j, 1 + 0.5j),
        ("corners=0/3/4/0/3/0", 0, 3 + 4j),
        ("corners=1/-1/0.5/2", 1 + 2j, -1 + 0.5j),
        ("center-mag=1/2/0.\\\n   5", 1 - 8 / 3 + 4j, 1 + 8 / 3),
        ("center-mag=0/0/-1", 4 / 3 - 1j, -4 / 3 + 1j),
        ("center-mag=0/0/1/2/0/45", 1 / 3 + 1j, -1 / 3 - 1j),
        ("corners=0/5/0/1/1/-1", 1j, 5),
        ("center-mag=0/0/1/1/90", 1 + 4j / 3, -1 - 4j / 3),
        ("center-mag=0/0/1/-1/30", (4 / 3 + 1j) * turn(-30), (-4 / 3 - 1j) * turn(-30)),
    ],
)
def test_a_pars_view_has_fractints_corners(opened, words, top_left, bottom_right):
    scene = opened("a.par", f"a {{ reset type=mandel {words} }}")
    camera = scene.camera(scene.duration, (640, 480), Bounds.circle(1))
    corners = [complex(*map(float, camera.world_of(way * (-4 / 3 + 1j)))) for way in (1, -1)]
    assert corners == pytest.approx([top_left, bottom_right])


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("type=julia", {"julia": (0.3, 0.6), "max_iterations": 149}),
        (
            "type=julzpower params=0/1/3 bailout=100",
            {"julia": (0, 1), "escape": "norm(z) >= 100.0"},
        ),
        ("type=manzpower params=0.5", {"parameters": {"p1": (0.5, 0), "p2": (0, 0)}}),
        ("reset=1960 type=lyapunov params=5 maxiter=20", {"sequence": "BBABA", "iterations": 50}),
        (
            "reset=1730 type=lyapunov params=2/0.1/3",
            {"sequence": "AABB", "start": 0.1, "warm_up": 12},
        ),
        ("type=lsystem lname=inner params=3 } lsys:Inner {\naxiom F\nF=FF", {"generations": 3}),
    ],
)
def test_a_pars_type_and_params_give_its_fractal(opened, words, expected):
    fractal = opened("a.par", f"a {{ {words}\n}}").fractal
    found = {key: getattr(fractal, key) for key in expected}
    assert (
        found | ({"julia": tuple(map(float, found["julia"]))} if "julia" in found else {})
        == expected
    )


def test_a_packed_palette_is_unpacked(opened):
    colour = opened("a.par", "a { type=mandel inside=0 colors=_`a000<1>z0U#102030<251>zzz }").colour
    assert colour.background == "#92969a" and len(colour.palette) == 256
    assert colour.palette[:4] == ("#000000", "#80003c", "#ff0079", "#102030")


def test_what_cannot_be_drawn_is_refused_by_name_and_what_is_ignored_is_told(opened):
    with pytest.raises(InputError, match="type=ant cannot be drawn"):
        opened("a.par", "a { type=ant }")
    with pytest.warns(InputWarning, match="decomp, outside are ignored"):
        assert (
            "decomp"
            in opened("a.par", "a { type=lyapunov decomp=256 outside=real logmap=0 }").caption
        )


def test_a_converted_scene_draws_the_same_picture(opengl, opened, tmp_path):
    scene = opened(
        "a.l",
        "a {\nangle 7\naxiom F\nF=F[\\20D]!+@.9<1F\n}\nb {\nangle 3\naxiom F\nF=F+F-F\n}",
        "a",
    )
    assert (
        run("convert", tmp_path / "a.l", "--entry", "a", "-o", tmp_path / "a.toml").returncode == 0
    )
    assert visualiser.load(tmp_path / "a.toml") == scene
    assert (
        "--overwrite"
        in run("convert", tmp_path / "a.l", "--entry", "b", "-o", tmp_path / "a.toml").stderr
    )


@pytest.mark.parametrize("by_map", [0, 1])
@pytest.mark.parametrize("corners", ["", "corners=-4/4/0/6"])
def test_an_entry_of_maps_has_its_colours_and_only_a_view_that_it_gives(tmp_path, by_map, corners):
    """A colour is three characters, of which 0 is none and z is all."""
    (tmp_path / "a.ifs").write_text("two {\n.5 0 0 .5 0 0 .5\n.5 0 0 .5 1 1 .5\n}")
    words = f"type=ifs ifsfile=a.ifs ifs=two params={by_map} {corners} colors=00zz000z0zzz"
    (tmp_path / "a.par").write_text(f"a {{ reset=1960 {words} }}")
    scene = visualiser.load(tmp_path / "a.par")
    assert scene.fractal.colour_by == ("map" if by_map else "density")
    assert scene.colour.background == "#0000ff"
    assert scene.colour.palette[:3] == ("#ff0000", "#00ff00", "#ffffff")[: 2 if by_map else 3]
    assert scene.view.center == ((0, 3) if corners else None)
