"""Spawned processes that each keep one context.

`ProcessPoolExecutor` will not do: when one of its workers dies it fails every job, and cannot say which was the cause.
"""

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from renderer.errors import warn
from renderer.formats.output import partial_name
from renderer.tools.batch.jobs import Result, Task, run_job

_MOST_WORKERS = 60 if sys.platform == "win32" else None  # WaitForMultipleObjects takes 64 handles


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            connection.send(run_job(connection.recv()))


class _Worker:
    def __init__(self) -> None:
        spawn = multiprocessing.get_context("spawn")  # a forked OpenGL driver hangs
        self.connection, theirs = spawn.Pipe()
        self.process = spawn.Process(target=_serve, args=(theirs,), daemon=True)
        # A process inherits that a signal is ignored, which keeps Ctrl-C from it while it is still starting.
        handler = None
        with suppress(ValueError):  # only the main thread may do this
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            if handler is not None:
                signal.signal(signal.SIGINT, handler)
        theirs.close()
        self.task: Task | None = None

    def give(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # if it has died, waiting for its answer shows that
            self.connection.send(task[1])

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()
        for path in self.task[1].written if self.task else ():
            with suppress(OSError):
                partial_name(path.resolve(), self.process.pid or 0).unlink()


def run_in_workers(tasks: list[Task], count: int) -> Iterator[tuple[int, Result]]:
    if _MOST_WORKERS is not None and min(count, len(tasks)) > _MOST_WORKERS:
        warn(f"Windows can wait for {_MOST_WORKERS} workers at most, so that many are used and not {count}")
        count = _MOST_WORKERS
    waiting, workers = deque(tasks), list[_Worker]()
    try:
        while waiting or any(worker.task for worker in workers):
            while waiting and len(workers) < count:
                workers.append(_Worker())
                workers[-1].give(waiting.popleft())
            ready = wait([worker.connection for worker in workers if worker.task])
            for worker in [worker for worker in workers if worker.connection in ready]:
                assert worker.task is not None
                number, job = worker.task
                try:
                    result = worker.connection.recv()
                    worker.task = None
                    if waiting:
                        worker.give(waiting.popleft())
                except (EOFError, OSError):
                    worker.stop()
                    workers.remove(worker)
                    result = job.failed(
                        f"its worker died (exit code {worker.process.exitcode}); draw it alone to see why"
                    )
                yield number, result
    finally:
        for worker in workers:
            worker.stop()
