"""A disk that fills up."""

import errno
import io
import os
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch


@contextmanager
def room_for(count):
    """So many bytes more, in all the new files that are opened through a path."""
    room = [count]
    real_open = Path.open

    class File(io.FileIO):
        def write(self, content):
            within = os.fstat(self.fileno()).st_size - self.tell()
            fitting = bytes(content)[: within + room[0]]
            if not fitting:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            room[0] -= max(len(fitting) - within, 0)
            return super().write(fitting)

    def limited_open(path, mode="r", *rest, **named):
        if mode != "xb":
            return real_open(path, mode, *rest, **named)
        return io.BufferedWriter(File(path, "x"))

    with patch.object(Path, "open", limited_open):
        yield
