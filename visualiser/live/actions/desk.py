"""The actions of a performer's desk: cueing a scene, going to it, the crossfader and the master."""

import math
from dataclasses import replace

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.live.actions.playlist import entry_named
from visualiser.live.state import State
from visualiser.live.state_parts import Entry, Snapshot

FASTEST = 16.0
_END = 0.004  # of the fader; a knob may stop a step short of its end
_FADER_STEP = 0.025
_MASTER_STEP = 0.05
_JUST_MISSED = 0.15  # beats after a bar's line, up to which that line is meant


def cue(state: State, entry: Entry) -> State:
    try:
        scene = state.as_opened(entry.load())
    except InputError as error:
        return state.with_notice(str(error))
    index = state.playlist.index(entry) if entry in state.playlist else state.index
    cued = Snapshot(entry, index, scene, scene, scene.bookmark or 0.0, False, "")
    return _with(state, cue=cued, is_ready=False, go_at=None).with_notice(f"Cued {entry.name}")


def cue_named(state: State, name: str) -> State:
    entry = entry_named(state, name)
    return cue(state, entry) if entry else state.with_notice(f"There is no scene {name}")


def cue_next(state: State, steps: int) -> State:
    index = state.desk.cue.playlist_index if state.desk.cue else state.index
    index += steps * (1 + ((index + steps) % len(state.playlist) == state.index))
    return cue(state, state.playlist[index % len(state.playlist)])


def cue_selected(state: State) -> State:
    """Of the gallery, which closes."""
    assert state.choices is not None
    entry = state.choices.entries[state.choices.selected]
    return cue(replace(state.closing("adding"), choices=None), entry)


def uncue(state: State) -> State:
    return _with(state, cue=None, go_at=None, side=round(state.desk.fader))


def go(state: State) -> State:
    """The cued scene comes with the usual transition. With none cued, the next one does."""
    state = state if state.desk.cue else replace(cue_next(state, 1), notice=state.notice)
    return uncue(_entered(state, was_faded=False))


def go_on_the_bar(state: State) -> State:
    state = state if state.desk.cue else cue_next(state, 1)
    bar = state.sound.beats_per_bar
    return _with(state, go_at=math.ceil((state.hearing.beat - _JUST_MISSED) / bar) * bar)


def when_due(state: State) -> State:
    """Do what has been waiting: for its beat, or for the cued scene's first picture."""
    desk = state.desk
    if desk.cue is None:
        return state
    if desk.go_at is not None and state.hearing.beat >= desk.go_at:
        return go(state)
    if desk.go_at is not None and desk.go_at - state.hearing.beat > state.sound.beats_per_bar:
        return go_on_the_bar(state)  # the music has been wound back
    if desk.cue_share < 1 - _END:
        return state
    # The scenes change places, as on a DJ's mixer, so that the fader can bring the last one back.
    last = state.snapshot._replace(time=state.time)
    return _with(_entered(state, was_faded=True), cue=last, side=1 - desk.side, go_at=None)


def set_fader(state: State, place: float) -> State:
    fader = min(max(place, 0.0), 1.0)
    fader = round(fader) if abs(fader - round(fader)) < _END else fader
    return _with(state, fader=fader, side=state.desk.side if state.desk.cue else round(fader))


def nudge_fader(state: State, steps: float) -> State:
    if state.desk.cue is None:
        return state.with_notice("Cue a scene first")
    return set_fader(state, round(state.desk.fader + steps * _FADER_STEP, 6))


def set_master(state: State, brightness: float) -> State:
    return _with(state, master=min(max(brightness, 0.0), 1.0))


def nudge_master(state: State, steps: float) -> State:
    return set_master(state, round(state.desk.master + steps * _MASTER_STEP, 6))


def set_blackout(state: State, on: float) -> State:
    return _with(state, blackout=on >= 0.5)


def toggle_blackout(state: State) -> State:
    return set_blackout(state, not state.desk.blackout)


def set_speed(state: State, speed: float) -> State:
    return replace(state, speed=min(max(speed, -FASTEST), FASTEST))


def speed_of_knob(state: State, share: float) -> float:
    """Still at the bottom, 1 in the middle, where it rests a little, and 4 at the top."""
    return 1.0 if abs(share - 0.5) < 0.02 else (2 * share) ** 2


def set_time(state: State, seconds: float) -> State:
    return replace(state, time=min(max(seconds, 0.0), limits.DURATION))


def _entered(state: State, was_faded: bool) -> State:
    """With the cued scene in the place of the present one."""
    cued = state.desk.cue
    if cued is None:
        return state
    # A show has a new playlist for each round.
    places = (n for n, each in enumerate(state.playlist) if each.name == cued.entry.name)
    is_there = cued.entry in state.playlist
    index = state.playlist.index(cued.entry) if is_there else next(places, state.index)
    state = replace(
        state.with_new_scene(cued.entry, cued.scene),
        index=index,
        original=cued.original,
        scene=cued.scene,
        time=cued.time,
        paused=False,
        shown_at=state.now if state.desk.is_ready else None,
    )
    return _with(state, entered=state.showing, was_faded=was_faded)


def _with(state: State, **changes: object) -> State:
    return replace(state, desk=state.desk._replace(**changes))  # type: ignore[arg-type]
