"""The actions of the gradient editor."""

from dataclasses import replace

import numpy as np

from visualiser.core.colour.gradients import (
    MOST_STOPS,
    ColourStop,
    adjusted,
    colour_at,
    palette_of,
    random_palette,
    stops_of,
)
from visualiser.live.state import State
from visualiser.live.state_parts import Panel


def toggle(state: State) -> State:
    if state.panel and state.panel.stop is not None:
        return replace(state, panel=None, last_row=state.panel.row)
    return replace(state, panel=Panel(state.panel.row if state.panel else state.last_row, stop=0))


def stops(state: State) -> list[ColourStop]:
    return list(stops_of(state.palette))


def selected(state: State) -> int:
    return min((state.panel and state.panel.stop) or 0, len(stops(state)) - 1)


def select(state: State, number: int | None) -> State:
    """Select a colour stop; with None, go back to the panel."""
    return replace(state, panel=(state.panel or Panel())._replace(stop=number))


def select_next(state: State, way: int) -> State:
    return select(state, (selected(state) + way) % len(stops(state)))


def move(state: State, place: float) -> State:
    """Move the selected stop, which may pass the others."""
    others = stops(state)
    return _inserted(
        state, others, others.pop(selected(state))._replace(place=min(max(place, 0), 1))
    )


def slide(state: State, distance: float) -> State:
    return move(state, stops(state)[selected(state)].place + distance)


def add(state: State, place: float | None = None) -> State:
    """Add a stop in the colour that is there; by default, half way from the selected one on."""
    others = stops(state)
    if len(others) >= MOST_STOPS:
        return state.with_notice(f"A gradient has at most {MOST_STOPS} stops")
    if place is None:
        first = min(selected(state), len(others) - 2)
        place = (others[first].place + others[first + 1].place) / 2
    place = min(max(place, 0), 1)
    return _inserted(state, others, ColourStop(place, colour_at(state.palette, place)))


def delete(state: State) -> State:
    others = stops(state)
    if len(others) <= 2:
        return state.with_notice("A gradient needs two stops")
    del others[selected(state)]
    return _painted(state, others)


def recolour(state: State, colour: str) -> State:
    """Set the selected stop's colour. If the two ends are alike, they change together."""
    own = stops(state)
    ends = {0, len(own) - 1}
    number = selected(state)
    joined = number in ends and len(own) > 2 and own[0].colour == own[-1].colour
    for each in ends if joined else {number}:
        own[each] = own[each]._replace(colour=colour)
    return _painted(state, own)


def adjust(state: State, **changes: float) -> State:
    return recolour(state, adjusted(stops(state)[selected(state)].colour, **changes))


def shuffle(state: State) -> State:
    random = np.random.default_rng([round(state.now * 1000), len(state.history.past)])
    palette = random_palette(random, state.palette)
    return state.pinning("colour.palette", palette)


def _inserted(state: State, others: list[ColourStop], stop: ColourStop) -> State:
    number = sum(other.place < stop.place or other.place == stop.place == 1 for other in others)
    return select(_painted(state, [*others[:number], stop, *others[number:]]), number)


def _painted(state: State, own: list[ColourStop]) -> State:
    return state.pinning("colour.palette", palette_of(own))
