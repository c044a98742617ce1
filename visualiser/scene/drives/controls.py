"""Named controls, and the names of the knobs, addresses and axes that they come from."""

import re
from typing import Any

from pydantic import ConfigDict, field_validator

from visualiser.core.errors import excerpt
from visualiser.core.parameters.declaring import Pair, Parameters, parameter

PAD_AXES = ("left-x", "left-y", "right-x", "right-y", "left-trigger", "right-trigger")
_SOURCES = '"midi cc 21", "midi note 60", "osc /fader/1" or "pad left-x"'
_MIDI = re.compile(
    r"(?:midi )?(?:(cc|note) ?([0-9]{1,3})|(notes|bend|pressure))(?: ch(?:annel)? ?([0-9]{1,2}))?"
)


class Control(Parameters):
    """Each name in `[controls]` is a signal from 0 to 1. A bare text stands for its `from`."""

    model_config = ConfigDict(populate_by_name=True)

    source: str = parameter(..., "What turns it.", form=f"such as {_SOURCES}", key="from")
    smooth: float = parameter(
        0.05, "Seconds in which it goes two thirds of the way.", 0, 3600, unit="seconds"
    )
    range: Pair = parameter(
        (0.0, 1.0), "What the source sends for 0 and for 1.", form="[for 0, for 1]"
    )

    @property
    def at_rest(self) -> float:
        """Its value before anything has come. A stick rests in the middle."""
        return self.share_of(0.5) if re.fullmatch("pad .*-[xy]|midi bend.*", self.source) else 0.0

    def share_of(self, sent: float) -> float:
        low, high = self.range
        return min(max((sent - low) / (high - low), 0.0), 1.0)

    @field_validator("source")
    @classmethod
    def _check_source(cls, text: str) -> str:
        return source_named(text)

    @field_validator("range")
    @classmethod
    def _check_range(cls, ends: Any) -> Any:
        if ends[0] == ends[1]:
            raise ValueError("needs two different numbers.")
        return ends


def source_named(text: str) -> str:
    """A source's name in its standard spelling. Raises ValueError."""
    if osc := re.fullmatch(r"(?i:osc[ :]*)?(/\S{0,200})(?: +([1-9]))?", text.strip()):
        return osc_source(osc[1], int(osc[2] or 1))
    words = " ".join(re.split(r"[\s_:,-]+", text.strip().lower()))
    if (axis := re.sub(r"^(game)?pad (axis )?", "", words).replace(" ", "-")) in PAD_AXES:
        return f"pad {axis}"
    if re.match("(game)?pad", words):
        raise ValueError(f"{excerpt(text)} is no axis. They are {', '.join(PAD_AXES)}.")
    midi = _MIDI.fullmatch(words)
    if midi is None:
        raise ValueError(f"must be such as {_SOURCES}, not {excerpt(text)}.")
    kind, number, other, channel = midi.groups()
    if int(number or 0) > 127 or not 1 <= int(channel or 1) <= 16:
        raise ValueError("MIDI's numbers run from 0 to 127, and its channels from 1 to 16.")
    name = f"midi {other or f'{kind} {int(number)}'}"
    return f"{name} channel {int(channel)}" if channel else name


def osc_source(address: str, argument: int) -> str:
    """The name of a message's first argument, or its second, and so on."""
    return f"osc /{address.strip('/')}" + f" {argument}" * (argument > 1)
