"""Keeping only the variations that are not blank, and differ visibly from all the others."""

from dataclasses import replace

from visualiser.core.colour.colours import Colours
from visualiser.live.actions.breeding import PARENT, offspring
from visualiser.live.display.likeness import difference, fullness
from visualiser.live.display.thumbnails import Thumbnails
from visualiser.live.state import State
from visualiser.live.state_parts import Entry

_ATTEMPTS = 9  # for one cell of the grid; then the best of them is taken


class VariationFilter:
    """Judges one grid of variations by their thumbnails."""

    def __init__(self, thumbnails: Thumbnails) -> None:
        self._thumbnails = thumbnails
        self.kept: dict[int, Colours | None] = {}  # what each accepted cell looks like
        self._tried: dict[int, list[Entry]] = {}

    def judged(self, state: State) -> State:
        """Replace each variation that has been drawn and is blank, or too like another."""
        choices = state.choices
        assert choices and choices.breeding
        strength = state.mutation_strength
        entries = list(choices.entries)
        for number in dict.fromkeys((PARENT, *range(len(entries)))):
            thumbnail = self._thumbnails.of(entries[number])
            if number in self.kept or not thumbnail.done or not (self.kept or number == PARENT):
                continue
            tried = self._tried.setdefault(number, [])
            tried.append(entries[number])
            # What the user has already gone to is never taken away.
            settled = number in (PARENT, choices.selected) or thumbnail.look is None
            if not settled and self._merit(entries[number], strength) < 1:
                if len(tried) < _ATTEMPTS:
                    entries[number] = offspring(choices.breeding, strength, number, len(tried))
                    continue
                entries[number] = max(tried, key=lambda entry: self._merit(entry, strength))
            self.kept[number] = self._thumbnails.of(entries[number]).look
            for entry in set(tried) - {entries[number]}:
                self._thumbnails.drop(entry)
        return replace(state, choices=choices._replace(entries=tuple(entries)))

    def _merit(self, entry: Entry, strength: float) -> float:
        """How full a variation is, and how unlike those that are kept. From 1 up it will do."""
        look = self._thumbnails.of(entry).look
        if look is None:
            return 0.0
        gaps = (difference(look, other) for other in self.kept.values() if other is not None)
        parent = self.kept[PARENT]
        # A thin figure's children are thin too.
        enough = 1 if parent is None else min(max(0.6 * fullness(parent), 0.2), 1)
        return min(fullness(look) / enough, min(gaps, default=1) / min(strength, 1))
