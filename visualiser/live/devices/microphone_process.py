"""The process that records for a `Microphone`: it sends each block as soon as SDL has it."""

import ctypes

from visualiser.live.devices.loop_pipe import LoopPipe, offered, run
from visualiser.live.devices.sdl_audio import SdlAudio, Stream

BLOCK = 240  # samples: 5 ms

_MONITOR = "Monitor of "  # how PulseAudio and PipeWire name the sound that goes to an output


def best_match(wanted: str, names: list[str]) -> str | None:
    """The name itself; or else, in any case, the name or one that holds it, monitors last."""
    part = wanted.casefold()
    return min(
        (name for name in names if part in name.casefold()),
        key=lambda name: (name != wanted, name.casefold() != part, name.startswith(_MONITOR)),
        default=None,
    )


def _serve(wanted: str) -> None:
    pipe = LoopPipe()
    audio = SdlAudio()

    def choose() -> str | None:
        if wanted != "system":
            return wanted and best_match(wanted, audio.names(is_input=True))
        monitor = _MONITOR + audio.default_output()
        return monitor if monitor in audio.names(is_input=True) else None

    def missing() -> str:
        inputs = offered(audio.names(is_input=True))
        if wanted == "system":
            return (
                "The system's own sound takes a running PulseAudio or PipeWire. Without one, name"
                f" a loopback device as input:NAME. Of inputs, {inputs}."
            )
        which = f"The sound input '{wanted}'" if wanted else "The default sound input"
        return f"{which} is not available; {inputs}."

    def found(name: str) -> str:
        return f"Listening to '{name}'." if name else "Listening to the default sound input."

    def on_block(address: int, size: int) -> None:
        pipe.send(ctypes.string_at(address, size))

    stream = Stream(
        is_input=True,
        channels=1,
        block=BLOCK,
        on_block=on_block,
        choose=choose,
        missing=missing,
        found=found,
    )
    audio.keep_open(stream, pipe)


def _listing() -> dict[str, list[str]]:
    audio = SdlAudio()
    audio.start()
    return {"inputs": audio.names(is_input=True), "outputs": audio.names(is_input=False)}


if __name__ == "__main__":
    run(_serve, _listing)
