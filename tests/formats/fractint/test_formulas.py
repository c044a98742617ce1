import cmath
import math
import random

import numpy as np
import pytest

import visualiser
from tests.making import difference, reopened
from visualiser import InputError, InputWarning
from visualiser.formats.fractint.translation import built_in_types
from visualiser.formats.fractint.vga import vga_levels
from visualiser.rendering.shot import Shot
from visualiser.scene.shows.loading import load_show

SIZE = (32, 24)
VIEW = "corners=-2/1/-1.1/1.15"
PIXELS = np.add.outer(1j * np.linspace(1.15, -1.1, SIZE[1]), np.linspace(-2, 1, SIZE[0]))


def entry_loader(folder):
    def load(words, formula=None):
        own = f" type=formula formulaname=F }}\nfrm:f {{\n{formula}" if formula else ""
        (folder / "a.par").write_text(f"a {{ reset=1960 {words}{own}\n}}", "utf-8")
        return visualiser.load(folder / "a.par")

    return load


@pytest.fixture
def entry(tmp_path):
    return entry_loader(tmp_path)


@pytest.fixture
def slots(renderer, entry):
    def of(words, formula=None):
        scene = entry(words, formula)
        return renderer.data(Shot(scene, scene.duration, SIZE))["slots"]

    return of


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("z = -p1^2", 9),
        ("z = 2^3^2", 64),
        ("z = |(3,4)| + 1 0", 35),
        ("a = b = 2, Z = a*b + (a = 5) + a", 14),
        ("z = 1 || 0 && 0", 0),
        ("z = real(abs((-2,-3)) * flip(1)) + 9", 6),
        ("sqr(3), z = lastsqr + maxit/10", 29),
        ("a = 1, z = 10 + imag(log(-a))", 6),
        ("z = 10 + imag(log(-1))", 13),
        ("z = cosh(800) + log(0) + 1e-1*30", 4),
        ("z = fn1(2) + fn2(4)", 2.25),
        ("if (p1 < 0)\nz = 1\nelseif ((n = p1) == 3)\nz = n + 4\nelse\nz = 2\nendif", 7),
        ("z = 1 + \\\n  i + e", 3),
        ("z = real(scrnmax)", 32),
    ],
)
def test_a_formula_has_fractints_meanings(slots, text, value):
    words = "maxiter=200 params=3 function=ident/recip outside=real"
    assert (slots(words, f"{text}, z = z + 0.01:\n0") == 8 + int(value)).all()


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("k = k + 1, k < 5", 5),
        ("k = k + 1, z = 1/(k - 3), 1", 3),
        ("k = k + 1, if (k > 9), z = 1/0, endif, 1", 10),
        ("k = k + 1, z = (k - 4)^2, 1", 4),
        ("k = k + 1, if (k < 6), 1, endif", 6),
        ("k = k + 1, if (k < 3), 1, else, j = 7 - k, endif", 7),
        ("z = 1/0: 1", 1),
        ("1", 99),
    ],
)
def test_an_orbit_ends_on_a_last_value_of_0_or_on_a_fault(slots, text, count):
    assert (slots("inside=99", text) == count).all()


def orbit(c, bailout=4, most=50):
    points = [c]
    while len(points) < most and (len(points) == 1 or abs(points[-1]) ** 2 < bailout):
        points.append(points[-1] ** 2 + c)
    return points


def potential(n, z):
    return min(max(int(254 - 300 * math.sqrt(math.log(abs(z) ** 2) / 2 ** (n + 2))), 1), 255)


@pytest.mark.parametrize(
    ("words", "bailout", "escaped", "inside"),
    [
        ("", 4, lambda n, z: n, lambda z: 1),
        ("inside=zmag outside=9", 4, lambda n, z: 9, lambda z: int(abs(z) ** 2 * 25 + 1)),
        (
            "inside=maxiter outside=summ",
            4,
            lambda n, z: max(n + int(z.real + z.imag), 1),
            lambda z: 50,
        ),
        (
            "decomp=8 inside=0",
            4,
            lambda n, z: int(cmath.phase(z) / math.tau % 1 * 8) + 1,
            lambda z: 0,
        ),
        (
            "biomorph=77",
            100,
            lambda n, z: 77 if min(abs(z.real), abs(z.imag)) < 10 else n,
            lambda z: 1,
        ),
        ("potential=255/300/90 inside=3", 90, potential, lambda z: 3),
        ("logmap=old", 4, lambda n, z: int(255 * math.log(n) / math.log(50)) + 1, lambda z: 1),
    ],
)
def test_a_pixel_gets_the_slot_of_its_mode_on_fractints_grid(
    slots, words, bailout, escaped, inside
):
    def slot(c):
        *before, z = orbit(complex(c), bailout)
        return escaped(len(before), z) if abs(z) ** 2 >= bailout else inside(z)

    found = slots(f"type=mandel maxiter=50 {VIEW} {words}")
    assert np.mean(found == np.vectorize(slot)(PIXELS)) > 0.995


