"""What the kinds that are worked out in a shader share."""

from decimal import Decimal

from visualiser.core.camera import Camera


def float32_floor(camera: Camera) -> Decimal:
    """The radius at which a shader's floats begin to show as blocks."""
    return Decimal(3e-5 * max(*(abs(float(part)) for part in camera.center), 0.25))


def lamp_of(camera: Camera) -> tuple[float, float]:
    """The way to the upper left of the picture, along the world's axes."""
    lamp = camera.orient(-0.6 + 0.8j)
    return lamp.real, lamp.imag
