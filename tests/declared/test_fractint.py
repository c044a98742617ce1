"""Every function, type and mode that we read of Fractint's, against its definition there."""

import cmath
import math

import numpy as np
import pytest

from tests.declared.mathematics import meaning_of
from tests.declared.test_functions import last_values
from tests.formats.fractint.test_formulas import PIXELS, SIZE, VIEW, entry_loader, orbit
from visualiser.formats.fractint import colour_modes, frm_language, translation
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot

_AS_OURS = (
    "sin cos tan sinh cosh tanh asin atan asinh atanh exp log sqrt conj flip floor ceil trunc round"
)
FUNCTIONS = {
    **{name: lambda z, name=name: complex(meaning_of(name)(z)) for name in _AS_OURS.split()},
    "acos": lambda z: -1j * cmath.log(z + cmath.sqrt(z * z - 1)),
    "acosh": lambda z: cmath.log(z + cmath.sqrt(z * z - 1)),
    "sqr": lambda z: z * z,
    "real": lambda z: z.real,
    "imag": lambda z: z.imag,
    "cabs": abs,
    "abs": lambda z: complex(abs(z.real), abs(z.imag)),
    "cotan": lambda z: cmath.cos(z) / cmath.sin(z),
    "cotanh": lambda z: cmath.cosh(z) / cmath.sinh(z),
    # The cosine of its versions before 16, which had one sign wrong.
    "cosxx": lambda z: complex(
        math.cos(z.real) * math.cosh(z.imag), math.sin(z.real) * math.sinh(z.imag)
    ),
    "ident": lambda z: z,
    "recip": lambda z: 1 / z,
    "zero": lambda z: 0,
    "one": lambda z: 1,
}


@pytest.fixture
def entry(tmp_path):
    return entry_loader(tmp_path)


def defined(table, name):
    assert name in table, f"Say what {name} means in Fractint, in tests/declared/test_fractint.py."
    return table[name]


@pytest.mark.parametrize("name", frm_language.FUNCTIONS)
def test_a_function_has_fractints_value_by_its_name_and_as_fn1(gpu, entry, name):
    for called in ["fn1", *[name] * (name in frm_language._CALLED)]:
        scene = entry(f"function={name} corners=-2.13/1.91/-1.37/1.73", f"z = {called}(pixel):\n0")
        wanted = [defined(FUNCTIONS, name)(z) for z in last_values(gpu, scene, "pixel").tolist()]
        assert last_values(gpu, scene, "z") == pytest.approx(wanted, rel=1e-5, abs=1e-6)


P1, P2 = 0.3 + 0.2j, 1.3 + 0j
FN1, FN2 = cmath.sin, cmath.cos


def either(z):
    return FN1(z) if abs(z) ** 2 < P2.real else FN2(z)


def tims_error(z, c, last):
    """It used the real part after it had changed it, and one sign was wrong."""
    w, k = FN1(z), (c + P1) ** (c + P1 - 1)
    x = w.real * k.real - w.imag * k.imag
    return complex(x, x * k.imag - w.imag * k.real) + c


def mandelbrot_and_julia(names, step):
    """In the first, c is the pixel and z starts at c + p1. In the second, c is p1."""
    first, second = names.split()
    return {
        first: (lambda pixel: (pixel + P1, pixel, pixel), step),
        second: (lambda pixel: (pixel, P1, pixel), step),
    }


def from_pixel(step):
    return lambda pixel: (pixel, P1, 0), step


def as_mandelbrot(step):
    return lambda pixel: (pixel + P1, pixel, None), step


def magnet(z, c, last):
    return ((z * z + c - 1) / (2 * z + c - 2)) ** 2


def spider(z, c, last):
    """Each step has moved c to c / 2 + z."""
    return z * z + (c if last is None else c / 2 + z)


