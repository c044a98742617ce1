"""Every function of our expressions, in every form that it takes, against `mathematics.py`."""

import ast
import math
from dataclasses import replace
from itertools import product

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpc

from tests.core.native.test_simd import Digits
from tests.declared.mathematics import meaning_of, written
from tests.making import lists_of, scene_of
from visualiser.core.expressions import parser, syntax, tokens
from visualiser.core.expressions.calculus import differential, is_analytic
from visualiser.core.expressions.parser import parse, parse_in_statement
from visualiser.core.expressions.syntax import evaluate
from visualiser.core.native.simd import complexes
from visualiser.core.native.simd.program import Program
from visualiser.fractals.steps import arithmetic
from visualiser.rendering.jobs import finish
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot

OF_FORMULAS = [*syntax.ARITHMETIC, *syntax.FUNCTIONS, *parser._SHORTHANDS]
OF_STATEMENTS = sorted(
    {*OF_FORMULAS, *syntax.STEP_FUNCTIONS, *syntax.REAL_OPERATORS, *arithmetic.PLAIN}
)
OF_RULES = [*OF_FORMULAS, *syntax.REAL_FUNCTIONS, *syntax.REAL_OPERATORS]

# In every quadrant, inside the unit circle and outside it.
POINTS = np.outer(
    [0.3, 0.85, 1.7, 2.9], np.exp(1j * np.array([0.4, 1.3, 2, 2.8, 3.5, 4.4, 5.9]))
).ravel()
OTHERS = np.roll(POINTS, 11) * 0.8
# Comparisons and logic also need ties and zeros.
WHOLE = np.array([(u, v) for u, v in product((-1, 0, 2), repeat=2)], complex).T
IS_LOGIC = set(syntax.REAL_OPERATORS) - {"%"}


def expected(name, us, vs):
    return np.array([complex(meaning_of(name)(u, v)) for u, v in zip(us, vs, strict=True)])


@pytest.mark.parametrize("name", OF_STATEMENTS)
def test_python_gives_a_functions_value(name):
    tree = parse_in_statement(written(name), "uv", "")
    for u, v in [(POINTS, OTHERS), *[WHOLE] * (name in IS_LOGIC)]:
        assert evaluate(tree, {"u": u, "v": v}) == pytest.approx(expected(name, u, v), rel=1e-12)


@pytest.mark.parametrize("name", OF_RULES)
def test_a_rule_of_an_l_system_gives_a_functions_value_wherever_that_is_real(name):
    us, vs = np.hstack([(POINTS.real, OTHERS.real), *[WHOLE.real] * (name in IS_LOGIC)])
    values = expected(name, us, vs)
    real = values.imag == 0
    axiom = "".join(f"[A({u}, {v})]" for u, v in zip(us[real], vs[real], strict=True))
    rule = f"A(u, v) -> F(1000 + ({written(name)}))"
    steps = lists_of("lsystem", axiom=axiom, rules=[rule], generations=1, heading=0)["segments"]
    assert steps[:, 1, 0] - 1000 == pytest.approx(values[real].real, abs=1e-9)


@pytest.mark.parametrize("name", OF_FORMULAS)
def test_a_derivative_is_the_limit_of_exact_differences(name):
    tree, function = parse(written(name), "uv"), meaning_of(name)
    slopes = {}
    with gmpy2.context(precision=200):
        h = mpc(2) ** -70
        for du, dv in ((1, 0), (1j, 0), (0, 1), (0, 1j)):
            slopes[du, dv] = [
                complex((function(u + h * du, v + h * dv) - function(u, v)) / h)
                for u, v in zip(POINTS.tolist(), OTHERS.tolist(), strict=True)
            ]
            found = evaluate(differential(tree, {"u": du, "v": dv}), {"u": POINTS, "v": OTHERS})
            assert found + 0 * POINTS == pytest.approx(slopes[du, dv], rel=1e-10)
    assert is_analytic(tree, "u") == np.allclose(slopes[1j, 0], np.multiply(slopes[1, 0], 1j))


@pytest.mark.parametrize("name", complexes.FUNCTIONS)
@pytest.mark.parametrize(("wide", "tolerance"), [(False, 1e-14), (True, 1e-24)])
@pytest.mark.parametrize(
    ("text", "operand"),
    [("z", mpc), ("re(z)", lambda z: mpc(z.real)), ("i im(z)", lambda z: mpc(0, z.imag))],
    ids=["complex", "real", "imaginary"],
)
@pytest.mark.slow
def test_lanes_give_a_functions_value_to_their_precision(name, wide, tolerance, text, operand):
    """A part that is known to be 0 takes short cuts. On a branch cut either side will do."""
    program = Program(Digits(written(name, text, "im(z) + i re(z)"), wide))

    def error_from(exact, z):
        values = {"z": z, "high": complex(exact), "low": complex(exact - complex(exact))}
        error = np.hypot(*program.results(values, np.zeros(1, complex))[0, :2].tolist()) / 1e20
        return error / max(abs(exact), 1)

    with gmpy2.context(precision=200):
        for z in POINTS.tolist():
            sides = [operand(z) + mpc(hair, hair) for hair in (1e-45, -1e-45)]
            exact = [meaning_of(name)(u, mpc(z.imag, z.real)) for u in sides]
            assert min(error_from(each, z) for each in exact) < tolerance, z