def test_inversion_and_other_tests_of_bailout_change_the_count(slots):
    inverted = 0.1 + 0.5 * (PIXELS - 0.1) / abs(PIXELS - 0.1) ** 2
    counts = np.vectorize(lambda c: len(orbit(complex(c))) - 1)(inverted)
    assert (
        np.mean(slots(f"type=mandel maxiter=50 inside=49 invert=0.5/0.1/0 {VIEW}") == counts)
        > 0.995
    )
    first = slots(f"type=mandel bailoutest=imag {VIEW}") == 1
    assert first[abs((PIXELS**2 + PIXELS).imag) >= 2].all() and not first[12].all()


def test_newtons_basins_have_a_slot_each(slots):
    found = slots("type=newtbasin params=4 corners=-2/2/-1.5/1.5")
    assert [found[11, 24], found[4, 16], found[11, 7], found[19, 16]] == [1, 2, 3, 4]


def test_an_untrue_symmetry_is_copied_as_fractint_copies_it(slots):
    found = slots("symmetry=xaxis corners=-2/2/-1.5/1.5", "z = pixel: z = z*z + (0.2,0.5), |z| < 4")
    assert (found == found[::-1]).all() and (found != found[:, ::-1]).any()


@pytest.mark.parametrize("name", built_in_types())
def test_every_built_in_type_draws_and_is_saved_whole(renderer, entry, name):
    scene = entry(f"type={name}")
    assert len(np.unique(renderer.data(Shot(scene, scene.duration, SIZE))["slots"])) > 2
    assert reopened(scene) == scene


def test_a_slot_has_its_own_colour_at_any_depth(renderer, entry):
    place = "center-mag=-0.77569472689450015167/0.13646941689793667366"
    for depth, name, words in (("1e3", "slots", ""), ("1e16", "iterations", "maxiter=9000")):
        scene = entry(f"type=mandel {place}/{depth} {words}")
        shot = Shot(scene, scene.duration, SIZE)
        numbers = renderer.data(shot)[name].astype(int)
        numbers = numbers if name == "slots" else 1 + (numbers - 2) % 255
        assert np.quantile(difference(renderer.pixels(shot), vga_levels()[numbers]), 0.95) <= 8
    assert vga_levels()[[1, 6, 32, 36, 40, 48]].tolist() == [
        [0, 0, 170], [170, 85, 0], [0, 0, 255], [255, 0, 255], [255, 0, 0], [0, 255, 0]
    ]  # fmt: skip


def test_formulas_and_palettes_are_found_where_the_archive_keeps_them(tmp_path):
    for name, text in {
        "par/x/a.par": "a { type=formula formulafile=C:\\mine.frm formulaname=ONE colors=@dusk }",
        "Formula/MINE.FRM": "Two { z }\nOne(XAXIS) { ; so\n z = sqr(z) + pixel, |z| < 4 }",
        "map/Dusk.map": "1 2 3\n4 5 6",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    scene = visualiser.load(tmp_path / "par/x/a.par")
    assert (scene.colour.background, scene.colour.palette[0]) == ("#010203", "#040506")
    assert (
        scene.fractal.step
        == visualiser.load(tmp_path / "Formula/MINE.FRM", entry="one").fractal.step
    )
    [act] = load_show(tmp_path / "par/x/a.par").acts
    assert act.scene.colour.cycle and act.scene.value("view.radius", 0) > 5 * scene.view.radius


def test_a_mistake_points_at_its_line_and_what_is_not_followed_is_told(entry):
    with pytest.raises(
        InputError, match=r"line 4: there is no function 'sine'.*\n +z = sine\(z\)\n {8}\^"
    ):
        entry("", "z = 1:\nz = sine(z)")
    with pytest.warns(InputWarning, match="distest"):
        entry("type=mandel distest=1/71")


@pytest.mark.slow
def test_any_jumble_gives_a_scene_that_draws_or_a_clear_error(renderer, entry):
    chance = random.Random(1)
    text = "z = pixel , c = fn1 ( p1 ) : if ( | z | < 2 ) , z = z ^ 2 + c , else ,"
    good = f"{text} z = - z / ( 1,2 ) , endif , | z | < 9".split()
    others = [
        *good,
        "elseif",
        "&&",
        "rand",
        "whitesq",
        "lastsqr",
        "1e999",
        "é",
        "\\\n",
        "\n",
        "n",
        "_a",
        "pi",
        "0",
    ]
    scenes = []
    for _ in range(1500):
        words = good[:]
        for _ in range(chance.randrange(1, 4)):
            place = chance.randrange(len(words))
            words[place : place + chance.randrange(2)] = chance.sample(others, chance.randrange(2))
        try:
            scenes.append(entry("maxiter=9", " ".join(words)))
        except InputError as error:
            assert "a.par: line " in str(error), words
    assert len(scenes) > 100
    for scene in scenes[::12]:
        assert renderer.data(Shot(scene, scene.duration, (4, 3)))["slots"].max() < 9
