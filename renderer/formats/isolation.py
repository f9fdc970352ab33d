"""Runs native decoders in a process of their own, so that one that crashes, hangs or swells gives an error.

The process is started when first needed, and serves call after call.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from renderer.errors import SceneError, collect_warnings, needs_extra, warn

_Result = TypeVar("_Result")

_SECONDS, _SECONDS_A_BYTE = 20, 30 / 2**20
_MEMORY, _MEMORY_A_BYTE = 3 << 30, 200
_START = "import sys; sys.path[:] = sys.argv[1:]; from renderer.formats.isolation import serve; serve()"


class Library(NamedTuple):
    module: str
    extra: str  # of this package, which installs it

    @property
    def is_installed(self) -> bool:
        with suppress(ImportError, ValueError):
            return find_spec(self.module) is not None
        return False


class _Worker:
    def __init__(self) -> None:
        self.lock, self.is_this_process, self.allowed_bytes = threading.Lock(), False, 0
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, request: bytes) -> Any:
        """None if it died."""
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2]), *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        assert self._process.stdin is not None and self._process.stdout is not None
        answer = None
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                self._process.stdin.write(request)
                self._process.stdin.flush()
                answer = pickle.load(self._process.stdout)
        finally:
            if answer is None or answer[0] != "done":  # Ctrl-C too. After a failure its memory may be damaged
                self.stop()
        return answer

    def stop(self) -> None:
        if (process := self._process) is not None:
            self._process = None
            process.kill()
            with suppress(OSError), process:
                pass


_worker = _Worker()
atexit.register(lambda: _worker.stop())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: vars(_worker).update(vars(_Worker())))


def isolated(library: Library, what: str, function: Callable[..., _Result], data: bytes, *more: Any) -> _Result:
    """`function(data, *more)`, where `library` may be imported. `what` is the kind of data, for messages."""
    if not library.is_installed:
        raise needs_extra(what, library.extra)
    if _worker.is_this_process:
        return function(data, *more)
    with _worker.lock:
        started = time.monotonic()
        answer = _worker.ask(pickle.dumps((Path.cwd(), library.module, function, data, more)))
        seconds = time.monotonic() - started
    if answer is None:
        fate = f"did not finish in {seconds:.0f} seconds" if seconds >= _SECONDS else "crashed"
        raise SceneError(
            f"{library.module} {fate} while it read this {what}, which is probably damaged; export it again"
        )
    outcome, value, warnings = answer
    for message in warnings:
        warn(message)
    if outcome == "missing":
        raise SceneError(f"{needs_extra(what, library.extra)} ({value})")
    if outcome == "fault":
        raise SceneError(f"not valid {what}, or cut off ({value}); export it again")
    if outcome == "refused":
        raise value
    result: _Result = value
    return result


def allow_for(size: int) -> None:
    """In the worker: the time and the memory that so many more bytes may take."""
    _worker.allowed_bytes += size
    faulthandler.dump_traceback_later(_SECONDS + _SECONDS_A_BYTE * _worker.allowed_bytes, exit=True)
    if sys.platform == "linux":
        import resource

        most, hard = _MEMORY + _MEMORY_A_BYTE * _worker.allowed_bytes, resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (most if hard == resource.RLIM_INFINITY else min(most, hard), hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def serve() -> None:
    _worker.is_this_process, answers = True, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # some libraries print
    sys.setrecursionlimit(20_000)  # for pickling deep trees
    with suppress(EOFError):
        while True:
            answers.write(_answer(*pickle.load(sys.stdin.buffer)))
            answers.flush()
            faulthandler.cancel_dump_traceback_later()


def _answer(folder: Path, module: str, function: Callable[..., Any], data: bytes, more: tuple[Any, ...]) -> bytes:
    outcome: tuple[str, Any]
    with collect_warnings() as warnings:
        try:
            _worker.allowed_bytes = 0
            allow_for(len(data))
            os.chdir(folder)
            import_module(module)
            return pickle.dumps(("done", function(data, *more), warnings))
        except ImportError as error:
            outcome = "missing", str(error)
        except SceneError as error:
            outcome = "refused", error
        except Exception as error:  # each library has its own kinds
            is_full = isinstance(error, MemoryError) or "bad_alloc" in str(error)
            outcome = (
                "fault",
                "it swells far beyond its size"
                if is_full
                else " ".join(str(error).split())[:300] or type(error).__name__,
            )
    return pickle.dumps((*outcome, warnings))
