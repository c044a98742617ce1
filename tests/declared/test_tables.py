"""The smaller tables: the turtle's symbols, named formulas, easings and units."""

import math
from datetime import datetime, timedelta
from typing import get_args

import numpy as np
import pytest

from tests.making import scene_of, strokes_of
from visualiser.core.geometry.easing import EASES, Ease, end_slopes
from visualiser.core.parameters import checks, durations
from visualiser.export import paper
from visualiser.fractals.escape.formula import FOLDS
from visualiser.fractals.lsystem.commands import Dialect, meanings_in
from visualiser.scene.shows.hours import is_open, opening_of

COS, SIN = math.sqrt(3) / 2, 0.5  # of the angle, 30 degrees

# A word, and where its last stroke ends. The turtle starts along x, with y to its left and z above.
ENDS = {
    "f": ("f(2)F", (3, 0, 0)),
    "+": ("+F", (COS, SIN, 0)),
    "-": ("-F", (COS, -SIN, 0)),
    "|": ("+|F", (-COS, -SIN, 0)),
    "&": ("&F", (COS, 0, -SIN)),
    "^": ("^F", (COS, 0, SIN)),
    "\\": ("\\+(90)F", (0, COS, -SIN)),
    "/": ("/+(90)F", (0, COS, SIN)),
    "[": ("F[+F]F", (2, 0, 0)),
    "]": ("+[-F[F]]F", (COS, SIN, 0)),
    "@": ("@(3)F", (3, 0, 0)),
    ">": (">F", (0.8, 0, 0)),
    '"': ('"F', (0.8, 0, 0)),
    "<": ("<F", (1.25, 0, 0)),
    "_": ("_F", (1.25, 0, 0)),
    "*": ("*+F", (COS, -SIN, 0)),
}
ENDS_ELSEWHERE = {
    ("bourke", "&"): ("&+F", (COS, -SIN, 0)),
    ("fractint", "G"): ("+GF", (2 * COS, 2 * SIN, 0)),
    ("fractint", "!"): ("!+F", (COS, -SIN, 0)),
    ("fractint", "D"): ("+D", (1, 0, 0)),
    ("fractint", "M"): ("+MF", (1 + COS, SIN, 0)),
    ("fractint", "\\"): ("\\(90)FD", (1, 1, 0)),
    ("fractint", "/"): ("/(90)FD", (1, -1, 0)),
}


def is_level(strokes):
    """After rolling level, the step to the left is at right angles to y, which is up in space."""
    way = np.diff(strokes.segments[-1], axis=0)[0]
    return abs(way[1]) < 1e-9 and abs(way[2]) == pytest.approx(1)


def strays_within_30_degrees(strokes):
    ways = np.diff(strokes.segments, axis=1)[:, 0]
    return 1 > ways[:, 0].min() > math.cos(math.radians(30) * math.sqrt(3)) and np.ptp(ways[:, 1])


def widens_by(factor):
    return lambda strokes: strokes.widths[1, 0] / strokes.widths[0, 0] == pytest.approx(factor)


def fills(*corners):
    return lambda strokes: np.allclose(strokes.fills.corners[:, :2], corners)


# For symbols that do not steer: a word, and a fact about its strokes.
FACTS = {
    "!": ("F!F", widens_by(0.6)),
    "#": ("F#F", widens_by(1 / 0.6)),
    "?": ("F?F", widens_by(1 / 0.6)),
    "'": ("F''(0.3)F", lambda strokes: np.ptp(strokes.tones) == pytest.approx(0.4)),
    ";": ("';(0.2)F;(0.7)F", lambda strokes: np.allclose(strokes.tones, (0.2, 0.7))),
    "{": ("F{.f.+(90)f.}", fills((1, 0), (2, 0), (2, 1))),
    ".": ("F{.ff.+(90)ff.}", fills((1, 0), (3, 0), (3, 2))),
    "}": ("F{.f.+(90)f.}f.", fills((1, 0), (2, 0), (2, 1))),
    "$": ("/(50)$+(90)F", is_level),
    "~": ("[~(30)F]" * 20, strays_within_30_degrees),
}


