"""Sound from a microphone, a line input or the system's own output."""

import numpy as np
from numpy.typing import NDArray

from visualiser.live.devices.device_process import DeviceProcess, Tell, listed_by
from visualiser.live.devices.microphone_process import BLOCK
from visualiser.live.devices.sdl_audio import RATE as RATE

_KEPT = 2 * RATE // BLOCK  # blocks: two seconds


def sound_devices() -> dict[str, list[str]]:
    """The names of the "inputs" and the "outputs". It waits for a process: not for every frame."""
    return {"inputs": [], "outputs": []} | listed_by("microphone_process")


def input_names() -> list[str]:
    """The sound inputs, with monitors of the outputs where the system has them."""
    return sound_devices()["inputs"]


class Microphone:
    def __init__(self, name: str, tell: Tell) -> None:
        """`name` is "" for the default input, "system" for what is played, or part of a name."""
        self._process = DeviceProcess("microphone_process", name, "The sound input", tell, _KEPT)

    @property
    def connected(self) -> bool:
        """Whether sound was arriving at the last `take`."""
        return self._process.connected

    def take(self) -> NDArray[np.float32]:
        """The mono samples since the last call, from -1 to 1; at most the last two seconds."""
        samples = np.frombuffer(b"".join(self._process.exchange()), np.float32)
        return np.where(np.isfinite(samples), samples, np.float32(0)).clip(-1, 1)

    def close(self) -> None:
        self._process.close()
