"""The one controller of quality: it shares each frame's time among the pictures that are being
drawn, and learns for each how much work fits into its part."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from visualiser.core import clock
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.cost import Cost
from visualiser.live.pacing.budget import SLACK, Budget
from visualiser.live.pacing.resolution import (
    FEWEST_DRAFT_ROWS,
    FEWEST_SCREEN_ROWS,
    ROWS_BESIDE_COMPILER,
    SHARP_ROWS,
    Resolution,
)
from visualiser.rendering.picture import Picture
from visualiser.rendering.shot import COARSEST, FIRST_PIXEL_COST, Quality

_SLOWEST_PRESENTING = 0.017  # seconds, beyond which a moving picture is presented smaller
_HEADROOM = 1.25  # times what a picture took in the last frame is kept free for it
_SATISFIED = 0.6  # a picture that used less than this share of its budget needs no more
_LEAST_ALLOWANCE = 0.25  # of the time for a picture
_SLOWEST_FRAME = 0.36  # seconds, for the sake of rows; pictures take about two thirds of it
_EASING, _URGING = 0.85, 1.15  # the most that a frame is shorter, or longer, than the last
_NEAR_ENOUGH = 0.98  # of those rows; a picture that has all the screen's then lets frames shorten
_FIRST_WAIT = 30  # drafts, before finished frames are tried again


class QualityController:
    """Pictures take their turns one after another. Each gets what is left of the frame, less
    what is kept for those still to come: their share by weight, or what they need if that is less.
    """

    def __init__(self, min_rows: float = 0) -> None:
        """Frames take as long as a picture needs for `min_rows` along its shorter side."""
        self._min_rows = min_rows
        self.least_detail = 0.0  # those rows, as a share of the screen's
        self.slowing = 1.0  # a frame's length, as a multiple of the longest that is smooth
        self._worst = math.inf  # the least detail of this frame's moving pictures
        self.presenting = Cost(0.005)  # of putting one frame on the screen
        self.screen_detail = 1.0  # the share of its sides at which a moving picture is presented
        self._screen = Resolution(step=0.7, fewest_rows=FEWEST_SCREEN_ROWS)
        self._budget = Budget.within(1 / 60)
        self._began_at = clock.now()
        self._waiting: dict[PictureQuality, float] = {}  # for their turns, with the seconds needed
        self._done: dict[PictureQuality, float] = {}

    def begin_frame(self, period: float) -> None:
        budget = Budget.within(period)
        shortfall = _NEAR_ENOUGH * self.least_detail / self._worst
        wanted = self.slowing * min(max(shortfall, _EASING), _URGING)
        self.slowing = max(min(wanted, _SLOWEST_FRAME / budget.longest), 1)
        self._worst = math.inf
        self._budget = budget if self.slowing == 1 else Budget.within(self.slowing * budget.longest)
        self._began_at = clock.now()
        self._waiting, self._done = self._done, {}

    @contextmanager
    def turn_of(self, picture: "PictureQuality") -> Iterator[Budget]:
        """Gives the picture's part of the frame, and notes how much of it is used."""
        started = clock.now()
        left = self._budget.less(self.presenting.seconds + started - self._began_at)
        self._waiting.pop(picture, None)
        weights = picture.weight + sum(other.weight for other in self._waiting)
        kept = sum(min(o.weight / weights, need / left.usual) for o, need in self._waiting.items())
        budget = left.share(1 - kept)
        yield budget if picture.may_slow else budget.at_full_rate()
        took = clock.now() - started
        self._done[picture] = _HEADROOM * took if took < _SATISFIED * budget.usual else math.inf

    def shown(self, detail: float) -> None:
        """Note a moving picture's sharpness, as a share of its rows."""
        self._worst = min(self._worst, max(detail, 1e-3))

    def wants_drafts(self, detail: float, cost: float) -> bool:
        """Whether buffers with that `detail` lack rows which slow drafts could give.

        `cost` is the seconds for all of a picture's pixels."""
        affordable = math.sqrt(0.5 * _SLOWEST_FRAME / cost)
        return detail < 0.9 * min(self.least_detail, affordable)

    def presented(
        self, seconds: float, size: Size, moving: bool, compiling: bool, whole: bool
    ) -> None:
        """Learn from a frame that has gone to the screen. The cores may be needed for compiling.

        A `whole` one had all the screen's pixels, whatever the `screen_detail`."""
        self.presenting.learn(min(seconds, 0.03))
        if moving and not compiling:
            self._screen.learn(seconds, math.prod(size) * (1 if whole else self.screen_detail**2))
        detail = self._screen.within(_SLOWEST_PRESENTING, size)
        detail = ROWS_BESIDE_COMPILER / min(size) if compiling else detail
        self.least_detail = min(self._min_rows / min(size), 1)
        self.screen_detail = min(max(detail, self.least_detail), 1)


