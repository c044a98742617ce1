"""What an action is, when it applies, and who may call it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from visualiser.fractals.shared.capabilities import Breeds, HasOrbits, HasSmallCopies
from visualiser.live.actions import julia_sets, keyframes, map_frames, searching
from visualiser.live.state import State
from visualiser.live.state_parts import STILL, Motion
from visualiser.scene.shows.show import Grant

Change = Callable[[State], State]

# When an action applies. Of those that share a key, the first that applies takes it.
CONTEXTS: dict[str, Callable[[State], bool]] = {
    "always": lambda s: True,
    "open": lambda s: bool(s.opened or s.choices or s.panel or s.frames),
    "commands": lambda s: "commands" in s.opened,
    "searching": searching.is_searching,
    "choosing": lambda s: s.choices is not None,
    "gallery": lambda s: s.choices is not None and not s.choices.breeding,
    "cued": lambda s: s.choices is None and s.desk.cue is not None,
    "breeding": lambda s: bool(s.choices and s.choices.breeding),
    "crossing": lambda s: CONTEXTS["breeding"](s) and isinstance(s.subject.fractal, Breeds),
    "panel": lambda s: s.choices is None and s.panel is not None and s.panel.stop is None,
    "gradient": lambda s: s.choices is None and s.panel is not None and s.panel.stop is not None,
    "layers": lambda s: s.choices is None and s.panel is None and "layers" in s.opened,
    "layered": lambda s: s.choices is None and bool(s.scene.layers),
    "viewing": lambda s: s.choices is None,
    "spatial": lambda s: s.choices is None and s.bounds is not None and s.bounds.solid is not None,
    "steering": lambda s: s.choices is None and s.has_camera,
    "julia": lambda s: CONTEXTS["steering"](s) and julia_sets.has_dual(s),
    "copies": lambda s: (
        CONTEXTS["steering"](s)
        and isinstance(s.subject.fractal, HasSmallCopies)
        and s.subject.fractal.has_copies()
    ),
    "orbits": lambda s: CONTEXTS["steering"](s) and isinstance(s.subject.fractal, HasOrbits),
    "inset": lambda s: (
        s.choices is None
        and (s.outer is not None or ("inset" in s.opened and CONTEXTS["julia"](s)))
    ),
    "timeline": lambda s: s.choices is None and "timeline" in s.opened,
    "keyframe": lambda s: CONTEXTS["timeline"](s) and keyframes.selected(s) is not None,
    "maps": lambda s: CONTEXTS["steering"](s) and len(map_frames.maps_of(s)) > 0,
    "frames": lambda s: s.choices is None and s.frames is not None,
}
# What a kiosk's visitors may do only if the show grants it.
_GRANTED_AS: dict[Grant, str] = {
    "panel": "panel|type-drive|gradient|commands|layers|layer-.*",
    "slots": "(recall|cross)-.*",
    "timeline": "(timeline|keyframe)(-.*)?|dive-here|slower|faster|reverse|loop",
    "maps": "frames",
    "desk": "cue-.*|uncue|go(-.*)?|fader-.*|master-.*|blackout|tap|learn",
}


@dataclass(frozen=True)
class Action:
    name: str
    keys: str  # by default, with spaces between them
    help: str  # actions that share their help share a line of it
    press: Change = lambda state: state
    when: str = "viewing"
    thrust: Motion = STILL  # the camera's speed while a key is held
    repeats: bool = False  # whether holding a key presses it again and again
    private: bool = False  # it quits, or touches files or the screen, so a kiosk and OSC refuse it
    level: Callable[[State, float], State] | None = None  # sets it to a number, as OSC can
    knob: Callable[[State, float], float] | None = None  # that number, from a knob's 0 to 1

    def applies(self, state: State) -> bool:
        return CONTEXTS[self.when](state) and not (self.private and state.kiosk)

    def is_available(self, state: State) -> bool:
        """Whether it applies and, in a kiosk, the show grants it to visitors."""
        needed = {group for group, names in _GRANTED_AS.items() if re.fullmatch(names, self.name)}
        return self.applies(state) and (not state.kiosk or needed <= state.granted)
