"""The light on the kinds that are worked out pixel by pixel."""

from visualiser.core.geometry.camera import Camera


def lamp_of(camera: Camera) -> tuple[float, float]:
    """The way to the upper left of the picture, along the world's axes."""
    lamp = camera.orient(-0.6 + 0.8j)
    lamp /= abs(lamp)
    return lamp.real, lamp.imag