class PictureQuality:
    """What one moving picture may cost.

    It gets finished frames while they fit. Otherwise it gets drafts, with an allowance of
    seconds for their points or their iterating, and a resolution."""

    def __init__(self, controller: QualityController, weight: float = 1.0) -> None:
        self.controller = controller
        self.weight = weight  # its claim on a frame, beside the others'
        self.may_slow = True  # whether it may halve the frame rate, to be sharper or sooner
        self.least_detail = 0.0  # the share of its sides below which it is never drafted
        self.least_field_detail = 0.0  # the same for the iterating of a morphing field
        self.reset(1.0)

    def reset(self, finished_cost: float) -> None:
        """For another scene, whose finished frames cost about so many drafts."""
        self._finished_cost = finished_cost
        self.finished_fits = False
        self._allowance = 0.014  # in a frame that is not slowed
        self._pixels = Resolution(step=0.84, fewest_rows=FEWEST_DRAFT_ROWS)
        self._field_pixels = Resolution(0.98, 0, least=COARSEST, guess=FIRST_PIXEL_COST)
        self._margin = 0.17  # the share of the time for a picture that is not planned for
        self._was_late = False
        self._sharp = False  # drafts are sharp enough at the screen's own rate
        self._late = 0  # late finished frames in a row; below 0, punctual ones
        self._room = 0  # drafts in a row that left time for a finished frame
        self._wait = 2  # so many such drafts must pass before finished frames are tried

    @property
    def allowance(self) -> float:
        return self._allowance * self.controller.slowing

    def for_draft(self, allowance: float, budget: Budget, size: Size) -> Quality:
        """It gets no more pixels than the screen is presented with."""
        detail = min(self._pixels.within(budget.most, size), self.controller.screen_detail)
        detail = max(detail, self.least_detail, self.controller.least_detail)
        field_detail = max(self._field_pixels.within(allowance, size), self.least_field_detail)
        return Quality(allowance, detail, field_detail / detail)

    def learn(self, took: float, picture: Picture, budget: Budget, size: Size) -> None:
        """From a picture that was drawn in motion, in `took` seconds."""
        if self.finished_fits:
            self._learn_from_finished(took > budget.usual or not picture.exact, took > budget.most)
            return
        pixels = math.prod(picture.camera.size)
        if picture.pass_seconds:
            self._field_pixels.learn(picture.pass_seconds, pixels)
        elif picture.buffer is None:  # a field's painter keeps to the allowance by itself
            self._pixels.learn(took - picture.extra_seconds, pixels)
        whole = picture.share == 1 and not picture.sampled and pixels >= math.prod(size)
        self._room = self._room + 1 if whole and took * self._finished_cost < budget.usual else 0
        if self._room >= self._wait:
            self.finished_fits = True
            self._late = 0
            return
        rows_at_full_rate = min(size) * math.sqrt(picture.share * budget.usual / max(took, 1e-6))
        self._sharp = rows_at_full_rate > SHARP_ROWS * (1 if self._sharp else 1.15)
        goal = budget.usual if self._sharp and min(size) > SHARP_ROWS else budget.most
        self._learn_allowance(took, goal, budget.longest)

    def _learn_allowance(self, took: float, goal: float, frame: float) -> None:
        """Steer the allowance so that a typical draft ends a safety margin before the `goal`.

        Large steps up and small ones down leave about one picture in forty late."""
        late = took > goal + 0.7 * SLACK * frame
        self._margin = min(max(self._margin + (0.03 if late else -0.00075), 0.05), 0.3)
        spare = (1 - self._margin) * goal - took
        change = 0.4 * spare if spare > 0.2 * goal else 0.15 * max(spare, -0.3 * goal)
        change = min(change, 0.3 * spare) if late and self._was_late else change
        self._was_late = late
        allowance = min(max(self.allowance + change, _LEAST_ALLOWANCE * goal), goal)
        self._allowance = allowance / self.controller.slowing

    def _learn_from_finished(self, late: bool, very_late: bool) -> None:
        """Each time that finished frames stop fitting, they wait twice as long for another try."""
        self._late = max(self._late, 0) + 1 if late else min(self._late, 0) - 1
        if very_late or self._late >= 3:
            self.finished_fits = False
            self._room = 0
            self._wait = max(2 * self._wait, _FIRST_WAIT)
        elif self._late < -10 * _FIRST_WAIT:
            self._wait = 2
