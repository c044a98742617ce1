"""The actions that offer variations of the scene."""

from dataclasses import replace
from functools import cache, partial

from visualiser.live.state import NEEDS_A_FRACTAL, State
from visualiser.live.state_parts import Breeding, Choices, Entry
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.editing.mutation import child, mutant
from visualiser.scene.model import Scene

PARENT = 4  # the parent's index, in the middle of the grid
STRENGTHS = (0.25, 0.5, 1.0, 2.0, 4.0)
_GRID_CELLS = 9


def mutate(state: State) -> State:
    is_open = state.choices and state.choices.breeding
    return replace(state, choices=None) if is_open else breed(state)


def cross(state: State, slot: int) -> State:
    mate = state.slots.scenes.get(slot)
    if mate is None:
        return state.with_notice(f"Slot {slot} is empty")
    if type(mate.fractal) is not type(state.subject.fractal):
        return state.with_notice(f"Slot {slot} holds no {state.subject.fractal.kind} to cross with")
    return breed(state, mate).with_notice(f"Crossed with slot {slot}")


def breed(state: State, mate: Scene | None = None) -> State:
    """Offer eight variations of the scene: fully grown if it is growing, or else as it is now."""
    scene = state.subject
    if not scene.fractal.kind:
        return state.with_notice(NEEDS_A_FRACTAL)
    if scene is not state.scene:  # without the layer's own keys
        scene = Scene.model_construct(**{name: getattr(scene, name) for name in Scene.model_fields})
        scene = replaced(scene, "keyframes", scene.keyframes.from_start())
    camera = state.camera
    growing = scene.fractal.grows and state.instant.growth < 1 and not state.paused
    time = scene.duration if growing else min(state.subject_time, scene.duration)
    deep = bool(camera and state.bounds and float(camera.radius) < state.bounds.span * 2e-3)
    breeding = Breeding(scene.marked(time), time, mate, deep, seed=round(state.now * 1000))
    return _offering(state, breeding, PARENT)


def scale_strength(state: State, factor: float) -> State:
    """Offer eight other variations, which differ more or less from their parent."""
    assert state.choices and state.choices.breeding
    breeding, selected = state.choices.breeding, state.choices.selected
    strength = min(max(state.mutation_strength * factor, STRENGTHS[0]), STRENGTHS[-1])
    state = replace(state, mutation_strength=strength)
    return _offering(state, breeding._replace(seed=breeding.seed + 1), selected)


def offspring(breeding: Breeding, strength: float, number: int, attempt: int = 0) -> Entry:
    """The variation for one cell of the grid. Each further attempt mutates a little more."""
    parent, time, mate, deep, first = breeding
    seed = (first * 100 + attempt) * _GRID_CELLS + number
    if mate:
        return Entry("", cache(partial(child, parent, time, seed, mate)))
    strength *= 1.12**attempt
    return Entry("", cache(partial(mutant, parent, time, seed, not deep, strength)))


def _offering(state: State, breeding: Breeding, selected: int) -> State:
    entries = [offspring(breeding, state.mutation_strength, cell) for cell in range(_GRID_CELLS)]
    entries[PARENT] = Entry("Keep this one", lambda: breeding.parent)
    return replace(state.closing("adding"), choices=Choices(tuple(entries), selected, breeding))
