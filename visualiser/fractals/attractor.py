"""Strange attractors: where the orbits of a map of the plane, or of a flow in space, gather.

Many orbits begin near one point, and their points are drawn as a density. This kind is written
with the kit alone, as a plugin would be.
"""

from functools import lru_cache
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from visualiser.kit import (
    Bounds,
    Camera,
    Figure,
    Formulas,
    Fractal,
    InputError,
    Moment,
    density,
    parameter,
)

Points = NDArray[np.float32]
Triple = tuple[float, float, float]

_TURN = "(0.4 - 6 / (1 + x^2 + y^2))"
_MIRA = "(mu {0} + 2 (1 - mu) {0}^2 / (1 + {0}^2))"
_MIRA_X = f"(y + a (1 - b y^2) y + {_MIRA.format('x')})"

# A map has two formulas, and a flow three.
SYSTEMS: dict[str, tuple[tuple[str, ...], dict[str, float]]] = {
    "clifford": (
        ("sin(a y) + c cos(a x)", "sin(b x) + d cos(b y)"),
        {"a": -1.4, "b": 1.6, "c": 1.0, "d": 0.7},
    ),
    "de-jong": (
        ("sin(a y) - cos(b x)", "sin(c x) - cos(d y)"),
        {"a": 1.4, "b": -2.3, "c": 2.4, "d": -2.1},
    ),
    "henon": (("1 - a x^2 + y", "b x"), {"a": 1.4, "b": 0.3}),
    "ikeda": (
        (f"1 + u (x cos{_TURN} - y sin{_TURN})", f"u (x sin{_TURN} + y cos{_TURN})"),
        {"u": 0.9},
    ),
    "gumowski-mira": (
        (_MIRA_X, f"{_MIRA.format(_MIRA_X)} - x"),
        {"a": 0.008, "b": 0.05, "mu": -0.496},
    ),
    "lorenz": (
        ("sigma (y - x)", "x (rho - z) - y", "x y - beta z"),
        {"sigma": 10.0, "rho": 28.0, "beta": 8 / 3},
    ),
    "aizawa": (
        (
            "(z - b) x - d y",
            "d x + (z - b) y",
            "c + a z - z^3 / 3 - (x^2 + y^2) (1 + e z) + f z x^3",
        ),
        {"a": 0.95, "b": 0.7, "c": 0.6, "d": 3.5, "e": 0.25, "f": 0.1},
    ),
}
System = Literal["clifford", "de-jong", "henon", "ikeda", "gumowski-mira", "lorenz", "aizawa"]

_MAP = {"next_x": "x", "next_y": "y"}  # each key, and its formula if no system gives one
_FLOW = {"dx_dt": "0", "dy_dt": "0", "dz_dt": "0"}
_BATCH = 2**16  # points, which fit the processor's cache
# Multiples of these fill a cube more evenly than random points do, which leaves less grain.
_EVEN_STRIDES = np.array([[2**0.5], [(1 + 5**0.5) / 2], [3**0.5], [7**0.5]])
_FAR = 1e6  # an orbit beyond this has escaped
_LONGEST_CYCLE = 64  # points; an attractor of no more than these has collapsed


