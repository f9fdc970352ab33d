"""Many inputs to their files."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from renderer.errors import SceneError, needs_extra, warn
from renderer.formats.files import PathLike
from renderer.gpu.frame import read_data_outputs
from renderer.scene import Scene
from renderer.tools.batch.jobs import Job, Options, Result, Task, run_job
from renderer.tools.batch.planning import plan_jobs, refuse_to_replace_others_inputs
from renderer.tools.batch.reading_ahead import run_in_turn
from renderer.tools.batch.sharing import run_shared
from renderer.tools.batch.sources import sources_in
from renderer.tools.film import Film
from renderer.tools.recipe import Recipe

if TYPE_CHECKING:
    from concurrent.futures import Executor

_WORKERS_OF_AN_EXECUTOR = 8  # a guess, as none says how many it has


def render_many(
    inputs: Iterable[PathLike | Scene],
    output: PathLike | None = None,
    *,
    executor: "Executor | None" = None,
    jobs: int = 1,
    size: tuple[int, int] | None = None,
    settings: Mapping[str, Any] | None = None,
    outputs: Iterable[str] = ("color",),
    turntable: int | None = None,
    skip_existing: bool = False,
    root: PathLike | None = None,
) -> list[Result]:
    """Draw files, folders or scenes to `output`, a path that holds `{name}`; by default `{name}.png`.

    The work runs on `executor`, or in `jobs` spawned workers, or here. `settings` are `--set` keys and values. One
    input's failure does not stop the rest: there is a result for each, in order, which is false if it failed.
    """
    if jobs < 1 or (turntable is not None and turntable < 1):
        raise SceneError("jobs and turntable must be at least 1")
    if not isinstance(settings, Mapping | None):
        raise SceneError('settings: expected --set keys with their values, such as {"shading": "flat"}')
    chosen = {**({"size": size} if size else {}), **(settings or {})}
    recipe = Recipe(tuple(chosen.items()), root=None if root is None else Path(root).absolute())
    options = Options(recipe, read_data_outputs(outputs), Film(turntable))
    given = [inputs] if isinstance(inputs, str | Path | Scene) else list(inputs)
    sources = sources_in(given, recipe.root, pass_over_listed=False)  # each that is listed gets its result
    planned = plan_jobs(sources, output, options)
    results = dict(run_jobs(planned, workers=jobs, executor=executor, skip_existing=skip_existing))
    for result in results.values():
        for message in result.warnings:
            warn(message)
    return [results[number] for number in range(len(planned))]


def run_jobs(
    jobs: list[Job], *, workers: int, executor: "Executor | None", skip_existing: bool
) -> Generator[tuple[int, Result]]:
    """Each job's number and result, as they finish. Closing the generator stops what is still to do."""
    tasks = []
    for number, job in enumerate(jobs):
        if skip_existing and not job.references and all(path.is_file() for path in job.outputs):
            yield number, Result(job.name, job.outputs, skipped=True)
        else:
            tasks.append((number, job))
    refuse_to_replace_others_inputs(jobs, [job for _, job in tasks])
    if executor is not None:
        yield from run_shared(tasks, _WORKERS_OF_AN_EXECUTOR, partial(_run_on, executor))
    elif workers > 1:
        from renderer.tools.batch.workers import run_in_workers

        yield from run_shared(tasks, workers, partial(run_in_workers, count=workers))
    else:
        yield from run_in_turn(tasks)


def _run_on(executor: "Executor", tasks: list[Task]) -> Iterator[tuple[int, Result]]:
    from concurrent.futures import BrokenExecutor, CancelledError, as_completed

    futures = {}
    try:
        for number, job in tasks:
            try:
                futures[executor.submit(run_job, job)] = number, job
            except BrokenExecutor as error:
                yield number, job.failed(f"the executor is broken ({error})")
        for future in as_completed(futures):
            number, job = futures[future]
            try:
                result = future.result()
            except (Exception, CancelledError) as error:  # each executor has its own ways to fail
                result = job.failed(f"its worker failed ({type(error).__name__}: {error})")
            yield number, result
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def dask_executor(address: str) -> Iterator["Executor"]:
    """The workers must have renderer installed, and see the inputs and outputs at the same paths."""
    try:
        from distributed import Client
    except ImportError:
        raise needs_extra("--scheduler", "dask") from None
    connect: Any = Client
    try:
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SceneError(f"--scheduler {address}: no Dask scheduler answers ({error}); check the address") from None
    with client:
        yield client.get_executor(pure=False)
