"""Printing. What users wrote is always shown as text, never read as markup or as escape codes."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    plain = _CONTROLS.sub(lambda match: repr(match[0])[1:-1], text)
    print(plain.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def complain(text: str) -> None:
    say(f"Error: {text}", sys.stderr)


def warn(text: str) -> None:
    say(f"Warning: {text}", sys.stderr)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(map(str.ljust, row, widths)).rstrip())


@contextmanager
def progress_bar(label: str, unit: str = "frames") -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the work done and the work in all. The bar is on stderr."""
    with ExitStack() as stack:
        bars: list[Any] = []

        def report(done: int, total: int) -> None:
            if not bars:  # not before, so that a refusal or a question stands alone
                bars.append(stack.enter_context(_bar(label)))
                bars[0].add_task(label, total=total, completed=done, rate="")
            (task,) = bars[0].tasks
            rate = f"{task.speed:.3g} {unit}/s" if task.speed else ""
            bars[0].update(task.id, completed=done, rate=rate)

        try:
            yield report
        except KeyboardInterrupt as interrupt:
            stack.close()
            say(f"Stopped. {interrupt}".strip(), sys.stderr)
            raise


def _bar(label: str) -> Any:
    from rich import progress  # slow to import, and most commands have no bar
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn(label),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.fields[rate]}"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
    )
