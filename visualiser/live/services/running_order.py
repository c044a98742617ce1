"""Which of a show's scenes comes next, round after round."""

import random
from collections import deque

from visualiser.scene.shows.show import Act, Show


class RunningOrder:
    """An act that has proved too heavy is skipped until the show is edited, unless all have."""

    def __init__(self, show: Show, first_round: Show) -> None:
        self.show = show
        self.round = first_round  # the round that is being played
        self._coming: deque[tuple[Show, int]] = deque()  # each act as its round and its index there
        self._too_heavy: set[int] = set()  # acts, by their numbers
        self._proven: set[int] = set()
        self._edited = False  # since the round began, so its numbers are not the show's

    def act_at(self, index: int) -> Act:
        return self.round.acts[index % len(self.round.acts)]

    @property
    def next_act(self) -> Act:
        show, index = self._next()
        return show.acts[index]

    @property
    def next_is_proven(self) -> bool:
        """Whether the next act has given a picture on this machine."""
        return self.next_act.number in self._proven

    def advance(self) -> int:
        """Move on to the next act, and give its index in what is now the round."""
        next_round, index = self._next()
        self._edited &= next_round is self.round
        self.round = next_round
        return index

    def go_on_from(self, index: int) -> None:
        later = () if self._edited else range(index + 1, len(self.round.acts))
        self._coming = deque((self.round, each) for each in later)

    def pass_over_next(self, for_good: bool) -> None:
        number = self.next_act.number
        self._coming.popleft()
        if for_good:
            self._too_heavy.add(number)

    def judge(self, index: int, too_heavy: bool) -> None:
        """Note whether the act that is on has given a picture in time."""
        if not self._edited:
            (self._too_heavy if too_heavy else self._proven).add(self.act_at(index).number)

    def edit(self, show: Show) -> None:
        """Take an edited show, which begins after the act that is on."""
        self.show = show
        self._edited = True
        self._coming.clear()
        self._too_heavy.clear()
        self._proven.clear()

    def _next(self) -> tuple[Show, int]:
        if all(act.number in self._too_heavy for act in self.show.acts):
            self._too_heavy.clear()
        while True:
            if not self._coming:
                fresh = self.show.round(random.getrandbits(32), after=self.round.acts[-1].name)
                self._coming.extend((fresh, index) for index in range(len(fresh.acts)))
            show, index = self._coming[0]
            if show.acts[index].number not in self._too_heavy:
                return show, index
            self._coming.popleft()