def last_values(gpu, scene, text):
    """Of an expression that ends a formula with steps, at each pixel of a small picture."""
    lines = (f"value = {text}", "tone = re(value)", "light = im(value)")
    renderer = Renderer(gpu)
    shot = Shot(scene.pinned("fractal.finish", lines), scene.duration, (8, 6))
    _, _, camera, figure = renderer.compose(shot)
    field = replace(figure.drawables[0], decode=lambda results: {"results": results})
    return finish(renderer.fields.data(field, camera))["results"][..., 2:].reshape(-1, 2) @ [1, 1j]


@pytest.mark.parametrize("name", OF_STATEMENTS)
@pytest.mark.parametrize(
    ("rules", "most"),
    [("plain", 1), ("plain", 10**6), ("fractint", 1)],
    ids=["shader", "lanes", "fractint"],
)
@pytest.mark.slow
def test_a_formula_with_steps_gives_a_functions_value(gpu, name, rules, most):
    view = {"center": [0.07, 0.11], "radius": 1.9}
    scene = scene_of("steps", view, escape="1", arithmetic=rules, max_iterations=most)
    pairs = [("pixel", "(0.3 - 0.6i) pixel + 0.4")]
    pairs += [("floor(pixel)", "floor(flip(pixel))")] * (name in IS_LOGIC)
    for pair in pairs:
        u, v = (last_values(gpu, scene, text) for text in pair)
        found, wanted = last_values(gpu, scene, written(name, *pair)), expected(name, u, v)
        if rules == "fractint" and name in ("acos", "acosh", "asec", "asech"):  # of either sign
            found = np.where(abs(found - wanted) < abs(found + wanted), found, -found)
        assert found == pytest.approx(wanted, rel=1e-4, abs=1e-5)


def test_every_constant_has_its_value():
    values = {"pi": math.acos(-1), "tau": 4 * math.acos(0), "e": math.exp(1), "i": (-1) ** 0.5}
    found = {name: evaluate(parse(name, ()), {}) for name in parser.CONSTANTS}
    assert found == pytest.approx(values, rel=1e-15)


SPELLINGS = {
    "log": "ln",
    "re": "real",
    "im": "imag",
    "abs": "cabs fabs",
    "conj": "conjugate bar overline",
    "cot": "cotan",
    "coth": "cotanh",
    "csc": "cosec",
    "csch": "cosech",
    "not": "!",
    "-": " ".join(tokens.DASHES),
    "*": "× · ⋅ ∗ \\cdot \\times",
    "/": "÷ ∕",
    "^": "** ∧",
    "<=": "≤",
    ">=": "≥",
    "!=": "≠",
    "==": "=",
    "and": "&& &",
}


@pytest.mark.parametrize("typed", sorted({*tokens._NAMES, *tokens._SIGNS} - {"π", "∣"}))
def test_another_spelling_means_the_same_function(typed):
    names = [name for name, others in SPELLINGS.items() if typed in others.split()]
    [name] = names or [typed.replace("arc", "a")]
    tree = parse_in_statement(written(name).replace(name, typed), "uv", "")
    u, v = np.hstack([(POINTS, OTHERS), *[WHOLE] * (name in IS_LOGIC)])
    assert evaluate(tree, {"u": u, "v": v}) == pytest.approx(expected(name, u, v))


@pytest.mark.parametrize("first", parser.BINDING)
def test_signs_bind_as_they_do_in_python(first):
    """But for a chain of comparisons, which is grouped from the left."""
    for second in parser.BINDING:
        text = f"a {first} b {second} c"
        top = ast.parse(text.replace("^", "**"), mode="eval").body
        operands = [node for node in ast.iter_child_nodes(top) if isinstance(node, ast.expr)]
        from_right = len(operands) == 2 and isinstance(operands[0], ast.Name)
        grouped = f"a {first} (b {second} c)" if from_right else f"(a {first} b) {second} c"
        assert parse(text, "abc", real=True) is parse(grouped, "abc", real=True), text


@pytest.mark.parametrize(("opening", "closing"), [*parser._BRACKETS.items(), ("|", "|")])
def test_a_bracket_is_closed_only_by_its_own_kind(opening, closing):
    assert evaluate(parse(f"2 {opening}u + 1{closing}", "u"), {"u": 3}) == 8
    for other in {*parser._BRACKETS.values(), ",", ""} - {closing}:
        with pytest.raises(ValueError, match=r"\^"):
            parse(f"2 {opening}u + 1{other}", "u")
