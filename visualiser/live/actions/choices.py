"""The actions that pick a scene: from the playlist, the gallery, a brood of mutants or a slot."""

from dataclasses import replace
from functools import cache, partial

from visualiser.live.actions.edits import painted
from visualiser.live.state import Choices, Entry, State
from visualiser.scene.mutation import mutant

_BROOD, _PARENT = 9, 4


def turn_page(state: State, pages: int) -> State:
    return state.opening(state.playlist[(state.index + pages) % len(state.playlist)])


def gallery(state: State) -> State:
    is_open = state.choices is not None and not state.choices.breeding
    return replace(state, choices=None) if is_open else state.asking("gallery")


def columns_of(state: State) -> int:
    if state.choices and state.choices.breeding:
        return 3
    return min(max(round(2.9 * state.size[0] / state.size[1]), 2), 8)


def move_choice(state: State, across: int, down: int) -> State:
    assert state.choices is not None
    selected = state.choices.selected + across + down * columns_of(state)
    selected = min(selected, len(state.choices.entries) - 1)
    return (
        replace(state, choices=state.choices._replace(selected=selected))
        if selected >= 0
        else state
    )


def choose(state: State) -> State:
    assert state.choices is not None
    entries, selected, breeding = state.choices
    closed = replace(state, choices=None)
    if not breeding:
        return closed.opening(entries[selected])
    if selected == _PARENT:
        return closed
    child = entries[selected].load()
    time = child.still_time
    return breed(replace(closed, scene=child.pinned("bookmark", state.scene.bookmark), time=time))


def mutate(state: State) -> State:
    return (
        replace(state, choices=None) if state.choices and state.choices.breeding else breed(state)
    )


def breed(state: State) -> State:
    """Eight variations round the scene: full grown, or else as it is now."""
    scene, camera = state.scene, state.camera
    growing = scene.fractal.grows and state.instant.growth < 1 and not state.paused
    time = scene.duration if growing else min(state.scene_time, scene.duration)
    deep = (
        camera is not None
        and state.bounds is not None
        and float(camera.radius) < state.bounds.span * 2e-3
    )
    parent, first_seed = scene.marked(time), _BROOD * round(state.now * 1000)
    brood = [
        Entry("", cache(partial(mutant, parent, time, first_seed + n, not deep)))
        for n in range(_BROOD)
    ]
    brood[_PARENT] = Entry("Keep this one", lambda: parent)
    return replace(state, choices=Choices(tuple(brood), _PARENT, breeding=True))


def store(state: State, slot: int) -> State:
    scenes = {**state.slots.scenes, slot: state.scene_to_save}
    return replace(state, slots=state.slots._replace(scenes=scenes)).telling(
        f"Stored in slot {slot}"
    )


def recall(state: State, slot: int) -> State:
    if slot not in state.slots.scenes:
        return state.telling(f"Slot {slot} is empty")
    scene = state.slots.scenes[slot]
    recalled = state.showing_of(Entry.of(scene), scene)
    # An instrument plays on; a scene that was stored at its end has no bookmark.
    return replace(recalled, time=scene.still_time, paused=state.paused, choices=None)


def keep_palette(state: State, slot: int) -> State:
    palettes = {**state.slots.palettes, slot: state.instant.colour.palette or ""}
    return replace(state, slots=state.slots._replace(palettes=palettes)).telling(
        f"Palette kept on {slot}"
    )


def recall_palette(state: State, slot: int) -> State:
    if slot not in state.slots.palettes:
        return state.telling(f"No palette is kept on {slot}")
    return painted(state, state.slots.palettes[slot])