# The first z, c and last z of a pixel; and the next z from those.
TYPES = {
    **mandelbrot_and_julia("mandel julia", lambda z, c, _: z * z + c),
    **mandelbrot_and_julia("manzpower julzpower", lambda z, c, _: z**P2 + c),
    **mandelbrot_and_julia("mandel(fn||fn) julia(fn||fn)", lambda z, c, _: either(z) + c),
    **mandelbrot_and_julia("manlam(fn||fn) lambda(fn||fn)", lambda z, c, _: c * either(z)),
    **mandelbrot_and_julia(
        "barnsleym1 barnsleyj1", lambda z, c, _: (z - 1 if z.real >= 0 else z + 1) * c
    ),
    **mandelbrot_and_julia(
        "barnsleym2 barnsleyj2",
        lambda z, c, _: (z - 1 if z.real * c.imag + c.real * z.imag >= 0 else z + 1) * c,
    ),
    **mandelbrot_and_julia("manowar manowarj", lambda z, c, last: z * z + last + c),
    "fn(z)+fn(pix)": as_mandelbrot(lambda z, c, _: FN1(z) + P2 * FN2(c)),
    "manfn+zsqrd": as_mandelbrot(lambda z, c, _: FN1(z) + z * z + c),
    "tim's_error": as_mandelbrot(tims_error),
    "spider": as_mandelbrot(spider),
    "fn*z+z": from_pixel(lambda z, *_: P1 * FN1(z) * z + P2 * z),
    "fn+fn": from_pixel(lambda z, *_: P1 * FN1(z) + P2 * FN2(z)),
    "fn*fn": from_pixel(lambda z, *_: FN1(z) * FN2(z)),
    "sqr(1/fn)": from_pixel(lambda z, *_: FN1(z) ** -2),
    "lambda": from_pixel(lambda z, *_: P1 * z * (1 - z)),
    "phoenix": from_pixel(lambda z, _, last: z * z + P1.real + P1.imag * last),
    "magnet1m": (lambda pixel: (P1, pixel, 0), magnet),
    "magnet1j": from_pixel(magnet),
    "newton": from_pixel(lambda z, *_: z - (z**3 - 1) / (3 * z * z)),
    "newtbasin": from_pixel(lambda z, *_: z - (z**3 - 1) / (3 * z * z)),
}


@pytest.mark.parametrize("name", translation.built_in_types())
@pytest.mark.slow
def test_a_built_in_type_takes_fractints_first_two_steps(gpu, entry, name):
    is_newton = name.startswith("newt")
    params = "3" if is_newton else f"{P1.real}/{P1.imag}/{0 if name == 'phoenix' else P2.real}/0"
    scene = entry(
        f"type={name} params={params} function=sin/cos corners=-1.2/1.3/-0.7/1.1 maxiter=3"
    )
    scene = scene.pinned("fractal.escape", "0")
    start, step = defined(TYPES, name)
    wanted = []
    for pixel in last_values(gpu, scene, "pixel").tolist():
        z, c, last = start(pixel)
        wanted.append(step(step(z, c, last), c, z))
    found = last_values(gpu, scene, "x" if is_newton else "z")
    # Newton's method stops near a root.
    assert np.isclose(found, wanted, rtol=1e-3).mean() > (0.7 if is_newton else 0.99)


BAILOUT_TESTS = {
    "mod": lambda x, y: x * x + y * y >= 4,
    "real": lambda x, y: abs(x) >= 2,
    "imag": lambda x, y: abs(y) >= 2,
    "or": lambda x, y: abs(x) >= 2 or abs(y) >= 2,
    "and": lambda x, y: abs(x) >= 2 and abs(y) >= 2,
    "manh": lambda x, y: abs(x) + abs(y) >= 2,
    "manr": lambda x, y: abs(x + y) >= 2,
}


@pytest.mark.parametrize("name", translation._BAILOUT_TESTS)
def test_a_test_of_bailout_has_fractints_shape(gpu, entry, name):
    scene = entry(f"type=mandel bailoutest={name} corners=-1.7/1.6/-1.4/1.5 maxiter=2")
    wanted = [defined(BAILOUT_TESTS, name)(z.real, z.imag) for z in last_values(gpu, scene, "z")]
    assert (last_values(gpu, scene, "escaped") == wanted).all() and len(set(wanted)) == 2


def last_near(points):
    """The last squared modulus below the proximity of 0.5, as a share of that."""
    return next((abs(z) ** 2 / 0.5 for z in points[:0:-1] if abs(z) ** 2 < 0.5), 0)


def nearest(points):
    return min(range(1, len(points)), key=lambda n: abs(points[n]))


