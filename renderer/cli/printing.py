"""Results go to stdout; progress, warnings and errors to stderr."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

DONE, FAILED, BAD_INPUT, NO_OPENGL, INTERRUPTED = 0, 1, 2, 3, 130


def print_problem(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_warning(message: str) -> None:
    print_problem(f"warning: {message}")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2))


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
            yield lambda _line: bar.advance(task)
    else:
        numbers = iter(range(1, total + 1))
        yield lambda line: print_problem(f"[{next(numbers)}/{total}] {line}")
