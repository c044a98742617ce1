import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.making import lists_of, scene_of

KOCH = {"axiom": "F--F--F", "rules": ["F -> F+F--F+F"], "angle": 60}
HILBERT = {"axiom": "A", "rules": ["A -> +BF-AFA-FB+", "B -> -AF+BFB+FA-"], "angle": 90}


def segments_of(growth=1.0, **fractal):
    return lists_of("lsystem", growth, **fractal)["segments"] @ [1, 1j]


def plain_segments(axiom, rules, angle, generations):
    """Strings and a turtle, as in the textbook."""
    for _ in range(generations):
        axiom = "".join(rules.get(symbol, symbol) for symbol in axiom)
    place, heading, saved, drawn = 0j, 90.0, [], []
    for symbol in axiom:
        heading += {"+": angle, "-": -angle, "|": 180}.get(symbol, 0)
        if symbol in "Ff":
            start, place = place, place + cmath.rect(1, math.radians(heading))
            drawn += [(start, place)] if symbol == "F" else []
        elif symbol == "[":
            saved.append((place, heading))
        elif symbol == "]":
            place, heading = saved.pop()
    return np.array(drawn).reshape(-1, 2)


@pytest.mark.parametrize("n", range(6))
def test_the_koch_snowflake_has_3_times_4_to_the_n_unit_segments_and_is_closed(n):
    segments = segments_of(**KOCH, generations=n)
    assert np.abs(np.diff(segments)).ravel() == pytest.approx(np.ones(3 * 4**n))
    assert segments[:, 0] == pytest.approx(np.roll(segments[:, 1], 1), abs=1e-9)


def test_the_hilbert_curve_visits_each_cell_once():
    segments = segments_of(**HILBERT, generations=5)
    cells = np.round([segments[0, 0], *segments[:, 1]])
    assert len(cells) == len(set(cells)) == 4**5
    assert np.ptp(cells.real) == np.ptp(cells.imag) == 31


def test_algae_grow_by_fibonacci_numbers():
    algae = {"axiom": "FA", "rules": ["F -> ", "A -> FAFB", "B -> FA"]}
    assert [len(segments_of(**algae, generations=n)) for n in range(7)] == [1, 2, 3, 5, 8, 13, 21]


words = st.recursive(
    st.text("FFfX+-|", max_size=3),
    lambda inner: st.builds("{}[{}]{}".format, inner, inner, inner),
    max_leaves=4,
)


@given(words, words, words, st.floats(-180, 180), st.integers(0, 3))
def test_any_system_draws_what_strings_and_a_plain_turtle_draw(axiom, f, x, angle, generations):
    system = {"axiom": f"X{axiom}", "angle": angle, "generations": generations}
    expected = plain_segments(**system, rules={"F": f, "X": x})
    found = segments_of(**system, rules=[f"F -> {f}", f"X = {x}"])
    assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("system", [KOCH, {"axiom": "X", "rules": ["X->F[+X][-X]FX", "F->FF"]}])
def test_a_generation_starts_out_lying_on_the_last(system):
    old = segments_of(**system, generations=2)
    new = segments_of(0.5 + 1e-6, **system, generations=4).reshape(-1, 1)
    detours = np.abs(new - old[:, 0]) + np.abs(new - old[:, 1]) - 1
    assert detours.min(axis=1).max() < 1e-3


def test_an_explosion_is_refused_naming_the_last_generation_that_fits():
    # Generation n has 7 * 4^n symbols, and 7 * 4^11 is the first above 20 million.
    with pytest.raises(visualiser.InputError, match="last generation that fits is 10"):
        scene_of("lsystem", **KOCH, generations=40)
