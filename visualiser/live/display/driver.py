"""Giving one scene's drives what is live: the sound, the knobs and the pointer.

It also keeps what the scene has of its past: where the music was at its start, the smoothing of its
controls, and its `History`.
"""

import math
from typing import NamedTuple

from visualiser.core.parameters.records import Record
from visualiser.live.state import State
from visualiser.scene.costly_drives import regrows
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.controls import Control
from visualiser.scene.drives.drive import OF_THE_SOUND, Drives
from visualiser.scene.drives.flash_limit import FlashLimit
from visualiser.scene.model import Scene
from visualiser.scene.performing import History, Performance, has_rates, signals_used_by
from visualiser.sound.heard import Heard

COSTLY_EVERY = 2.0  # seconds between the changes of a costly key
_COSTLY_AT_REST = 0.4
_ARRIVED = 2e-4  # a smoothed control is no further from its knob than this
_LONGEST_RECOUNT = 300  # seconds of a scene, over which its sums are worked out afresh at a pause


class _Needs(NamedTuple):
    """What a scene's drives ask for."""

    scene: Scene
    signals: frozenset[str]
    controls: dict[str, Control]
    has_rates: bool
    has_costly: bool

    @classmethod
    def of(cls, scene: Scene) -> "_Needs":
        scenes = scene.scenes()
        used = signals_used_by(scene)
        controls = {n: c for each in scenes[::-1] for n, c in each.controls.items() if n in used}
        costly = any(regrows(each, drive) for each in scenes for drive in each.drive)
        return cls(scene, used, controls, has_rates(scene.given()), costly)


class Driver:
    def __init__(self) -> None:
        self._needs: _Needs | None = None
        self._now = self._clock = math.nan  # of the last frame
        self._first_clock: float | None = None
        self._origin: Heard | None = None  # whose beat and flow count as 0
        self._heard: Heard | None = None  # counted from that
        self._was_paused = False
        self._controls: dict[str, float] = {}
        self._history: History | None = None
        self._held: tuple[Scene, float] | None = None  # the moment that costly keys are kept at
        self._held_at = -math.inf
        self._last: tuple[object, Scene] | None = None
        self.is_waiting = False  # something is still to change, even if nothing more comes in

    def driven(self, scene: Scene, clock: float, state: State) -> tuple[Scene, float]:
        """What to draw, and at which time, after the scene has played for `clock` seconds."""
        looped = scene.loop and not 0 <= clock <= scene.duration
        time = clock % scene.duration if looped else clock
        self.is_waiting = False
        if not scene.has_drives:
            return scene, time
        if self._needs is None or self._needs.scene is not scene:
            self._needs, self._last = _Needs.of(scene), None
        needs = self._needs
        live = self._live_signals(needs, clock, state)
        driven = scene.given(lead=clock - time, live=Record(live))
        if needs.has_costly:
            driven = self._with_costly_keys_held(driven, time, state)
        if state.flash_limited or needs.has_rates:
            driven = driven.given(past=self._next_history(driven, time, clock, state).past)
        self._now, self._clock, self._was_paused = state.now, clock, state.paused
        # While nothing changes it is the same object, by which the view knows its timeline.
        about = (driven.inputs, self._held_at)
        if self._last is None or self._last[0] != about:
            self._last = about, driven
        return self._last[1], time

    def _live_signals(self, needs: _Needs, clock: float, state: State) -> dict[str, float]:
        live = self._smoothed_controls(needs, state)
        live |= {
            name: value for name, value in state.pointer_signals.items() if name in needs.signals
        }
        if state.heard and not needs.signals.isdisjoint(OF_THE_SOUND):
            live |= self._hearing(needs.scene, clock, state.heard, state)._asdict()
        return live

    def _hearing(self, scene: Scene, clock: float, heard: Heard, state: State) -> Heard:
        """With the beats and the flow counted from the scene's start. A pause holds live sound."""
        is_live = state.music is None
        if is_live and state.paused and self._heard:
            return self._heard
        self._first_clock = clock if self._first_clock is None else self._first_clock
        has_begun = self._origin is not None and (
            clock != self._first_clock or not state.is_waiting
        )
        if not has_begun or (is_live and self._was_paused):
            own = self._heard if has_begun and self._heard else _heard_alone(scene, clock, state)
            beat = state.sound.bar_at(heard.beat - own.beat)
            self._origin = Heard(beat=beat, flow=heard.flow - own.flow)
        assert self._origin is not None
        beat, flow = max(heard.beat - self._origin.beat, 0.0), heard.flow - self._origin.flow
        self._heard = heard._replace(beat=beat, flow=flow)
        return self._heard

    def _smoothed_controls(self, needs: _Needs, state: State) -> dict[str, float]:
        """A control whose knob has not been touched is left to the scene."""
        controls = {}
        for name, control in needs.controls.items():
            if control.source not in state.knobs:
                continue
            wanted = control.share_of(state.knobs[control.source])
            resting = needs.scene.signals.get(name, control.at_rest)
            last = self._controls.get(name, wanted if math.isnan(self._now) else resting)
            seconds = min(state.now - self._now, 1.0)
            gap = (last - wanted) * math.exp(-seconds / control.smooth) if control.smooth else 0
            controls[name] = wanted + gap if abs(gap) > _ARRIVED else wanted
            self.is_waiting |= controls[name] != wanted
        self._controls = controls
        return dict(controls)

    def _next_history(self, scene: Scene, time: float, clock: float, state: State) -> History:
        """At a pause, or at its start, a scene with nothing live has exactly a film's sums."""
        assert scene.inputs is not None
        has_stopped = state.paused and not (self._was_paused and clock == self._clock)
        is_pure = not (state.flash_limited or scene.inputs.live) and clock < _LONGEST_RECOUNT
        if is_pure and (has_stopped or self._history is None):
            self._history = Performance(scene.given(lead=0.0)).history_at(clock)
            return self._history
        last = self._history or History(FlashLimit() if state.flash_limited else None)
        self._history = last.on_to(scene, time, state.now)
        self.is_waiting |= self._history.past != last.past or bool(last.past.corrections)
        return self._history

    def _with_costly_keys_held(self, scene: Scene, time: float, state: State) -> Scene:
        wait = _COSTLY_AT_REST if state.paused else COSTLY_EVERY
        is_stale = self._held is None or (self._held[0].inputs, self._held[1]) != (
            scene.inputs,
            time,
        )
        if is_stale and state.now - self._held_at >= wait:
            self._held, self._held_at = (scene, time), state.now
        self.is_waiting |= is_stale
        assert self._held is not None
        then, at = self._held
        return _holding(scene, scene.model_copy(update={"inputs": then.inputs}), at)


def _heard_alone(scene: Scene, clock: float, state: State) -> Heard:
    """What the scene would hear by now, had it played from its start to the music that is on."""
    if state.music is None:
        return Heard.silence(clock, scene.sound.tempo or Heard().tempo)
    start = state.music.start + state.time - clock
    return state.music.model_copy(update={"start": start}).heard(clock)


def _holding(scene: Scene, then: Scene, time: float) -> Scene:
    """With its costly drives, and its layers', fixed at the signals of another moment."""
    signals = then.signals_at(time)
    drives = (each.fixing(signals) if regrows(scene, each) else each for each in scene.drive)
    scene = replaced(scene, "drive", Drives(drives))
    for name, layer in scene.layers.items():
        if isinstance(layer, Scene) and layer.has_drives:
            held = _holding(layer, then.played(name, time), then.layer_time(name, time))
            scene = replaced(scene, f"layers.{name}", held)
    return scene
