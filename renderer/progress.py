"""How far a long picture has come, for whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Listener = Callable[[float], None]  # takes a share, from 0 to 1

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda _share: None)


def report(share: float) -> None:
    _listener.get()(share)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def as_part(number: int, count: int) -> AbstractContextManager[None]:
    """Within it, reports are of one of `count` equal parts of the work."""
    whole = _listener.get()
    return listening(lambda share: whole((number + share) / count))
