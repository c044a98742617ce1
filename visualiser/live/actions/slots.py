"""The actions of the number keys."""

from dataclasses import replace

from visualiser.live.actions.colouring import painted
from visualiser.live.state import Entry, State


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


def store_palette(state: State, slot: int) -> State:
    palettes = {**state.slots.palettes, slot: state.instant.colour.palette or ""}
    return replace(state, slots=state.slots._replace(palettes=palettes)).telling(
        f"Palette kept on {slot}"
    )


def recall_palette(state: State, slot: int) -> State:
    if slot not in state.slots.palettes:
        return state.telling(f"No palette is kept on {slot}")
    return painted(state, state.slots.palettes[slot])