def crossing(points):
    """Green near the y axis, and yellow near the x axis."""
    near = (z for z in points[1:] if min(abs(z.real), abs(z.imag)) < 0.5)
    return next((2 if abs(z.real) < 0.5 else 6 for z in near), 50)


# A slot, from the count and the orbit's points.
OUTSIDE = {
    "real": lambda n, points: n + int(points[-1].real) + 7,
    "imag": lambda n, points: n + int(points[-1].imag) + 7,
    "summ": lambda n, points: n + int(points[-1].real + points[-1].imag),
    "mult": lambda n, points: n * points[-1].real / points[-1].imag,
    "atan": lambda n, points: abs(math.degrees(cmath.phase(points[-1]))),
    "tdis": lambda n, points: np.abs(np.diff(points[:-1])).sum(),
    "fmod": lambda n, points: 256 * last_near(points),
}
INSIDE = {
    "maxiter": lambda n, points: 50,
    "epsiloncross": lambda n, points: crossing(points),
    "bof60": lambda n, points: 75 * min(map(abs, points)),
    "bof61": lambda n, points: nearest([0, *points[:-1]]) + 1,
    "zmag": lambda n, points: 25 * abs(points[-1]) ** 2 + 1,
    "fmod": OUTSIDE["fmod"],
    "atan": OUTSIDE["atan"],
}


@pytest.mark.parametrize(
    ("side", "name"),
    [("outside", name) for name in colour_modes._OUTSIDE]
    + [("inside", name) for name in colour_modes._INSIDE],
)
@pytest.mark.slow
def test_a_mode_of_colouring_gives_fractints_slots(gpu, entry, side, name):
    most = 50 if side == "inside" else 255
    scene = entry(f"type=mandel maxiter={most} proximity=0.5 {VIEW} {side}={name}")
    found = Renderer(gpu).data(Shot(scene, scene.duration, SIZE))["slots"]
    mode = defined(INSIDE if side == "inside" else OUTSIDE, name)
    agreeing = []
    for pixel, slot in zip(PIXELS.ravel().tolist(), found.flat, strict=True):
        points = orbit(pixel, most=most)
        if (abs(points[-1]) < 2) == (side == "inside"):
            wanted = int(mode(len(points) - 1, points))
            if side == "inside" or 0 < wanted <= most:  # the others depend on its version
                agreeing.append(slot == wanted)
    assert len(agreeing) > 20 and np.mean(agreeing) > 0.97


def logarithmic(count, way, most):
    """Counts up to `way` share a slot, the next have one each, and the rest are squeezed in."""
    flat = abs(way) if abs(way) > 1 else 0
    above = count - flat
    if way == -1:
        return int(255 * math.log(count) / math.log(most)) + 1
    if way < -1:
        factor = 254 / math.sqrt(most - flat)
        return 1 if above <= 0 else int(min(above, factor * math.sqrt(above))) + 1
    if above <= 1:
        return 1
    level = (254 if flat else 255) * math.log(above) / math.log(most - flat)
    return above + bool(flat) if above <= level else int(level) + 1


@pytest.mark.parametrize("way", [1, 20, -1, -20])
@pytest.mark.slow
def test_each_logarithmic_map_gives_every_count_its_slot(gpu, entry, way):
    formula = "k = k + 1, k < real(scrnpix) + 32 * imag(scrnpix) + 1"
    scene = entry(f"maxiter=900 logmap={way}", formula)
    data = Renderer(gpu).data(Shot(scene, scene.duration, SIZE))
    assert data["iterations"].ravel().tolist() == list(range(1, 769))
    assert data["slots"].ravel().tolist() == [logarithmic(n, way, 900) for n in range(1, 769)]


@pytest.mark.parametrize("parts", [2**k for k in range(1, 9)])
@pytest.mark.slow
def test_a_decomposition_gives_each_sector_its_slot(gpu, entry, parts):
    scene = entry(f"decomp={parts} {VIEW}", "z = pixel, 0")
    sectors = np.floor(np.angle(PIXELS) / math.tau % 1 * parts)
    found = Renderer(gpu).data(Shot(scene, scene.duration, SIZE))["slots"]
    assert np.mean(found == sectors + (parts < 256)) > 0.99
