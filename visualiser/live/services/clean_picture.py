"""Keeping the interface off an audience's picture."""

from dataclasses import replace

from visualiser.live.boundary import log
from visualiser.live.services.service import Service
from visualiser.live.state import State

_UNSEEN = frozenset({"autopilot", "take", "minibrot"})  # all else that is opened would show


class CleanPicture(Service):
    """Whatever is opened is closed before it can be drawn. Notices and faults go to the log."""

    def __init__(self) -> None:
        self._fault = ""

    def update(self, state: State) -> State:
        for news in (
            state.notice and state.notice.text,
            state.fault != self._fault and state.fault,
        ):
            if news:
                log.warning("%s", news)
        self._fault = state.fault
        shows = state.notice or state.panel or state.choices or state.frames
        if not (shows or state.opened - _UNSEEN) and state.pointer_hidden:
            return state
        closed = replace(state, notice=None, panel=None, choices=None, frames=None, learning=None)
        return replace(closed, opened=state.opened & _UNSEEN, pointer_hidden=True)
