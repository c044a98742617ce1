"""Where z starts. The textbook picture of a formula follows a critical point, where its slope is 0,
since every cycle that attracts draws one in."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from visualiser.core.expressions.calculus import differential, is_analytic, substituted
from visualiser.core.expressions.syntax import Tree, call, evaluate, names_in

_TRIAL_CS = np.array([0.31 + 0.17j, -0.43 + 0.29j])
_GUESSES = np.outer([0.3, 0.7, 1.5, 3], np.exp(1j * (0.1 + np.arange(6)))).ravel()


def natural_start(step: Tree, names: tuple[str, ...]) -> Tree:
    """The first z: 0 if that leads anywhere, or else a critical point if one is found, or c."""
    trial = _trial_values(names)
    if moves_from_zero(step, names):
        return 0
    if not is_analytic(step, "z"):
        return "c"
    slope = differential(step, {"z": 1})
    bend = differential(slope, {"z": 1})
    if bend != 0 and "z" not in names_in(bend):  # a parabola
        candidates: list[Tree] = [substituted(call("negate", call("/", slope, bend)), {"z": 0})]
    else:
        other = {name: 1.3 * value for name, value in trial.items()}
        points = critical_points(step, tuple(trial.items()))
        candidates = [z for z in points if is_critical(step, z, other)]
    return next((start for start in candidates if _moves(step, start, trial)), "c")


@lru_cache(maxsize=16)
def moves_from_zero(step: Tree, names: tuple[str, ...]) -> bool:
    return _moves(step, 0, _trial_values(names))


@lru_cache(maxsize=16)
def box_round(step: Tree, start: Tree, power: float) -> tuple[float, float, float, float] | None:
    """The set's left, bottom, right and top, by trial. None if it is not within 8 of the origin."""
    side = np.linspace(-8, 8, 65)
    values = {"c": side + 1j * side[:, None], "power": complex(power)}
    z = evaluate(start, values)
    for _ in range(12):
        z = evaluate(step, {**values, "z": z})
    kept = np.asarray(values["c"])[np.abs(z) < 100]
    if not len(kept) or max(np.abs(kept.real).max(), np.abs(kept.imag).max()) > 7:
        return None
    x, y = kept.real, kept.imag
    return x.min() - 0.2, y.min() - 0.2, x.max() + 0.2, y.max() + 0.2


def start_warning(step: Tree, start: Tree, values: Mapping[str, complex]) -> str | None:
    if not is_analytic(step, "z") or is_critical(step, start, values):
        return None
    points = critical_points(step, tuple(values.items()))
    # At a pole, as at infinity, the slope does not tell.
    if not points or not np.isfinite(_after(step, start, values)).all():
        return None
    fixed = next((z for z in points if is_critical(step, z, values)), None)
    written = (
        f"{fixed:.12g}".replace("j", "i") if fixed and fixed.imag else f"{(fixed or 0).real:.12g}"
    )
    advice = "Set start to one" if fixed is None else f'Set start = "{written}"'
    return (
        f"z starts at {start}, which is not a critical point of the formula."
        f' {advice} for the textbook picture, or start = "{start}" to keep this one.'
    )


def is_critical(step: Tree, start: Tree, values: Mapping[str, complex]) -> bool:
    """Whether the formula's slope is 0 at this start, whatever c is."""
    return bool((np.abs(_after(differential(step, {"z": 1}), start, values)) < 1e-9).all())


@lru_cache(maxsize=16)
def critical_points(step: Tree, values: tuple[tuple[str, complex], ...]) -> list[complex]:
    """Some critical points for one c, by Newton's method. The nearest to 0 comes first."""
    slope = differential(step, {"z": 1})
    correction = call("/", slope, differential(slope, {"z": 1}))
    z = _GUESSES
    for _ in range(80):
        change = evaluate(correction, {**dict(values), "z": z, "c": _TRIAL_CS[0]}) + 0 * z
        z = z - np.where(np.isfinite(change), change, 0)
    flat = np.abs(evaluate(slope, {**dict(values), "z": z, "c": _TRIAL_CS[0]}) + 0 * z) < 1e-9
    found = z[flat & ~(np.abs(change) > 1e-9) & (np.abs(z) < 20)]
    tidy = [complex(*(_tidied(part) for part in (each.real, each.imag))) for each in found]
    return sorted(tidy, key=lambda z: (round(abs(z), 6), -round(z.real, 6), -z.imag))


def _tidied(number: float) -> float:
    return round(number, 6) + 0.0 if abs(number - round(number, 6)) < 1e-10 else number


def _trial_values(names: tuple[str, ...]) -> dict[str, complex]:
    # Any parameter may be an exponent, and one below 1 would make z^power singular at 0.
    return {name: 2.37 + 0.1 * place + 0j for place, name in enumerate(("power", *names))}


def _after(tree: Tree, start: Tree, values: Mapping[str, complex]) -> NDArray[np.complex128]:
    """The tree's value at the start, for each trial c."""
    known = {**values, "c": _TRIAL_CS}
    return evaluate(tree, {**known, "z": evaluate(start, known) + 0 * _TRIAL_CS}) + 0 * _TRIAL_CS


def _moves(step: Tree, start: Tree, values: Mapping[str, complex]) -> bool:
    """Whether the orbit from this start is finite, and depends on c."""
    if not np.isfinite(_after(differential(step, {"z": 1}), start, values)).all():
        return False
    z = _after(substituted(step, {"z": step}), start, values)
    return bool(np.isfinite(z).all() and np.ptp(np.abs(z)) > 0)