@pytest.mark.parametrize(
    ("dialect", "symbol"),
    [(dialect, symbol) for dialect in get_args(Dialect) for symbol in meanings_in(dialect, False)],
)
def test_the_turtle_does_what_the_manual_says_of_a_symbol(dialect, symbol):
    known = ENDS_ELSEWHERE.get((dialect, symbol)) or (ENDS | FACTS).get(symbol)
    assert known, f"Say what {symbol} does, in tests/declared/test_tables.py."
    word, outcome = known
    settings = {"heading": 0, "angle": 30, "thinning": 0.6, "step_scale": 0.8, "turtle": dialect}
    strokes = strokes_of(scene_of("lsystem", axiom=word, generations=0, **settings).fractal)
    if callable(outcome):
        assert outcome(strokes)
    else:
        assert [*strokes.segments[-1, 1], 0][:3] == pytest.approx(outcome, abs=1e-9)


@pytest.mark.parametrize("name", FOLDS)
def test_a_named_formula_takes_its_known_step(name):
    folded = {
        "mandelbrot": lambda z: z,
        "tricorn": lambda z: z.conjugate(),
        "burning-ship": lambda z: complex(abs(z.real), abs(z.imag)),
    }[name]
    orbit = scene_of("escape", formula=name, power=3).fractal.orbit((-0.4, -0.3))[:6].tolist()
    assert orbit[1:] == pytest.approx([folded(z) ** 3 - 0.4 - 0.3j for z in orbit[:-1]])


# Each is the polynomial of least degree from 0 to 1 with these slopes at its ends.
SLOPES = {"linear": (1, 1), "through": (1, 1), "smooth": (0, 0), "in": (0, 2), "out": (2, 0)}


def eased(ease, share):
    if ease == "step":
        return 0 * share
    conditions = [[0, 0, 0, 1], [1, 1, 1, 1], [0, 0, 1, 0], [3, 2, 1, 0]]
    return np.polyval(np.linalg.solve(conditions, [0, 1, *SLOPES[ease]]), share)


@pytest.mark.parametrize("ease", get_args(Ease))
def test_an_easing_has_its_slopes_and_its_area_is_its_integral(ease):
    assert end_slopes(ease) == ((0, 0) if ease == "step" else SLOPES[ease])
    for share in (0, 0.2, 0.5, 0.9):
        assert EASES[ease].value(share) == pytest.approx(eased(ease, share))
        middles = (np.arange(4000) + 0.5) / 4000 * share
        assert EASES[ease].area(share) == pytest.approx(share * eased(ease, middles).mean())


@pytest.mark.parametrize("unit", durations._UNITS)
def test_a_unit_of_time_has_its_length(unit):
    name = (
        "milliseconds" if unit == "ms" else {"s": "seconds", "m": "minutes", "h": "hours"}[unit[0]]
    )
    assert durations.seconds_in(f"2.5 {unit}") == timedelta(**{name: 2.5}).total_seconds()


@pytest.mark.parametrize("unit", paper._UNITS)
def test_a_unit_of_paper_has_its_length(unit):
    per_inch = {"mm": 25.4, "cm": 2.54, "m": 0.0254, "in": 1, "inch": 1, "inches": 1, '"': 1}[unit]
    size = f"{30 * per_inch:g}x{20 * per_inch:g}{unit}"
    assert paper.size_and_paper(size, 100, None)[0] == (3000, 2000)


@pytest.mark.parametrize("number", range(7))
def test_a_buffer_of_the_a_series_has_its_area_and_its_shape(number):
    _, buffer = paper.size_and_paper(f"A{number}", 10, None)
    width = 1000 * 2 ** (-number / 2 - 0.25)
    assert (buffer.width, buffer.height) == pytest.approx((width, width * math.sqrt(2)), abs=0.7)


@pytest.mark.parametrize("name", checks._NAMED_SIZES)
def test_a_named_size_has_its_rows_and_is_16_by_9(name):
    rows = 2160 if name == "4k" else int(name.removesuffix("p"))
    assert checks.checked_size(name) == (rows * 16 / 9, rows)


@pytest.mark.parametrize("half", ["am", "pm"])
def test_every_hour_of_a_twelve_hour_clock_opens_a_show_when_strptime_says(half):
    for hour in range(1, 13):
        opens = datetime.strptime(f"2030 {hour}:30{half}", "%Y %I:%M%p")
        hours = [opening_of(f"{hour}:30{half}-{hour}:45{half}")]
        assert [is_open(hours, opens + timedelta(minutes=m)) for m in (-1, 0, 14, 15)] == [
            0,
            1,
            1,
            0,
        ]
