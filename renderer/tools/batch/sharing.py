"""The frames of films, shared out among workers. For a video they write PNGs beside it, which are joined here."""

import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from PIL import Image

from renderer.errors import RendererError, collect_warnings
from renderer.progress import report
from renderer.tools.batch.jobs import Job, Result, Task, guard_inputs

_PARTS_A_WORKER = 3  # so that one slow part does not hold up the rest


def run_shared(
    tasks: list[Task], workers: int, run: Callable[[list[Task]], Iterator[tuple[int, Result]]]
) -> Iterator[tuple[int, Result]]:
    """`run` does jobs in any order."""
    with ExitStack() as cleanup:
        count, jobs = _PARTS_A_WORKER * workers // max(len(tasks), 1), dict(tasks)
        parts = {number: _parts(job, count, cleanup) for number, job in tasks}
        flat = [(number, part) for number, own in parts.items() for part in own]
        results: dict[int, dict[int, Result]] = {number: {} for number in parts}
        finished = cleanup.enter_context(closing(run(list(enumerate(part for _, part in flat)))))  # type: ignore[type-var]
        for done, (place, result) in enumerate(finished, 1):
            number = flat[place][0]
            results[number][place] = result
            if len(tasks) == 1:
                report(done / len(flat))
            if len(results[number]) == len(parts[number]):
                own = [each for _, each in sorted(results[number].items())]
                yield number, own[0] if len(own) == 1 else _joined(jobs[number], parts[number], own)


def _parts(job: Job, most: int, cleanup: ExitStack) -> list[Job]:
    if (count := min(most, len(job.frames))) < 2:
        return [job]
    pictures = job.pictures
    if job.is_video:
        folder = pictures[0].with_name(f".{pictures[0].name[:200]}.{uuid.uuid4().hex[:8]}.partial")
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        pictures = tuple(folder / f"{number}.png" for number in job.frames)
    slices = (slice(len(job.frames) * k // count, len(job.frames) * (k + 1) // count) for k in range(count))
    return [
        replace(job, pictures=pictures[own], references=job.references[own], frames=job.frames[own], is_video=False)
        for own in slices
    ]


def _joined(job: Job, parts: list[Job], results: list[Result]) -> Result:
    error = next((result.error for result in results if result.error), None)
    with collect_warnings() as warnings:
        try:
            if job.is_video and error is None:
                from renderer.formats.video import save_animation

                guard_inputs(job)
                save_animation(
                    _read([path for part in parts for path in part.pictures]), job.pictures[0], job.options.film.fps
                )
        except RendererError as failure:
            error = failure
    messages = tuple(dict.fromkeys([*(each for result in results for each in result.warnings), *warnings]))
    mismatches = tuple(each for result in results for each in result.mismatches)
    return Result(job.name, () if error else job.outputs, error, messages, mismatches=mismatches)


def _read(paths: list[Path]) -> Iterator[Image.Image]:
    for path in paths:
        with Image.open(path) as picture:
            yield picture
        path.unlink()
