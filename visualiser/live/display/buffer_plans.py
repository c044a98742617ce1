"""Choosing the camera of the next buffer: where it lies, and how many pixels there is time for."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from visualiser.core.geometry.camera import Camera, Size
from visualiser.core.runtime.cost import Cost
from visualiser.live.display.buffer_pictures import FADE
from visualiser.live.pacing.budget import Budget
from visualiser.live.pacing.camera_prediction import CameraPrediction
from visualiser.live.pacing.resolution import FEWEST_BUFFER_ROWS, SHARP_ROWS

# Over a longer stretch a buffer needs more pixels, and over a shorter one more buffers are needed.
# Half an e-fold of zoom costs the least.
_ZOOM_PER_BUFFER = 0.5
_SHORTEST_LIFE = 0.25  # seconds
_LONGEST_LIFE = {True: 3.0, False: 0.6}  # by whether the prediction is known
_MARGIN = {True: 0.002, False: 0.012}
_LEAD = {True: 2.2, False: 1.3}  # how far ahead to work, in buffers' lifetimes
_URGENT_LIFE = 0.3  # seconds


@dataclass(eq=False)
class Plan:
    """Where a buffer lies, and the stretch of time that it is meant for."""

    camera: Camera
    start: float  # on the prediction's clock
    end: float
    urgent: bool = False  # the present view needs it

    def check_against(self, prediction: CameraPrediction) -> None:
        """The camera may not be going where it was expected to. Then the plan ends sooner."""
        first = max(self.start - prediction.now, 0)
        last = self.end - prediction.now
        for share in (0.85, 0.6, 0.3):
            if self._serves(prediction.camera_in(first + share * (last - first))):
                self.end = (
                    self.end if share > 0.8 else prediction.now + first + share * (last - first)
                )
                return
        self.end = prediction.now

    def _serves(self, view: Camera) -> bool:
        planned = min(self.camera.size) / min(view.size)
        return self.camera.covers(view) and self.camera.density_in(view) > 0.3 * planned


class BufferBudget(NamedTuple):
    """What there is to make a buffer with."""

    budget: Budget
    cost: Cost  # of a pixel
    room: Size
    densest: float  # the most pixels that it may have along one of the screen's


def urgent_plan(prediction: CameraPrediction, resources: BufferBudget) -> Plan:
    camera = prediction.camera_over(0, _URGENT_LIFE, 0.08)
    camera = _sized(camera, [prediction.camera], 0.7 * resources.budget.most, resources)
    return Plan(camera, prediction.now, prediction.now + _URGENT_LIFE, urgent=True)


def slid_plan(camera: Camera, prediction: CameraPrediction) -> Plan | None:
    """Shift the camera by whole pixels to cover the view, and reach as far ahead as it can."""
    corners = prediction.camera.corners_in(camera)
    least = np.floor(corners.max(axis=1) - camera.size + 0.5)
    most = np.floor(corners.min(axis=1) + 0.5)
    if (least > most).any():
        return None
    ahead = prediction.camera_in(_URGENT_LIFE).corners_in(camera).mean(axis=1)
    across, up = (
        np.clip(np.rint(ahead - np.divide(camera.size, 2)), least, most).astype(int).tolist()
    )
    return Plan(camera.part((across, up), camera.size), prediction.now, prediction.now, urgent=True)


def next_plan(
    prediction: CameraPrediction, done: list[Plan], resources: BufferBudget
) -> Plan | None:
    """The plan for the next stretch of the camera's way. None if there are enough for now."""
    change = _change(prediction.zoom, prediction.pan, prediction.turn)
    life = min(
        max(_ZOOM_PER_BUFFER / (change + 1e-9), _SHORTEST_LIFE),
        _LONGEST_LIFE[prediction.follows_timeline],
    )
    start = max([0, *(plan.end - prediction.now for plan in done if not plan.urgent)])
    if start > _LEAD[prediction.follows_timeline] * life:
        return None
    # When the work is behind, a buffer that is late does more good than one that is coarse.
    for later in np.minimum([0.8 * life, 0.4 * life, 0.2 * life], [0.5, 0.25, 0.12]):
        if later > start and any(plan.camera.covers(prediction.camera_in(later)) for plan in done):
            start = float(later)
    start = max(start, 0.1)
    life = min(life, 3 * start)
    # A flight may be faster by then than it is now.
    while (
        life > _SHORTEST_LIFE
        and _change_over(prediction, start, start + life) > 1.15 * _ZOOM_PER_BUFFER
    ):
        life *= 0.8
    # It is in use a little early while it is coloured, and a little late while it fades.
    stretch = (start - 0.02, start + life + (0.1 + FADE if prediction.zoom < 0.1 else 0))
    camera = prediction.camera_over(*stretch, _MARGIN[prediction.follows_timeline])
    views = [prediction.camera_in(start), prediction.camera_in(start + life)]
    budget = resources.budget
    seconds = min(start, 0.4 * start + 0.6 * life)
    sized = _sized(camera, views, 0.7 * seconds * budget.usual / budget.period, resources)
    if not all(is_sharp(sized, view) for view in views):
        sized = _sized(camera, views, seconds * budget.most / budget.longest, resources)
    return Plan(sized, prediction.now + start, prediction.now + start + life)


def _change_over(prediction: CameraPrediction, start: float, end: float) -> float:
    one, other = prediction.camera_in(start), prediction.camera_in(end)
    zoom = math.log(max(one.density_in(other), 1e-100))
    way = min(abs(one.view_of(other.center)), abs(other.view_of(one.center)))
    return _change(zoom, way, one.rotation - other.rotation)


def _change(zoom: float, pan: complex, turn: float) -> float:
    """The size of a move, as the e-folds of zoom that would cost as many new pixels."""
    return abs(zoom) + 0.4 * abs(pan) + abs(math.radians(turn))


def is_sharp(camera: Camera, view: Camera) -> bool:
    return camera.density_in(view) * min(view.size) >= min(SHARP_ROWS, 0.89 * min(view.size))


def _sized(camera: Camera, views: list[Camera], seconds: float, resources: BufferBudget) -> Camera:
    """The camera with as many pixels as the seconds buy, and no more than the views can show."""
    densities = [max(camera.density_in(view), 1e-9) for view in views]
    affordable = resources.cost.scale_within(seconds, camera.size)
    enough = min(1 / min(densities), resources.densest / max(densities))
    room = np.subtract(resources.room, 0.01) / camera.size
    return camera.scaled(
        float(min(max(affordable, FEWEST_BUFFER_ROWS / min(camera.size)), enough, *room))
    )
