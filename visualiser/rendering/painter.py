"""What the renderer asks of the painter of each sort of drawable."""

import math
from typing import ClassVar, Generic, TypeVar

from visualiser.core.drawables import Arrays, Drawable
from visualiser.core.geometry.camera import Camera
from visualiser.rendering.canvas import Canvas, CpuCanvas
from visualiser.rendering.jobs import Job

D = TypeVar("D", bound=Drawable)


class Painter(Generic[D]):
    """It can `paint` with OpenGL, and perhaps also `lay` the same light on the CPU."""

    has_points: ClassVar = False  # a draft takes as many as it has time for
    drafts_on_cpu: ClassVar = False  # even with a graphics card
    blends_in_srgb: ClassVar = False  # its cover is meant for mixing in sRGB
    lays_exactly: ClassVar = False  # without an allowance, `lay` gives the finished frame
    most_draft_rows: ClassVar = math.inf

    def prepare(self, drawable: D, camera: Camera, allowance: float) -> Job[None]:
        """Work that needs OpenGL or must not be done in a task, before each draft."""
        return
        yield

    def paint(self, drawable: D, canvas: Canvas) -> Job[bool]:
        """Gives whether the picture is exact. If not, painting it again refines it."""
        raise NotImplementedError

    def can_lay(self, drawable: D) -> bool:
        """Whether `lay` would run at once. Asking sets the compiler going."""
        return False

    def lay(self, drawable: D, canvas: CpuCanvas) -> None:
        raise NotImplementedError

    def can_encode(self, drawable: D) -> bool:
        """Whether `lay` can write a screen's pixels itself, if the canvas `is_bare`."""
        return False

    def stand_in(self, drawable: D) -> Drawable | None:
        """What a window should show instead, while the drawable's kernels are being compiled."""
        return None

    def data(self, drawable: D, camera: Camera) -> Job[Arrays]:
        """The arrays of pixels that `--data` saves."""
        return {}
        yield

    def release(self) -> None:
        """Let go of all that is kept for later frames."""
