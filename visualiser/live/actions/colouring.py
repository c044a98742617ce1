"""The actions that change the colours."""

from visualiser.core.colour.palette import BUILT_IN, Palette
from visualiser.live.actions.edits import pinned
from visualiser.live.state import State

_CYCLE = 0.08  # palettes a second


def next_palette(state: State, steps: int) -> State:
    names = list(BUILT_IN)
    index = next((index for index, name in enumerate(names) if name == state.palette), -1)
    return painted(state, names[(index + steps) % len(names)])


def painted(state: State, palette: Palette) -> State:
    name = palette.title() if isinstance(palette, str) else f"{len(palette)} colours"
    return state.pinning("colour.palette", palette).with_notice(name)


def cycle(state: State) -> State:
    """Start or stop the cycling of the colours, from where they are."""
    key = "colour.cycle" if state.is_flat else state.key("colour.cycle")
    return pinned(state, {key: 0.0 if state.instant.colour.cycle else _CYCLE})
