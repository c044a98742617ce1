"""Entering the Julia set of a point, and leaving it again."""

from dataclasses import replace
from decimal import Decimal

from visualiser.fractals.shared.capabilities import HasJuliaSets
from visualiser.live.state import State
from visualiser.live.state_parts import Entry
from visualiser.scene.model import Scene
from visualiser.scene.sections import View


def has_dual(state: State) -> bool:
    fractal = state.subject.fractal
    return isinstance(fractal, HasJuliaSets) and bool(fractal.dual((Decimal(0), Decimal(0))))


def dual_scene(state: State) -> Scene | None:
    """The Julia set of the point that is aimed at; for a Julia set, its Mandelbrot set."""
    point = state.aimed_point
    instant = state.instant
    if point is None or not has_dual(state) or not isinstance(instant.fractal, HasJuliaSets):
        return None
    fractal = instant.fractal.model_copy(update=instant.fractal.dual(point))
    colour = state.subject.colour.model_copy(update={"palette": instant.colour.palette})
    return Scene(fractal=fractal, view=View(mirror=state.subject.view.mirror), colour=colour)


def enter_or_leave(state: State) -> State:
    """Enter the inset's fractal, or leave it again."""
    if state.outer:
        outside = state.returning(state.outer)
        return replace(outside, opened=state.opened | {"inset"}, paused=state.outer.paused)
    scene = dual_scene(state)
    if scene is None:
        return state
    entered = state.with_new_scene(Entry.of(scene), scene)
    entered = replace(entered, outer=state.snapshot, opened=state.opened - {"inset"})
    return entered.with_notice("Enter leads back")
