"""All that `perturbation.glsl` needs for a view, and the references that are kept for it."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core.drawables import Tables
from visualiser.core.geometry.camera import ROUGH, Camera, Point
from visualiser.core.runtime.caches import cached
from visualiser.core.runtime.tasks import holding
from visualiser.fractals.escape.formula import Family
from visualiser.fractals.escape.perturbation.bla import skip_tables
from visualiser.fractals.escape.perturbation.reference import (
    EXPONENTS,
    GAIN,
    MANTISSAS,
    OrbitSpec,
    ReferenceOrbit,
    scaled_points,
)
from visualiser.fractals.escape.perturbation.series import advance_series
from visualiser.fractals.shared.kind import Moment

# An orbit's gain is log2 of the factor by which it has magnified a change of its start.
_INSIDE = -6.0  # a gain this far below that of any slow passage means that a cycle has caught it
_BEYOND = 20.0  # a reference goes on until its gain is this much lower still
_SPARE_BITS = 64
_FARTHEST = 12.0  # radii from the centre, for a reference that a draft borrows


class _Tolerances(NamedTuple):
    """The errors allowed. Where the set is dense, a millionth of a pixel changes a count."""

    sensitivity: float  # how far z must move for a radius across the view, for plain floats to do
    per_drift: float  # and further, for each unit by which the orbit magnifies c's rounding
    series: float  # the tolerance of the series
    slack: int  # bits of the bilinear approximation's tolerance that are given up
    folds: bool  # whether the series may fold


_EXACT = _Tolerances(4.0, 0.2, 2.0**-24, 0, False)
_DRAFT = _Tolerances(0.005, 0.001, 2.0**-16, 8, True)
_TERMS = 12
_MORE_TERMS = 36  # each fold doubles the power of the term that matters most
_MOST_ROUNDS = 8  # of the reference, that a series follows
# Points spread over the view, but for the small part round the reference that may be folded.
_PROBES = np.outer(np.linspace(0.12, 1, 12), np.exp(1j * np.arange(24) * math.tau / 24)).ravel()


class Perturbation(NamedTuple):
    uniforms: dict[str, Any]
    tables: Tables  # none if the series alone brings every pixel far enough
    exact: bool  # False if it made do with what was at hand


@dataclass(frozen=True)
class _Target:
    """What a reference is made for."""

    spec: OrbitSpec
    point: Point  # the spec's c, or the start of a Julia set's orbit
    julia: bool


class Reference:
    """The critical orbit and, for a Julia set, the orbit of one pixel after it."""

    def __init__(self, target: _Target) -> None:
        self.target = target
        self.complete = False
        self.floor = _INSIDE
        self._lock = Lock()
        self._orbits = [ReferenceOrbit(target.spec, None, _INSIDE - _BEYOND)]

    def advance(self, moment: Moment) -> bool:
        """Works until the moment's deadline, and says whether the reference is complete."""
        with holding(self._lock):
            while not self.complete and self._orbits[-1].advance(moment):
                if self.target.julia and len(self._orbits) == 1:
                    self._begin_pixels_orbit()
                else:
                    self.complete = True
        return self.complete

    def _begin_pixels_orbit(self) -> None:
        # A Julia set has an inside only if the critical orbit is drawn into a cycle. Any orbit
        # loses gain near 0, but by no more than the critical orbit then makes up.
        critical = self._orbits[0]
        most_gain = self.target.spec.family.power * critical.rows()[:, GAIN].max()
        self.floor = _INSIDE - most_gain if critical.caught else -1e30
        self._orbits.append(
            ReferenceOrbit(self.target.spec, self.target.point, 2 * self.floor - _BEYOND)
        )

    def serves(self, target: _Target, camera: Camera) -> bool:
        """Whether this reference is good enough for a draft of a view that it was not made for."""
        own = self.target.spec
        wanted = target.spec
        ended = all(orbit.ended for orbit in self._orbits)
        return (
            self.complete
            and (self.target.julia, own.family, own.limit)
            == (target.julia, wanted.family, wanted.limit)
            and (not target.julia or own.c == wanted.c)
            and own.bits >= _bits(camera, own.family, target.julia) - _SPARE_BITS // 2
            and (ended or own.length >= wanted.length // 2)
            and abs(camera.radii_to(self.target.point)) < _FARTHEST
        )

    @cached_property
    def ends(self) -> list[int]:
        return (np.cumsum([len(orbit.rows()) for orbit in self._orbits]) - 1).tolist()

    @cached_property
    def rows(self) -> NDArray[np.float64]:
        return np.concatenate([orbit.rows() for orbit in self._orbits])

    @cached_property
    def points(self) -> tuple[NDArray[np.complex128], NDArray[np.int64]]:
        return scaled_points(self.rows)

    @cached_property
    def tables(self) -> tuple[int, Tables]:
        leaves, skips = skip_tables(self.rows, self.target.spec.family, self.ends)
        plain = np.zeros((len(self.rows) + 4, 2))
        mantissas, exponents = self.rows[:, MANTISSAS], self.rows[:, EXPONENTS]
        plain[:-4] = np.ldexp(mantissas, np.minimum(exponents, 120).astype(np.int32))
        successors = np.column_stack([plain[1:-1], plain[2:]]).astype(np.float32)
        reference = self.rows[:, :GAIN].astype(np.float32)
        return leaves, {"reference": reference, "successors": successors, **skips}

    @cached_property
    def drift(self) -> float:
        """How many times over an orbit can feel the rounding of c.

        The critical orbit tells, for as long as a rounded c would still follow it.
        """
        gains = self.rows[1 : self.ends[0] + 1, GAIN]
        return float(np.exp2(-np.maximum(gains[np.maximum.accumulate(gains) < 24], -30)).sum())


_reference_of = cached(keep=3)(Reference)


def perturbation_of(
    family: Family,
    julia: Point | None,
    max_iterations: int,
    bailout: float,
    camera: Camera,
    moment: Moment,
    patterned: bool,
) -> Perturbation | None:
    """What the shader needs; None if the reference is not ready by the moment's deadline.

    Stripes and traps are `patterned`: they need an orbit's last steps, which a series or a draft's
    longer skips would jump."""
    c = julia or camera.center
    # Beyond this an orbit is plainly on its way out.
    reach = math.ceil(math.hypot(*map(float, c)) ** (1 / family.power)) if julia else 1
    limit = min(bailout, 2.0 * (reach + 1) if family.power < 4 else reach + 1.0)
    bits = _rounded_up(_bits(camera, family, julia is not None))
    spec = OrbitSpec(family, c, bits, 2 ** math.ceil(math.log2(max_iterations)), limit)
    target = _Target(spec, camera.center, julia is not None)
    reference = _reference_for(target, camera, moment)
    if reference is None:
        return None
    with_series = not patterned and family.fold == "none"
    postponed = with_series and moment.hurried and not advance_series.ready()
    leaves, tables = reference.tables
    tolerances = _DRAFT if moment.draft else _EXACT
    sensitive = max(tolerances.sensitivity, tolerances.per_drift * reference.drift)
    # A higher power flattens more of the plane round 0, where rounding costs the most.
    sensitive *= max(min(camera.size) / 1000, 1) * (family.power - 1) ** 3
    steps = max_iterations if with_series and not postponed else 0
    opening, sensitivity = _opening(reference, camera, steps, tolerances, _TERMS)
    if steps and tolerances.folds and family.power == 2 and sensitivity < sensitive / 30:
        opening, sensitivity = _opening(reference, camera, steps, tolerances, _MORE_TERMS)
    uniforms = {
        **opening,
        "orbit_ends": (reference.ends[0], reference.ends[-1]),
        "skip_leaves": leaves,
        "slack": 0 if patterned or family.fold == "absolute" else tolerances.slack,
        "thresholds": (limit**2, min(sensitive, 1e9) ** 2, reference.floor),
    }
    exact = reference.target == target and not (postponed or moment.draft)
    return Perturbation(uniforms, tables if sensitivity < sensitive else {}, exact)


def _reference_for(target: _Target, camera: Camera, moment: Moment) -> Reference | None:
    kept = _reference_of.kept()
    stand_in = next((each for each in kept if each.serves(target, camera)), None)
    if stand_in:
        _reference_of(stand_in.target)  # so that unfinished ones do not push it out
    if (
        moment.draft
        and stand_in
        and not any(each.target == target and each.complete for each in kept)
    ):
        return stand_in
    own = _reference_of(target)
    return own if own.advance(moment) else stand_in


def _opening(
    reference: Reference, camera: Camera, most_steps: int, tolerances: _Tolerances, terms: int
) -> tuple[dict[str, Any], float]:
    """Where the shader takes each orbit up, and the least sensitivity in the view by then."""
    target = reference.target
    offset = -camera.radii_to(target.point)
    reach = 1.05 * abs(camera.reach) + abs(offset)
    mantissa, radius_exponent = _binary(camera.radius)
    m, n = (reference.ends[0] + 1, 0) if target.julia else (1, 1)
    series = np.zeros(terms + 1, complex)
    exponent = radius_exponent
    series[1] = mantissa * reach
    points, exponents = reference.points
    power = target.spec.family.power
    folds = tolerances.folds and power == 2
    added = (0j if target.julia else complex(series[1]), radius_exponent)
    rules = (power, target.spec.limit, tolerances.series, folds, *added)
    for rounds_left in reversed(range(_MOST_ROUNDS if most_steps else 0)):
        end = reference.ends[0] if m <= reference.ends[0] else reference.ends[-1]
        run = slice(m, min(m + most_steps - n, end) + 1)
        steps, exponent = advance_series(points[run], exponents[run], *rules, series, exponent)
        m += steps
        n += steps
        if not (folds and rounds_left and m == end and exponents[m] <= exponent):
            break
        # The reference has come back to 0, so the pixels begin it again.
        series[0] += points[m] * 2.0 ** max(int(exponents[m]) - exponent, -1000)
        m = 0
    slopes = series[1:] * np.arange(1, terms + 1) / reach
    least = abs(slopes[0]) - np.abs(slopes[1:]).sum()
    gain = reference.rows[m, GAIN]
    if folds and least < 0.4 * abs(slopes[0]):
        least = np.quantile(np.abs(np.polyval(slopes[::-1], _PROBES)), 0.05)
        gain = max(gain, exponent - radius_exponent)  # the reference's may be far below the pixels'
    point = points[m] * 2.0 ** min(int(exponents[m]), 120)
    return {
        "opening_point": (point.real, point.imag),
        "series": [(term.real, term.imag) for term in series.tolist()],
        "series_scale": 1 / reach,
        "opening": (m, n, exponent),
        "opening_gain": gain,
        "reference_offset": (offset.real, offset.imag),
        "radius_mantissa": mantissa,
        "radius_exponent": radius_exponent,
    }, math.ldexp(least, exponent)


def _bits(camera: Camera, family: Family, julia: bool) -> int:
    """The bits that a reference needs. One step of a Julia set raises distances to the power."""
    return math.ceil(camera.depth * math.log2(10)) * (family.power if julia else 1) + _SPARE_BITS


def _rounded_up(bits: int) -> int:
    """Bits rounded up in coarse steps, so that the frames of a zoom share a reference."""
    step = max(2 ** (bits.bit_length() - 3), 64)
    return -(-bits // step) * step


def _binary(value: Decimal) -> tuple[float, int]:
    exponent = round(value.adjusted() * math.log2(10))
    mantissa, rest = math.frexp(ROUGH.divide(value, ROUGH.power(2, exponent)))
    return mantissa, exponent + rest
