"""The status line."""

from concurrent.futures import Executor, Future

from visualiser.fractals.shared.dimension import Dimension
from visualiser.fractals.shared.kind import Fractal, Moment
from visualiser.live.state import State

_REFRESH = 0.25  # seconds between changes of its text
_REMEASURE = 1.5


class Status:
    def __init__(self, background: Executor) -> None:
        self._background = background
        self._text, self._written_at = "", -_REFRESH
        self._measuring: Future[Dimension | None] | None = None
        self._measured: tuple[Fractal, int] | None = None
        self._measured_at, self._showing = -_REMEASURE, -1
        self._dimension: Dimension | None = None

    def text(self, state: State, rate: float) -> str:
        if state.now - self._written_at >= _REFRESH:
            self._measure(state)
            self._text, self._written_at = " · ".join(self._parts(state, rate)), state.now
        return self._text

    def _parts(self, state: State, rate: float) -> list[str]:
        scene, camera, instant = state.scene, state.camera, state.instant
        parts = [f"{min(state.scene_time, scene.duration):.1f} of {scene.duration:g} s"]
        if camera:
            places = min(max(round(camera.depth) + 3, 1), 18)
            x, y = camera.center
            parts += [f"centre {x:.{places}f}, {y:.{places}f}", f"radius {camera.radius:.3g}"]
            parts.append(instant.fractal.tally(Moment(instant.growth, instant.seed), camera))
        parts += [str(self._dimension or ""), f"{rate:.0f} frames a second"]
        return [part for part in parts if part]

    def _measure(self, state: State) -> None:
        """The dimension is that of the full-grown figure, and comes when it is ready."""
        if state.showing != self._showing:
            self._dimension = self._measuring = self._measured = None
            self._showing = state.showing
        if self._measuring and self._measuring.done():
            failed = self._measuring.exception()
            self._dimension, self._measuring = None if failed else self._measuring.result(), None
        subject = state.instant.fractal, state.instant.seed
        if (
            not self._measuring
            and subject != self._measured
            and state.now - self._measured_at > _REMEASURE
        ):
            self._measured, self._measured_at = subject, state.now
            self._measuring = self._background.submit(subject[0].dimension, Moment(1.0, subject[1]))
