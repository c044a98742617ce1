"""The action that offers variations of the scene."""

from dataclasses import replace
from functools import cache, partial

from visualiser.live.state import Choices, Entry, State
from visualiser.scene.mutation import mutant

PARENT = 4  # its place in the grid
_BROOD = 9


def mutate(state: State) -> State:
    return (
        replace(state, choices=None) if state.choices and state.choices.breeding else breed(state)
    )


def breed(state: State) -> State:
    """Eight variations round the scene: full grown, or else as it is now."""
    scene = state.scene
    camera = state.camera
    growing = scene.fractal.grows and state.instant.growth < 1 and not state.paused
    time = scene.duration if growing else min(state.scene_time, scene.duration)
    deep = (
        camera is not None
        and state.bounds is not None
        and float(camera.radius) < state.bounds.span * 2e-3
    )
    parent = scene.marked(time)
    first_seed = _BROOD * round(state.now * 1000)
    brood = [
        Entry("", cache(partial(mutant, parent, time, first_seed + n, not deep)))
        for n in range(_BROOD)
    ]
    brood[PARENT] = Entry("Keep this one", lambda: parent)
    return replace(state, choices=Choices(tuple(brood), PARENT, breeding=True))
