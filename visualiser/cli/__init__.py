"""The command line: arguments and messages, and no logic.

Each command imports what it needs when it runs, so that `--help` and `list` answer at once.
"""

import os
import signal
import sys
import warnings
from collections.abc import Sequence

from visualiser.cli.app import app, spelled_out
from visualiser.cli.output import complain, warn
from visualiser.core.errors import VisualiserError


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0 on success, 2 for a fault in the user's input and 1 for anything else."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    debug = "--debug" in words
    words = [word for word in words if word != "--debug"]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    warnings.showwarning = lambda message, *where: warn(str(message))
    try:
        app(spelled_out(words), prog_name="visualiser", obj=["--debug"] * debug + words)
    except BrokenPipeError:  # whoever was reading has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if debug:
            raise
        if isinstance(error, VisualiserError):
            complain(str(error))
            sys.exit(error.exit_code)
        complain(f"{type(error).__name__}: {error}. Add --debug to see where it happened.")
        sys.exit(1)
