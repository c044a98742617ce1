"""The status line."""

from functools import partial

from visualiser.core.runtime import memory
from visualiser.core.runtime.caches import Caches
from visualiser.core.runtime.tasks import Failure, Task
from visualiser.fractals.shared.dimension import Dimension
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.live.boundary import Boundary
from visualiser.live.state import State

_REFRESH = 0.25  # seconds between changes of its text
_REMEASURE = 1.5  # seconds between measurements of the dimension

Subject = tuple[Fractal, int]  # a fractal to measure, and its seed


class Status:
    def __init__(self, boundary: Boundary) -> None:
        self._boundary = boundary
        self._text = ""
        self._written_at = -_REFRESH
        self._showing = -1
        self._seen: Subject | None = None  # at the last change of the text
        self._measured: Subject | None = None
        self._measured_at = -_REMEASURE
        self._measuring: Task[Dimension | None] | None = None
        self._dimension: Dimension | None = None

    def text(self, state: State, rate: float) -> str:
        if state.showing != self._showing:
            self.stop()
            self._dimension = self._measured = None
            self._showing = state.showing
        if state.now - self._written_at >= _REFRESH:
            self._measure(state)
            self._text = " · ".join(self._parts(state, rate))
            self._written_at = state.now
        return self._text

    def stop(self) -> None:
        """Give up the dimension that is being measured."""
        if self._measuring:
            self._measuring.cancel()
            self._measuring = self._measured = None

    def _parts(self, state: State, rate: float) -> list[str]:
        scene = state.scene
        camera = state.camera
        instant = state.instant
        parts = [f"{state.clamped_time:.1f} of {scene.duration:g} s"]
        parts = (
            [f"{state.time if scene.has_drives else state.scene_time:.1f} s"]
            if scene.endless
            else parts
        )
        parts.append(state.chosen)
        if camera:
            places = min(max(round(camera.depth) + 3, 1), 18)
            x, y = camera.center
            parts += [f"centre {x:z.{places}f}, {y:z.{places}f}", f"radius {camera.radius:.3g}"]
            parts.append(instant.fractal.tally(instant.moment, camera))
        parts += _of_the_desk(state)
        parts += [str(self._dimension or ""), f"{rate:.0f} frames a second"]
        return [part for part in parts if part]

    def _measure(self, state: State) -> None:
        """Measure the fully grown figure's dimension in a task, and take the result when ready."""
        subject = (state.instant.fractal, state.instant.seed)
        if subject == self._seen != self._measured:  # it has changed, and has come to rest
            self.stop()
        self._seen = subject
        if self._measuring and self._measuring.done:
            outcome = self._measuring.outcome()
            self._measuring = None
            if isinstance(outcome, Failure):
                self._boundary.report("extra", "Measuring the dimension", outcome)
            self._dimension = None if isinstance(outcome, Failure) else outcome
        due = subject != self._measured and state.now - self._measured_at > _REMEASURE
        if due and not self._measuring:
            self._measured = subject
            self._measured_at = state.now
            self._measuring = Task(partial(_dimension_of, *subject))


def _of_the_desk(state: State) -> list[str]:
    desk = state.desk
    hears = state.heard or state.sound.track
    parts = [f"{state.hearing.tempo:.0f} beats a minute"] if hears else []
    if desk.cue:
        stage = "going" if desk.go_at is not None else "ready" if desk.is_ready else "loading"
        parts.append(
            f"cue {desk.cue.entry.name}, {f'{desk.cue_share:.0%}' if desk.cue_share else stage}"
        )
    if desk.brightness < 1:
        parts.append("blackout" if desk.blackout else f"master {desk.master:.0%}")
    return parts


def _dimension_of(fractal: Fractal, seed: int) -> Dimension | None:
    with Caches(memory.SIDE.figures).in_use():
        return fractal.dimension(Moment(1.0, seed))
