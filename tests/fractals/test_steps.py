import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.live.playing import playing
from tests.making import difference, pixel_centres, reopened, scene_of
from visualiser import InputError
from visualiser.core.expressions.statements import lines_of, parse_statements
from visualiser.core.expressions.syntax import STEP_FUNCTIONS, evaluate
from visualiser.live.input.events import Pointer
from visualiser.rendering.shot import Shot

SIZE = (48, 36)
PHOENIX = {"step": "next = z^2 + c + a last; last = z; z = next", "parameters": {"a": -0.5}}
BRANCHES = """
if re(z) > 0.3 and not n == 2:
  z = z^2 + c  # a remark
else if im(z) < 0 || re(c) > 1
  z *= z; z += conj(c)
else
  z = fold(z)^2 + c
end
"""


def phoenix(z, last, c, n):
    return z * z + c - 0.5 * last


def branches(z, last, c, n):
    if z.real > 0.3 and n != 2:
        return z * z + c
    return (
        z * z + c.conjugate()
        if z.imag < 0 or c.real > 1
        else complex(abs(z.real), abs(z.imag)) ** 2 + c
    )


def count(step, c, most):
    z = last = 0j
    for n in range(1, most + 1):
        z, last = step(z, last, c, n), z
        if abs(z) > 100:
            return n
    return -1


@pytest.mark.parametrize("most", [60, 5000], ids=["shader", "doubles"])
@pytest.mark.parametrize(("fractal", "step"), [(PHOENIX, phoenix), ({"step": BRANCHES}, branches)])
def test_statements_count_as_a_plain_loop_does(renderer, fractal, step, most):
    scene = scene_of(
        "steps", {"center": [-0.3, 0.01], "radius": 1.3}, max_iterations=most, **fractal
    )
    found = renderer.data(Shot(scene, 0, SIZE))["iterations"]
    wanted = np.vectorize(lambda c: count(step, complex(c), most))(
        pixel_centres(-0.3 + 0.01j, 1.3, SIZE)
    )
    assert np.mean(found == wanted) > 0.985 and len(set(wanted.flat)) > 10 and -1 in wanted
    assert reopened(scene) == scene


def test_a_deep_view_is_that_of_the_same_formula_as_one_expression(renderer):
    view = {"center": ["-0.7756947268945", "0.1364694168979"], "radius": "1e-10"}
    scenes = (
        scene_of("steps", view, max_iterations=3000),
        scene_of("escape", view, max_iterations=3000, bailout=100),
    )
    ours, theirs = (renderer.data(Shot(each, 0, SIZE))["iterations"] for each in scenes)
    assert np.mean(ours == theirs) > 0.9 and len(set(ours.flat)) > 20


@pytest.mark.parametrize("name", ["phoenix", "magnet", "pearls"])
def test_the_shader_and_the_doubles_colour_alike(renderer, name, monkeypatch):
    shot = Shot(visualiser.load(name), 5, (96, 54))
    quick = renderer.pixels(shot)
    monkeypatch.setattr("visualiser.fractals.steps._MOST_IN_A_SHADER", 0)
    assert (
        difference(quick, renderer.pixels(shot)).max() > 0
        and difference(quick, renderer.pixels(shot)).mean() < 0.5
    )


