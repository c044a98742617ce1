"""The actions of the number keys."""

from dataclasses import replace

from visualiser.live.actions.colouring import painted
from visualiser.live.state import State
from visualiser.live.state_parts import Entry


def store(state: State, slot: int) -> State:
    scenes = {**state.slots.scenes, slot: state.scene_to_save}
    state = replace(state, slots=state.slots._replace(scenes=scenes))
    return state.with_notice(f"Stored in slot {slot}")


def recall(state: State, slot: int) -> State:
    if slot not in state.slots.scenes:
        return state.with_notice(f"Slot {slot} is empty")
    scene = state.slots.scenes[slot]
    recalled = state.with_new_scene(Entry.of(scene), scene)
    # Playing goes on, whatever the bookmark. A scene that was stored at its end has none.
    return replace(recalled, time=scene.still_time, paused=state.paused, choices=None)


def store_palette(state: State, slot: int) -> State:
    palettes = {**state.slots.palettes, slot: state.palette}
    state = replace(state, slots=state.slots._replace(palettes=palettes))
    return state.with_notice(f"Palette kept on {slot}")


def recall_palette(state: State, slot: int) -> State:
    if slot not in state.slots.palettes:
        return state.with_notice(f"No palette is kept on {slot}")
    return painted(state, state.slots.palettes[slot])