class Attractor(Fractal):
    """The strange attractor of a map of the plane, or of a flow in space."""

    kind = "attractor"
    family = "Order and chaos"
    leading = ("system", "parameters", "colour_by", "brightness")

    system: System = parameter("clifford", "Gives the formulas and parameters that are left out.")
    next_x: str = parameter("", "A map's next x, from x, y and the parameters.", unit="code")
    next_y: str = parameter("", "A map's next y.", unit="code")
    dx_dt: str = parameter("", "How fast a flow's x changes, from x, y and z.", unit="code")
    dy_dt: str = parameter("", "How fast a flow's y changes.", unit="code")
    dz_dt: str = parameter("", "How fast a flow's z, which points up, changes.", unit="code")
    parameters: dict[str, float] = parameter(
        {},
        "Named numbers for the formulas, which can be keyframed as fractal.parameters.NAME.",
        form="a table such as {a = 1.4, b = 0.3}",
    )
    time_step: float = parameter(0.01, "The time between a flow's points.", 1e-5, 1, steady=True)
    start: Triple = parameter(
        (0.1, 0.1, 0.1), "Where orbits begin. A map has no z.", form="[x, y, z]", steady=True
    )
    spread: Triple = parameter(
        (0.1, 0.1, 0.1), "How far to either side of that.", form="[x, y, z]", steady=True
    )
    warm_up: int = parameter(
        2000, "Steps of each orbit before it is drawn.", 0, 50_000, steady=True
    )
    steps: int = parameter(8192, "Steps of each orbit that are drawn.", 1, 50_000, steady=True)
    points: int = parameter(30_000_000, "How many points in all.", 1, 4_000_000_000, steady=True)
    colour_by: Literal["speed", "direction"] = parameter(
        "speed", "The length of the step to a point, or how far to the right it heads."
    )
    brightness: float = parameter(1.0, "How bright the thinly covered parts are.", 0.01, 100)

    def check(self) -> None:
        for key in ("start", "spread"):
            if max(map(abs, getattr(self, key))) > _FAR / 100:
                raise InputError(f"{key}: must be three numbers from -10,000 to 10,000.")
        if any(abs(value) > 1e9 for value in self.parameters.values()):
            raise InputError("parameters: each must be a number from -1e9 to 1e9.")
        self._orbits().formulas()

    def drawn_from(self, seed: int) -> Self:
        """With the system's parameters, so that the panel shows them."""
        used = self._orbits().formulas().parameters
        return self.model_copy(update={"parameters": used | self.parameters})

    def idle(self) -> set[str]:
        if self.dx_dt or self.dy_dt or self.dz_dt:
            return {*_MAP}
        return set() if self._is_flow() else {"time_step"}

    def for_thumbnail(self) -> Self:
        return self.model_copy(update={"points": min(self.points, 2_000_000)})

    def warnings(self) -> list[str]:
        fate = _surveyed(self._orbits()).fate
        return [f"{fate}, so only their first steps are drawn. Try other values."] if fate else []

    def tally(self, moment: Moment, camera: Camera) -> str:
        return _surveyed(self._orbits()).fate

    def response(self) -> dict[str, str]:
        """The camera sways and the veils flare. A nudge to a parameter could collapse them."""
        sway = "view.yaw" if self._is_flow() else "view.rotation"
        return {
            sway: f"value + {20 if self._is_flow() else 6} sin(flow / 4)",
            "view.radius": "value / (1 + 0.03 bass)",
            "fractal.brightness": "value (1 + 0.7 bass)",
            "colour.shift": "value + 0.15 sin(flow / 3) + 0.06 treble",
        }

    def bounds(self, moment: Moment) -> Bounds:
        return _surveyed(self._orbits()).bounds

    def figure(self, moment: Moment, camera: Camera) -> Figure:
        survey = _surveyed(self._orbits())
        sample = survey.by_speed if self.colour_by == "speed" else survey.by_direction
        return density(sample, moment, self.points, self.brightness)

    def _is_flow(self) -> bool:
        if self.dx_dt or self.dy_dt or self.dz_dt:
            return True
        return len(SYSTEMS[self.system][0]) == 3 and not (self.next_x or self.next_y)

    def _orbits(self) -> "_Orbits":
        named, values = SYSTEMS[self.system]
        texts = _FLOW if self._is_flow() else _MAP
        if len(named) == len(texts):
            texts = dict(zip(texts, named, strict=True))
        return _Orbits(
            tuple((key, getattr(self, key) or text) for key, text in texts.items()),
            tuple((values | self.parameters).items()),
            self.time_step if self._is_flow() else 0.0,
            self.start[: len(texts)],
            self.spread[: len(texts)],
            self.warm_up,
            self.steps,
        )


