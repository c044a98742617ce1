"""Drawing a show's next scene unseen, which compiles and grows all that it needs, and finds out
whether this machine can draw it at all."""

from collections.abc import Generator
from functools import partial

from visualiser.core.errors import VisualiserError
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime.tasks import Failure, Task
from visualiser.live.display.offscreen import Offscreen
from visualiser.scene.shows.show import Act

_SIZE = (64, 36)
_SLOW_START = 2.0  # seconds without a picture, after which it gets as much time as the screen's
_WEIGHT = 0.4  # until then, beside the screen's


class TooHeavy(VisualiserError):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"it gave no picture in {seconds:.2g} s on this machine.")
        self.seconds = seconds


class Rehearsal:
    """Draws one act unseen. Its caches stay until the next begins, for the window to use."""

    def __init__(self, offscreen: Offscreen) -> None:
        self._offscreen = offscreen
        self._steps: Generator[bool | Failure, None, None] | None = None
        self._allowance = self._age = 0.0  # seconds
        self._has_picture = False
        self.ready = False

    @property
    def begun(self) -> bool:
        return self._steps is not None

    def begin(self, act: Act, screen: Size | None, allowance: float) -> None:
        """Start on an act. Given a `screen` size, its first picture is tried at that size."""
        self._offscreen.release()
        self._steps = self._rehearse(act, screen)
        self._allowance = allowance
        self._age = 0.0
        self._has_picture = self.ready = False

    def advance(self, seconds: float) -> Failure | None:
        """Work for a part of one frame, `seconds` after the last.

        When its allowance is over, an act is ready if it has given its first picture."""
        if self._steps is None or self.ready:
            return None
        pressed = not self._has_picture and self._age > _SLOW_START
        self._offscreen.quality.weight = 1 if pressed else _WEIGHT
        self._offscreen.quality.may_slow = pressed
        outcome = next(self._steps, True)
        if isinstance(outcome, Failure):
            return outcome
        late = self._age > self._allowance
        self._age += seconds
        if late and not self._has_picture:
            return Failure(TooHeavy(self._allowance))
        self.ready = outcome or late
        if self.ready:
            self._offscreen.stop()
        return None

    def stop(self) -> None:
        self._offscreen.stop()
        self._steps = None
        self.ready = False

    def _rehearse(self, act: Act, screen: Size | None) -> Generator[bool | Failure, None, None]:
        """Yields False for as long as there is more to do."""
        offscreen = self._offscreen
        # A scene that is left to chance makes its choices in a task, to hold up no frame.
        chosen = Task(partial(act.scene.at, 0.0))
        while not chosen.done:
            yield False
        # What grows takes no longer at the screen's size, but much more memory.
        size = screen if screen and not act.scene.fractal.grows else _SIZE
        while (done := offscreen.begin(act.scene, 0.0, size)) is not True:
            yield done
        self._has_picture = True
        for share in (1, 0.4, 0):
            offscreen.stop()
            time = act.time_at(act.seconds * share)
            while (done := offscreen.draw(act.scene, time, _SIZE)) is not True:
                yield done
