"""The log's last error whose cause has not been mended, for the heartbeat."""

import logging

from visualiser.core import clock
from visualiser.live.boundary import REPEAT_AFTER

FILES = "the show's files"  # a cause that no scene can be named as

_LONGEST = 500  # characters


class LastError(logging.Handler):
    """A record may name its `cause`: a scene, or `FILES`. Any other error is taken as a passing
    one, which is over if a scene ends and it has not been repeated of late."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self._errors: dict[str, str] = {}  # by their causes, the newest last
        self._passing_at = 0.0  # when the last error without a cause came

    @property
    def text(self) -> str | None:
        return next(reversed(self._errors.values()), None)

    def emit(self, record: logging.LogRecord) -> None:
        cause = getattr(record, "cause", None) or ""
        self._errors.pop(cause, None)
        self._errors[cause] = record.getMessage()[:_LONGEST]
        if not cause:
            self._passing_at = clock.now()

    def played(self, scene: str) -> None:
        """Forget the errors of a scene that has run to its end."""
        self._errors.pop(scene, None)
        if clock.now() - self._passing_at > 2 * REPEAT_AFTER:
            self._errors.pop("", None)

    def reloaded(self, edited: bool) -> None:
        """Forget the files' errors and, if the show has been `edited`, those of its scenes."""
        self._errors.pop(FILES, None)
        if edited:
            self._errors = {cause: text for cause, text in self._errors.items() if not cause}