class _Orbits(NamedTuple):
    """All that decides where the points fall."""

    texts: tuple[tuple[str, str], ...]
    values: tuple[tuple[str, float], ...]
    time_step: float  # 0 for a map
    start: tuple[float, ...]
    spread: tuple[float, ...]
    warm_up: int
    steps: int

    def formulas(self) -> Formulas:
        return Formulas(dict(self.texts), "xyz"[: len(self.texts)], dict(self.values))

    def batch(self, random: np.random.Generator) -> tuple[Points, Points]:
        """Steps x orbits x axes of points, and of the moves that led to them."""
        count = 16 * max(_BATCH // 16 // (self.steps + self.warm_up // 4), 1)
        shares = random.random((4, 1)) + _EVEN_STRIDES * np.arange(count)
        lags, *places = (shares - np.floor(shares)).astype(np.float32)
        offsets = _bell(np.array(places[: len(self.start)]))
        starts = np.array(self.start)[:, None] + np.array(self.spread)[:, None] * offsets
        path = self.formulas().orbits(starts.T, self.warm_up + self.steps, self.time_step)
        path = path[self.warm_up :]
        if self.time_step:  # the picture's y is up, and its z points at the viewer
            path[..., 1], path[..., 2] = path[..., 2].copy(), -path[..., 1]
        points = path[1:]
        moves = points - path[:-1]
        if self.time_step:  # each orbit lags by a part of a step, or their points would form ribs
            points -= moves * lags[:, None]
        return points, moves


class _Survey(NamedTuple):
    """What one batch tells of all the others."""

    orbits: _Orbits
    bounds: Bounds
    slow: float  # the lengths of the moves that have the tones 0 and 1
    fast: float
    fate: str  # what has gone wrong, if anything

    def by_speed(self, random: np.random.Generator) -> tuple[Points, ArrayLike]:
        points, moves = self.orbits.batch(random)
        return points, (_lengths(moves) - self.slow) / (self.fast - self.slow)

    def by_direction(self, random: np.random.Generator) -> tuple[Points, ArrayLike]:
        points, moves = self.orbits.batch(random)
        return points, (moves[..., 0] / _lengths(moves) + 1) / 2


@lru_cache(16)
def _surveyed(orbits: _Orbits) -> _Survey:
    with np.errstate(all="ignore"):
        points, moves = orbits.batch(np.random.default_rng(0))
        kept = _lengths(points[-1]) < _FAR
        fate = _fate_of(points[len(points) // 2 :, kept], max(map(abs, orbits.spread)))
        if fate:
            orbits = orbits._replace(warm_up=0, steps=300 if orbits.time_step else 6)
            points, moves = orbits.batch(np.random.default_rng(0))
        elif not kept.all():  # the last steps of the others may be on their way out too
            points, moves = (each[: len(each) * 3 // 4 + 1, kept] for each in (points, moves))
        points = points.reshape(-1, len(orbits.start))[::13]  # a part of them tells enough
        speeds = _lengths(moves).ravel()[::13]
        distances = _lengths(points)
        near = distances < _FAR
        if fate and near.any():
            near &= distances <= 4 * np.median(distances[near])
    speeds = speeds[near & np.isfinite(speeds)]
    slow, fast = np.quantile(speeds, [0.02, 0.98]).tolist() if len(speeds) else (0.0, 1.0)
    points = points[near]
    if orbits.time_step and len(points):  # the view then turns about the mean, which is steady
        points = np.concatenate([points, 2 * points.mean(axis=0) - points])
    return _Survey(orbits, Bounds.around(points), slow, max(fast, slow * 1.01, 1e-30), fate)


def _fate_of(late: Points, spread: float) -> str:
    """From the late points of the orbits that have not escaped."""
    if not late.size:
        return "its orbits escape to infinity"
    points = late.reshape(-1, late.shape[-1])[-4096:]
    cell = 1e-3 * max(np.ptp(points, axis=0).max(), spread, 1e-2 * np.abs(points).max(), 1e-20)
    cells = len(np.unique(np.rint(points / cell) @ [1, 1e6, 1e12][: points.shape[1]]))
    if cells > min(_LONGEST_CYCLE, len(points) // 4):
        return ""
    return f"its orbits collapse onto {'one point' if cells == 1 else f'{cells} points'}"


def _bell(shares: Points) -> Points:
    """From even shares of 0 to 1, numbers from -1 to 1 that thin out towards both ends."""
    return np.sqrt(shares) - np.sqrt(1 - shares)


def _lengths(vectors: Points) -> Points:
    squares = np.einsum("...k,...k->...", vectors, vectors)
    return np.sqrt(squares, out=squares)
