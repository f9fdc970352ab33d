"""What the library raises and warns."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class RendererError(Exception):
    """The base of every error that this library raises on purpose."""


class SceneError(RendererError, ValueError):
    """Bad input. Each argument is one problem, and takes one line of the message."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))


class ContextError(RendererError):
    """There is no usable OpenGL, or no display for a window."""


class RendererWarning(UserWarning):
    """Something was left out or changed, and the rest was drawn."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    if (messages := _collected.get()) is None:
        warnings.warn(message, RendererWarning, stacklevel=_depth_of_caller())
    elif message not in messages:
        messages.append(message)


def _depth_of_caller() -> int:
    """How many frames up the user's own code is, so that a warning points at their line."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("renderer.", "contextlib", "functools")):
        frame, depth = frame.f_back, depth + 1
    return depth


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather a block's warnings, each once. Unlike `warnings.catch_warnings`, it is safe with threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def suggest(word: str, choices: Iterable[str]) -> str:
    """The fix for a word that is not among `choices`: the likeliest one, or else all of them."""
    import difflib  # only a mistake needs it

    known = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(word.lower(), known, n=1):
        return f'did you mean "{known[close[0]]}"?'
    if not known:
        return "there are none to choose from"
    return "use one of: " + ", ".join(list(known.values())[:32])


def needs_extra(what: str, extra: str) -> SceneError:
    return SceneError(f"{what} needs the {extra} extra of shader-renderer: pip install '.[{extra}]' in its folder")


def describe_fault(error: Exception) -> str:
    """One line for an error that was not raised on purpose."""
    if isinstance(error, MemoryError):
        return "out of memory; use a smaller size or a simpler model"
    if isinstance(error, OSError):
        return str(error)
    return f"a fault in renderer itself ({type(error).__name__}: {error}); --debug shows where"
