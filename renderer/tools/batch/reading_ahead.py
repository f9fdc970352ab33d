"""Jobs in this process. The next model is read on another core while this one is drawn."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from renderer.errors import collect_warnings, warn
from renderer.scene import Scene
from renderer.tools.batch.jobs import Job, Result, Task, guard_inputs, is_model_file, run_job

_MOST_BYTES = 16 << 20  # of the named file; a large model is not held beside another


def run_in_turn(tasks: list[Task]) -> Iterator[tuple[int, Result]]:
    reading = None
    for (number, job), following in zip(tasks, [*tasks[1:], None], strict=False):
        read = guard_inputs if reading is None else reading.scene
        reading = _Reading(following[1]) if following and _is_small_model(following[1].source) else None
        result = run_job(job, read)
        if reading is not None:
            reading.join()  # so that nothing runs while the caller has its turn
        yield number, result


def _is_small_model(source: Path | Scene) -> bool:
    with suppress(OSError):  # its own job reports that
        if is_model_file(source):
            return source.stat().st_size <= _MOST_BYTES
    return False


class _Reading(threading.Thread):
    def __init__(self, job: Job) -> None:
        super().__init__(name="model reader", daemon=True)  # Ctrl-C does not wait for it
        self._job = job
        self._outcome: Scene | Exception | None = None
        self._warnings: list[str] = []
        self.start()

    def run(self) -> None:
        with collect_warnings() as self._warnings:
            try:
                self._outcome = guard_inputs(self._job)
            except Exception as error:
                self._outcome = error

    def scene(self, _job: Job) -> Scene:
        """It warns and raises as the reading did."""
        for message in self._warnings:
            warn(message)
        if isinstance(self._outcome, Exception):
            raise self._outcome
        assert self._outcome is not None
        return self._outcome
