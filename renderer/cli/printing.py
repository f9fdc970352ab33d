"""Results go to stdout; progress, warnings and errors to stderr."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from renderer.progress import listening

DONE, FAILED, BAD_INPUT, NO_OPENGL, INTERRUPTED = 0, 1, 2, 3, 130


def print_problem(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_warning(message: str) -> None:
    print_problem(f"warning: {message}")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2))


class PictureProgress:
    """Silent unless a picture takes long. Then it moves a bar on a terminal, or prints a few lines in a log."""

    _QUIET_SECONDS, _WIDTH = 2, 30

    def __init__(self) -> None:
        self._started = self._printed = 0.0
        self._share = self._printed_share = 1.0

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        if share < self._share:  # another picture
            self._started, self._printed, self._printed_share = now, now, -1
        self._share, elapsed = share, now - self._started
        if elapsed < self._QUIET_SECONDS:
            return
        left = f", about {elapsed * (1 - share) / share:.0f} s left" if 0.02 < share < 1 else ""
        if sys.stderr.isatty():
            line = (
                f"rendering [{'#' * round(share * self._WIDTH):<{self._WIDTH}}] {share:.0%}{left}" if share < 1 else ""
            )
            print(f"\r{line:<{self._WIDTH + 40}}\r", end="", file=sys.stderr, flush=True)
        elif share < 1 and now - self._printed >= (self._QUIET_SECONDS if share >= self._printed_share + 0.1 else 30):
            self._printed, self._printed_share = now, share
            print_problem(f"rendering: {share:.0%}{left}")


@contextmanager
def progress(total: int) -> Iterator[Callable[[str], None]]:
    """Yields a function to call as each item ends: it moves a bar on a terminal, and prints a line in a log."""
    if total == 1:
        yield lambda _line: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        columns = *Progress.get_default_columns(), MofNCompleteColumn()
        with Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
        ) as bar:
            task = bar.add_task("rendering", total=total)
            with listening(lambda share: bar.update(task, completed=int(bar.tasks[0].completed) + min(share, 0.999))):
                yield lambda _line: bar.update(task, completed=int(bar.tasks[0].completed) + 1)
    else:
        numbers = iter(range(1, total + 1))
        yield lambda line: print_problem(f"[{next(numbers)}/{total}] {line}")
