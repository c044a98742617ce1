"""How a frame's time is shared out, and what a draft may cost so that frames come in time."""

from typing import NamedTuple

from visualiser.core.camera import Size

_LEAST_ALLOWANCE = 0.003  # seconds
_DETAIL_STEP = 0.84
_FEWEST_ROWS = 400  # along a draft's shorter side; fewer would blur more than they saved


class Budget(NamedTuple):
    """Seconds of a frame that may go to the fractal."""

    usual: float
    most: float  # when only a new picture can show the motion

    @classmethod
    def beside(cls, presenting: float) -> "Budget":
        """Aim at 60 frames a second, but give the fractal no less time than presenting takes."""
        usual = max(1 / 60 - presenting - 0.002, min(presenting * 1.2, 0.021 - presenting), 0.005)
        return cls(usual, max(usual, 0.025 - presenting))


class Pace:
    """Learns from the drafts of a changing fractal. When they come late it first cuts the time
    that painters are allowed, and only then the resolution."""

    def __init__(self) -> None:
        self.allowance = 0.008
        self._steps_down = 0
        self._streak = 0  # of late drafts, or below zero of early ones

    @property
    def detail(self) -> float:
        return _DETAIL_STEP**self._steps_down

    def learn(self, took: float, budget: Budget, size: Size) -> None:
        late = took > budget.most
        early = took < 0.6 * budget.most
        allowance = self.allowance * (0.7 if took > 0.9 * budget.most else 1.03)
        self.allowance = min(max(allowance, _LEAST_ALLOWANCE), 1.1 * budget.usual)
        if late and self.allowance == _LEAST_ALLOWANCE:
            self._streak = max(self._streak, 0) + 1
        else:
            self._streak = min(self._streak, 0) - 1 if early else 0
        if self._streak >= 2 and min(size) * self.detail * _DETAIL_STEP >= _FEWEST_ROWS:
            self._steps_down = self._steps_down + 1
            self._streak = 0
        elif self._streak <= -30 and self._steps_down:
            self._steps_down = self._steps_down - 1
            self._streak = 0
