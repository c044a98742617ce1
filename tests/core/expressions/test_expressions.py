import cmath
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.making import pixel_centres
from visualiser.core.expressions.calculus import differential
from visualiser.core.expressions.glsl import code_of
from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import FUNCTIONS, evaluate
from visualiser.rendering.gl.gpu import whole
from visualiser.rendering.gl.shader_source import source_of

Z = 0.7 - 0.4j
CALLS = [f"{name}(z + 0.1i)" for name in FUNCTIONS] + [
    "z^z",
    "z^-3",
    "2^z",
    "z^2.5",
    "(z+1)/(z-3i)",
]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2z + 3i", 2 * Z + 3j),
        ("-z^2", -(Z**2)),
        ("z**2**3", Z**8),
        ("2^-z", 2**-Z),
        ("z(z + 1)(z - 1)", Z * (Z + 1) * (Z - 1)),
        ("1/2z - 1 - 1", Z / 2 - 2),
        ("z^2i", Z**2j),
        ("2pi i SIN(Z)", 2j * cmath.pi * cmath.sin(Z)),
        ("z² − 1e-1×z", Z * Z - 0.1 * Z),
        ("sqrt(-4) + 2e", 2j + 2 * cmath.e),
    ],
)
def test_an_expression_means_what_it_does_on_paper(text, value):
    assert evaluate(parse(text, ["z"]), {"z": Z}) == pytest.approx(value)


def test_real_expressions_compare_and_decide():
    tree = parse("x >= 2 && !(x % 2 = 1) or max(x, -1) < 0", ["x"], real=True)
    assert evaluate(tree, {"x": np.arange(-1.0, 5)}, real=True).tolist() == [1, 0, 0, 1, 0, 1]


@pytest.mark.parametrize(
    ("text", "caret", "words"),
    [
        ("z^3 + sni(z)", "      ^", "Did you mean 'sin'?"),
        ("z^2 + (z", "      ^", "never closed"),
        ("z^2 + z)", "       ^", "no ( before it"),
        ("z^2 +", "     ^", "ends where"),
        ("z * / 2", "    ^", "in the place of '/'"),
        ("z 2", "  ^", "needs an operator"),
        ("z + 0,5", "     ^", "0.5"),
        ("z; discard", " ^", "cannot hold ';'"),
        ("z < 1", "  ^", "cannot hold '<'"),
        ("__import__('os')", "^", "no function"),
    ],
)
def test_a_mistake_has_a_caret_under_it(text, caret, words):
    with pytest.raises(ValueError, match=re.escape(words)) as error:
        parse(text, ["z"])
    assert str(error.value).splitlines()[1:] == [f"    {text}", f"    {caret}"]


@pytest.mark.parametrize("text", ["(" * 150 + "z", "-" * 300 + "z", "z+" * 900 + "z", "z" * 9000])
def test_a_huge_expression_is_refused_by_its_limit(text):
    with pytest.raises(ValueError, match="limit"):
        parse(text, ["z"])


@pytest.mark.parametrize("text", [*CALLS, "sin(z^2) / cosh(3z)"])
@pytest.mark.parametrize("direction", [1, 1j])
def test_a_differential_is_the_limit_of_differences(text, direction):
    tree = parse(text, ["z"])
    ahead, behind = (evaluate(tree, {"z": Z + h * direction}) for h in (1e-6, -1e-6))
    exact = evaluate(differential(tree, {"z": direction}), {"z": Z})
    assert exact == pytest.approx((ahead - behind) / 2e-6, abs=1e-7)


def test_the_shaders_functions_agree_with_numpys(renderer):
    gpu, size = renderer.gpu, (32, 32)
    surface = gpu.surface(size)
    for text in CALLS:
        code = code_of({"FORMULA": {"value.xy": parse(text, ["z"])}}, ["z"])
        main = "out vec4 value; void main() { vec2 z = gl_FragCoord.xy / 8.0 - 2.0; FORMULA }"
        vertex = source_of("screen.vert", {"DECLARE_CONSTANTS": "", "PASS_CONSTANTS": ""})
        program = gpu.context.program(
            vertex, source_of("include/complex.glsl", code.defines) + main
        )
        triangle = gpu.context.vertex_array(program, [])
        triangle.vertices = 3
        gpu.draw(triangle, surface.target, whole(size), {})
        expected = evaluate(parse(text, ["z"]), {"z": pixel_centres(0, 2, size)})
        found = surface.read(size)[::-1, :, :2] @ [1, 1j]
        assert found == pytest.approx(expected, rel=2e-5, abs=2e-6), text


pieces = st.sampled_from([*"z()+-*/^,.2i ", "sin(", "1e9", "secret", "**"]) | st.characters()


@given(st.lists(pieces, max_size=12).map("".join))
def test_any_text_is_refused_or_gives_glsl_with_none_of_its_words(text):
    with suppress(ValueError):
        tree = parse(text, ["z", "secret"])
        code = code_of({"FORMULA": {"z": differential(tree, {"z": 1}), "y": tree}}, ["z"])
        words = set(re.findall(r"\b[a-z_]+\b", code.macros["FORMULA"]))
        assert {word for word in words if not word.startswith("c_")} <= {*"xyz", "constants"}
