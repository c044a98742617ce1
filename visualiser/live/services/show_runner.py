"""Running a show: one scene after another, for weeks, and standing back for visitors."""

import math
import re
from dataclasses import replace

from visualiser.core import clock
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.actions.dispatch import is_a_knob
from visualiser.live.boundary import Boundary, log
from visualiser.live.input.events import Command, Event, Level, Setting, Stick
from visualiser.live.services.last_error import LastError
from visualiser.live.services.rehearsal import Rehearsal, TooHeavy
from visualiser.live.services.running_order import RunningOrder
from visualiser.live.services.service import Service
from visualiser.live.services.show_files import ShowFiles
from visualiser.live.services.visitors import POINTER, Visitors
from visualiser.live.state import State
from visualiser.live.state_parts import STILL, Entry, History, Presentation
from visualiser.scene.model import Scene
from visualiser.scene.shows.hours import is_open
from visualiser.scene.shows.show import SHORTEST, Act, Show

_TIMEOUT = 15.0  # seconds for a scene's first picture
_LEAD = 4.5  # seconds before a scene's end, at which the next is rehearsed
_OVERTIME = 14.5  # seconds after a scene's end, by which a next one should have been found
_TRIAL_SHARE = 0.7  # of the time until then, that one rehearsal may take
_SHORTEST_TRIAL = 0.5  # seconds
_FAIR_TRIAL = 10.0  # seconds; a scene that has had less is tried again in the next round
_HOLDING_NOTHING = "next|previous|cue-.*|uncue|go(-.*)?|master(-.*)?|blackout|tap|tempo"
_LAST_RESORT = 60.0  # seconds of overtime, after which the show moves on unrehearsed


def playlist_of(show: Show) -> tuple[Entry, ...]:
    return tuple(Entry.of(act.scene)._replace(name=act.name) for act in show.acts)