@pytest.mark.parametrize("arithmetic", ["plain", "fractint"])
def test_every_function_has_the_value_that_numpy_gives(renderer, arithmetic):
    names = [
        *STEP_FUNCTIONS,
        "sin",
        "cos",
        "tan",
        "sinh",
        "cosh",
        "tanh",
        "log",
        "sqrt",
        "atan",
        "asin",
        "atanh",
    ]
    calls = [f"{f}(pixel, 0.3)" if f in ("min", "max") else f"{f}(pixel)" for f in names]
    lines = [*(f"sum = sum / 2 + {each}" for each in calls), "sum += pixel^(1 + i) + 7.031 % pixel"]
    finish = [*lines, "slot = 100 + 8 re(sum) + 5 im(sum)"]
    scene = scene_of(
        "steps",
        {"center": [0.4, 1.3], "radius": 0.6},
        finish=finish,
        arithmetic=arithmetic,
        max_iterations=5000,
    )
    values = {"pixel": pixel_centres(0.4 + 1.3j, 0.6, SIZE), "sum": 0}
    if arithmetic != "plain":  # its grid
        x, y = np.meshgrid(np.linspace(-0.4, 1.2, SIZE[0]), np.linspace(1.9, 0.7, SIZE[1]))
        values["pixel"] = x + 1j * y
    for name, value in parse_statements(finish, ["pixel", "sum", "slot"]):
        values[name] = evaluate(value, values)
    found = renderer.data(Shot(scene, 0, SIZE))["slots"]
    assert np.mean(found == values["slot"].real.astype(int)) > 0.99


def test_a_smooth_count_has_no_bands(renderer):
    scene = scene_of(
        "steps", {"center": [1.2, 0.8], "radius": 0.5}, finish="slot_ = 0; tone = count / 8"
    )
    row = renderer.pixels(Shot(scene.pinned("colour.palette", ("#000", "#fff")), 0, (400, 300)))[
        150, :, 1
    ]
    assert np.ptp(row) > 20 and np.abs(np.diff(row.astype(int))).max() <= 2


@pytest.mark.parametrize(
    ("fractal", "message"),
    [
        ({"step": "a = 1\nz = sni(z)"}, r"step: line 2: .*'sin'.*\n.*z = sni\(z\)\n +\^"),
        ({"start": "a = 1\nif a\nz = 2"}, "start: line 2: has an if with no end"),
        ({"step": "if z\nelse\nelse\nend"}, "line 3: has an else after the else"),
        ({"step": "z^2"}, "no statement"),
        ({"step": "n = 2"}, "cannot assign 'n'"),
        ({"step": "sin = 2"}, "already has a meaning"),
        ({"escape": "|w| > 2"}, "escape: there is no name 'w'"),
        ({"step": "if z\n" * 40}, "limit of 32"),
        ({"step": [f"v{k} = 1" for k in range(500)]}, "limit of 400"),
        ({"step": ["z = z + 1"] * 9000}, "limit of 60,000"),
    ],
)
def test_a_mistake_is_named_with_its_line(fractal, message):
    with pytest.raises(InputError, match=message):
        scene_of("steps", **fractal)


EXPRESSIONS = st.recursive(
    st.sampled_from(["z", "c", "2", "0.5", "(1 - 2i)", "(-3)"]),
    lambda parts: (
        st.builds(
            "({} {} {})".format, parts, st.sampled_from([*"+-*/^<%", "and", "or", "=="]), parts
        )
        | st.builds("({}({}))".format, st.sampled_from(["-", "not ", "sin", "norm"]), parts)
    ),
    max_leaves=8,
)


@given(EXPRESSIONS)
def test_statements_that_are_written_out_are_read_as_the_same(text):
    first = parse_statements([f"if c; z = {text}; elif z; else; z = 1; end"], "zc")
    second = parse_statements(lines_of(first), "zc")
    values = {"z": 0.3 + 0.7j, "c": -1.2 + 0.1j}
    one, other = (evaluate(each[0].branches[0].body[0].value, values) for each in (first, second))
    assert one == pytest.approx(other, nan_ok=True) or not np.isfinite(one)


def test_j_leads_into_a_julia_set_only_where_there_is_one():
    with playing(scene_of("steps", **PHOENIX), (64, 48)) as player:
        assert player.send(Pointer(30, 20), "j", "return").scene.fractal.julia
    with playing(scene_of("steps", start="z = pixel", step="z = z^2"), (64, 48)) as player:
        assert "inset" not in player.send("j").opened
