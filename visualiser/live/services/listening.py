"""The session's sound: playing a file in step with the picture, or listening to a live input."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from visualiser.core import clock
from visualiser.core.parameters.declaring import range_of
from visualiser.live.actions.desk import when_due
from visualiser.live.boundary import log
from visualiser.live.input.events import Event, Level
from visualiser.live.services.service import Service
from visualiser.live.state import Request, State
from visualiser.scene.drives.music import Sound
from visualiser.sound.follower import Follower
from visualiser.sound.heard import USUAL_TEMPO, Heard
from visualiser.sound.track import Track

if TYPE_CHECKING:
    from visualiser.live.devices.microphone import Microphone
    from visualiser.live.devices.speaker import Speaker

_RATE = 48_000
_OWN_BEATS = "The file has its own beats"
_TEMPOS = range_of(Sound.model_fields["tempo"])


class Listening(Service):
    """The session's own music goes on from scene to scene. Without any, a scene's file is played.

    Outside a show it follows the timeline, through seeking and at any speed. A show's music takes
    notice only of pauses, and begins again at its end."""

    def __init__(self, sound: Callable[[], Sound], device: str | None, is_show: bool) -> None:
        """`sound` gives the session's. A `device` is listened to instead; "" is the usual one."""
        self._sound = sound
        self._is_show = is_show
        self._told: list[str] = []
        self._speaker: Speaker | None = None
        self._microphone: Microphone | None = None
        self._follower: Follower | None = None
        self._track: Track | None = None
        self._position = 0.0  # seconds into the track
        self._last: State | None = None
        self._has_begun = self._is_playing = False
        if device is not None:
            from visualiser.live.devices import microphone  # it loads SDL

            self._microphone = microphone.Microphone(device, self._told.append)
            self._follower = Follower(microphone.RATE, sound().tempo or USUAL_TEMPO)

    @property
    def busy(self) -> bool:
        return self._is_playing

    def handle(self, state: State, event: Event) -> State:
        if isinstance(event, Level) and event.name == "tempo":
            if state.sound.track and not self._microphone:
                return state.with_notice(_OWN_BEATS)
            tempo = min(max(event.value, _TEMPOS[0]), _TEMPOS[1])
            self._following(state).set_tempo(tempo, clock.now())
        return state

    def serve(self, state: State, request: Request) -> State:
        if request != "tap":
            return state
        if state.sound.track and not self._microphone:
            return state.with_notice(_OWN_BEATS)
        follower = self._following(state)
        follower.tap(clock.now(), state.sound.beats_per_bar)
        return state.with_notice(f"Tempo {follower.heard(clock.now()).tempo:.0f}")

    def update(self, state: State) -> State:
        self._has_begun = self._has_begun or state.shown_at is not None
        is_moving = not (state.paused or state.after_hours)
        if self._microphone and self._follower:
            self._follower.feed(self._microphone.take(), clock.now())
            self._is_playing = is_moving
            state = replace(state, heard=self._follower.heard(clock.now()), has_input=True)
        elif self._sound().track:
            state = self._with_music(state, self._sound(), is_moving and self._has_begun)
        else:
            own = state.scene.sound
            self._play(
                own, own.start + state.time, state.speed * (is_moving and not state.is_waiting)
            )
            heard = self._follower.heard(clock.now()) if self._follower and not own.track else None
            if heard or state.heard:
                state = replace(state, heard=heard, music=None)
        self._last = state
        due = when_due(self._with_news(state))
        if state.music and due.time != state.time:  # the music goes on under the cued scene
            start = state.music.start + state.time - due.time
            due = replace(due, music=state.music.model_copy(update={"start": start}))
        return due

    def close(self, state: State) -> None:
        if self._microphone:
            self._microphone.close()
        if self._speaker:
            self._speaker.close()
        self._microphone = self._speaker = None

    def _following(self, state: State) -> Follower:
        """With no input, it is a metronome that can be tapped."""
        self._follower = self._follower or Follower(_RATE, state.hearing.tempo)
        return self._follower

    def _with_music(self, state: State, sound: Sound, is_moving: bool) -> State:
        track = sound.track
        assert track is not None
        last = self._last or state
        is_tied = not self._is_show and last.showing == state.showing
        if track != self._track:
            self._track = track
            self._position = sound.start + (0 if self._is_show else state.time)
        elif is_tied and (state.time != last.time or not last.is_waiting):
            self._position += state.time - last.time
        elif is_moving and self._is_playing:
            self._position += state.now - last.now
        laps, position = 0.0, self._position
        if self._is_show and position > 0:
            laps, position = divmod(position, track.seconds)
        speed = 1.0 if self._is_show or state.is_waiting else state.speed
        self._play(sound, position, speed * is_moving)
        music = sound.model_copy(update={"start": round(position - state.time, 6)})
        heard = _after_laps(track, position, laps, sound.beats_per_bar)
        return replace(state, heard=heard, music=music)

    def _play(self, sound: Sound, position: float, speed: float) -> None:
        self._is_playing = bool(sound.file and speed)
        if self._speaker is None and sound.file:
            from visualiser.live.devices.speaker import Speaker  # it loads SDL

            self._speaker = Speaker(self._told.append)
        if self._speaker:
            self._speaker.follow(Path(sound.file) if sound.file else None, position, speed)

    def _with_news(self, state: State) -> State:
        """What the devices have to say is logged. Only a show's audience is not told."""
        while self._told:
            log.warning("%s", news := self._told.pop(0))
            state = state if self._is_show else state.with_notice(news)
        return state


def _after_laps(track: Track, position: float, laps: float, bar: int) -> Heard:
    """The beats and the flow go on when a track begins again, and its first beat starts a bar."""
    heard = track.at(position)
    if not laps:
        return heard
    end = track.at(track.seconds)
    beats = math.ceil(end.beat / bar - 1e-3) * bar
    return heard._replace(beat=heard.beat + laps * beats, flow=heard.flow + laps * end.flow)
