"""What a scene's drives are given besides the scene and the time. No file holds any of it."""

from collections.abc import Mapping
from typing import NamedTuple

from visualiser.core.parameters.records import Record


class Past(NamedTuple):
    """What earlier moments have left, by the drives' names. `history.py` works it out."""

    corrections: Mapping[str, float] = Record({})  # that keep numbers from flashing
    sums: Mapping[str, float] = Record({})  # of what drives have added to speeds

    def in_layer(self, name: str) -> "Past":
        prefix = f"layers.{name}."
        return Past._make(
            Record({k.removeprefix(prefix): v for k, v in table.items() if k.startswith(prefix)})
            for table in self
        )


class Inputs(NamedTuple):
    lead: float = 0.0  # seconds that a loop has taken off the scene's time; drives go straight on
    pace: float = 1.0  # seconds of the sound in each of the scene's
    live: Mapping[str, float] = Record({})  # signals from devices, or from an outer scene
    past: Past | None = None  # None if it is to be worked out from the scene's start