class ShowRunner(Service):
    def __init__(
        self,
        files: ShowFiles,
        first_round: Show,
        rehearsal: Rehearsal,
        boundary: Boundary,
        last_error: LastError,
        speed: float,
    ) -> None:
        self._files = files
        self._order = RunningOrder(files.loaded.show, first_round)
        self._rehearsal = rehearsal
        self._boundary = boundary
        self._last_error = last_error
        self._speed = speed
        self._showing = -1
        self._ticked_at = 0.0
        self._age = 0.0  # of the act, in the show's seconds
        self._delay = 0.0  # seconds by which its end is put off, since no next act was ready
        self._first_beat: float | None = None  # of the act
        self._beats = (0.0, 0.0)  # in the last frame, and in this
        self._visitors = Visitors()
        self._visited_at: float | None = None
        self._greeted = False
        self._begun_at = 0.0
        self._morph: tuple[Scene, Act] | None = None  # that leads into an act

    @property
    def busy(self) -> bool:
        return self._rehearsal.begun and not self._rehearsal.ready

    def handle(self, state: State, event: Event) -> State:
        if state.after_hours:
            return state
        state = self._after_scene_change(state)
        if _is_remote_change(event):
            held = self._visited_at is not None
            self._hand_over(state, "A remote control")
            speed = self._order.act_at(state.index).speed * self._speed
            return state if held else replace(state, speed=speed)
        is_a_control = isinstance(event, Stick) and is_a_knob(state, event)
        hint = None if is_a_control else self._visitors.hint_for(event)
        if hint is None:
            return state
        if not self._greeted:
            self._greeted = True
            presentation = state.presentation._replace(transition=Presentation().transition)
            state = replace(state, speed=1.0, opened=frozenset(), presentation=presentation)
            state = state.with_notice(hint)
        self._hand_over(state, "A visitor")
        return replace(state, pointer_hidden=state.pointer_hidden and hint != POINTER)

    def update(self, state: State) -> State:
        seconds = state.now - self._ticked_at
        self._ticked_at = state.now
        state = self._after_editing(state)
        if not is_open(self._order.show.hours, clock.local_time()):
            return self._closed(state)
        if state.after_hours:
            log.info("The show opens.")
            return self.skip(replace(state, after_hours=False))
        state = self._after_scene_change(self._after_morph(state))
        self._judge_picture(state)
        if self._visited_at is None:
            return self._played(state, seconds)
        left = self._order.show.idle - (state.now - self._visited_at) * self._speed
        may_leave = self._prepare_next(state, left, seconds, early=False)
        return self.skip(state) if left < 0 and may_leave else state

    def close(self, state: State) -> None:
        self._rehearsal.stop()
        self._files.close()

    def skip(self, state: State) -> State:
        """Move on to the next act, and tidy away all that a visitor has left."""
        index = self._order.advance()
        self._visited_at = None
        self._greeted = False
        self._visitors = Visitors()
        playlist = playlist_of(self._order.round)
        act = self._order.act_at(index)
        opened = self._begun(replace(_tidied(state), playlist=playlist).opening(playlist[index]))
        if state.after_hours or state.shown_at is None or not act.morphs_from(state.scene):
            return opened
        scene = attempt(act.morph, state.scene, state.scene_time, state.size)
        if isinstance(scene, Failure):  # a cross-fade will do
            self._boundary.report("extra", f"The morph into {act.name}", scene)
            return opened
        self._morph = scene, act
        # It goes on from the picture that is there, so nothing fades and nothing starts afresh.
        presentation = opened.presentation._replace(transition=0.0)
        return replace(opened, scene=scene, original=scene, presentation=presentation)

    def _played(self, state: State, seconds: float) -> State:
        """The act runs on at its full speed until the next is ready."""
        act = self._order.act_at(state.index)
        if state.shown_at is not None and not state.paused:
            self._age += seconds * self._speed
        left = (
            self._left_on_the_beat(state, act)
            if act.grid
            else max(act.seconds, SHORTEST) - self._age
        )
        settled = state.age > state.presentation.transition + 1
        may_leave = self._prepare_next(state, left, seconds, early=settled)
        if not may_leave:
            self._delay = min(max(act.braking - left, 0), _OVERTIME * self._speed)
            return replace(state, speed=act.speed * self._speed)
        left += self._delay if self._order.next_act.morphs_from(state.scene) else 0
        if self._is_on_its_line(state, act) if act.grid else left <= 0:
            self._last_error.played(act.name)
            return self.skip(state)
        # A morph begins from a picture at rest. Through a cross-fade the scene goes on moving.
        brakes = left < act.braking and self._order.next_act.morphs_from(state.scene)
        slowing = left / act.braking if brakes else 1.0
        return replace(state, speed=act.speed * self._speed * slowing)

    def _left_on_the_beat(self, state: State, act: Act) -> float:
        """A guess at the seconds until an act that goes by the music is due. It notes the beat."""
        heard = state.hearing
        if self._first_beat is None or heard.beat < self._beats[1]:
            self._first_beat = heard.beat
            self._beats = heard.beat, heard.beat
        self._beats = self._beats[1], heard.beat
        if act.beats is None:
            return act.seconds - self._age
        return (act.beats - (heard.beat - self._first_beat)) * 60 / heard.tempo * self._speed

    def _is_on_its_line(self, state: State, act: Act) -> bool:
        """Whether its time is up, and this frame has passed a beat or a bar that it may end on."""
        before, now = self._beats
        is_due = self._age >= SHORTEST and act.is_due(self._age, now - (self._first_beat or 0))
        return is_due and before // act.grid < now // act.grid

    def _prepare_next(self, state: State, left: float, seconds: float, early: bool) -> bool:
        """Rehearse the next act, which is due in `left` show seconds, and say whether it may begin.

        If `early`, an act that is new is tried so soon that its failing delays nothing."""
        order = self._order
        rehearsal = self._rehearsal
        due_in = left / self._speed if self._speed else math.inf
        untried = not order.next_is_proven
        if left >= _LEAD and not (early and untried and due_in < _LEAD + _TIMEOUT):
            if self._visited_at is not None:
                rehearsal.stop()
            return False
        if not rehearsal.begun:
            allowance = min(max(_TRIAL_SHARE * (due_in + _OVERTIME), _SHORTEST_TRIAL), _TIMEOUT)
            rehearsal.begin(order.next_act, state.size if untried else None, allowance)
        if failure := rehearsal.advance(seconds):
            self._boundary.report("rehearsal", order.next_act.name, failure)
            too_heavy = isinstance(failure.error, TooHeavy) and failure.error.seconds >= _FAIR_TRIAL
            order.pass_over_next(for_good=too_heavy)
            rehearsal.stop()
        return rehearsal.ready or due_in < -_LAST_RESORT

    def _judge_picture(self, state: State) -> None:
        """Note whether the act has given a picture in time. The first act has had no rehearsal, nor
        has one that somebody turns to."""
        if state.choices:  # nothing is drawn behind the gallery
            self._begun_at = state.now
        late = state.shown_at is None and state.now - self._begun_at > _TIMEOUT
        is_act = state.entry.name == self._order.act_at(state.index).name  # not a visitor's own
        if is_act and (late or state.shown_at is not None):
            self._order.judge(state.index, too_heavy=late)
        if late:
            self._boundary.report("picture", state.entry.name, Failure(TooHeavy(_TIMEOUT)))

    def _after_scene_change(self, state: State) -> State:
        """Take up the first scene, or one that OSC or a visitor has turned to."""
        if state.showing == self._showing:
            return state
        begun = self._begun(state)
        if self._greeted:  # the visitor stays in charge
            return state
        return replace(begun, opened=begun.opened | state.opened & {"take"})

    def _after_morph(self, state: State) -> State:
        if self._morph is None:
            return state
        scene, act = self._morph
        if state.original is scene and state.time < act.time_at(act.transition):
            return state
        self._morph = None
        if state.original is not scene:
            return state
        # A visitor may have taken the camera meanwhile.
        view = state.scene if state.scene.view != scene.view else act.grown
        return replace(state, original=act.grown, scene=act.grown.with_part_of(view, "view"))

    def _hand_over(self, state: State, who: str) -> None:
        if self._visited_at is None:
            log.info("%s takes over.", who)
            self._rehearsal.stop()
        self._visited_at = state.now

    def _closed(self, state: State) -> State:
        if not state.after_hours:
            log.info("The show closes.")
            if self._showing < 0:
                log.warning("It is outside the show's hours, so the screen stays black.")
            self._rehearsal.stop()
        return replace(_tidied(state), after_hours=True, paused=True, pointer_hidden=True)

    def _begun(self, state: State) -> State:
        act = self._order.act_at(state.index)
        self._order.go_on_from(state.index)
        self._showing = state.showing
        self._age = self._delay = 0.0
        self._first_beat = None
        self._begun_at = state.now
        self._rehearsal.stop()
        log.info("Showing %s, seed %d.", state.entry.name, state.scene.seed)
        transition = act.transition / max(self._speed, 1e-3)
        show = self._order.show
        return replace(
            state,
            time=state.time
            if state.desk.entered == state.showing and state.desk.was_faded
            else 0.0,
            paused=False,
            speed=act.speed * self._speed,
            opened=frozenset(["autopilot"] * act.autopilot),
            pointer_hidden=True,
            granted=show.granted,
            presentation=Presentation(
                transition, act.captions, show.caption_seconds, show.font, False, show.layers
            ),
        )

    def _after_editing(self, state: State) -> State:
        loaded = self._files.poll(state.now)
        if loaded is None:
            return state
        edited = loaded.show.without_faults() != self._order.show.without_faults()
        if edited or not loaded.errors:
            log.info("The show is reloaded.")
        self._last_error.reloaded(edited)
        loaded.log_errors()
        if edited:
            self._order.edit(loaded.show)
            self._rehearsal.stop()
        presentation = state.presentation._replace(layers=self._order.show.layers)
        return replace(state, keys=loaded.keys, presentation=presentation)


def _is_remote_change(event: Event) -> bool:
    """Whether OSC takes the show over. Turning to another scene does not, nor does the master."""
    if isinstance(event, Command | Level):
        return not re.fullmatch(_HOLDING_NOTHING, event.name)
    return isinstance(event, Setting)


def _tidied(state: State) -> State:
    return replace(
        state,
        history=History(),
        panel=None,
        learning=None,
        choices=None,
        frames=None,
        notice=None,
        opened=frozenset(),
        held={},
        fingers={},
        glide=STILL,
    )
