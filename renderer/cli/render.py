import math
import sys
from collections import Counter
from contextlib import closing, nullcontext
from typing import Any

import click

from renderer.cli.options import device_options, scene_options, threshold_option
from renderer.cli.printing import DONE, FAILED, print_problem, print_warning, progress
from renderer.errors import ContextError
from renderer.formats.files import short
from renderer.gpu.frame import OUTPUTS, read_data_outputs
from renderer.gpu.preload import compile_hastily, start_loading_driver
from renderer.scene import limits
from renderer.tools.batch.brevity import is_brief
from renderer.tools.batch.jobs import Options, Result
from renderer.tools.batch.planning import plan_jobs
from renderer.tools.batch.running import dask_executor, run_jobs
from renderer.tools.batch.sources import sources_in
from renderer.tools.film import Film


@click.command(short_help="Draw scenes or models to picture files.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    help="A file, which may hold {name} and {frame}, or a folder. [default: {name}.png]",
)
@scene_options
@click.option("--outputs", metavar="LIST", default="color", help=f"Also write any of: {', '.join(OUTPUTS[1:])}.")
@click.option(
    "--turntable", metavar="N", type=click.IntRange(1, limits.FRAMES), help="N views all round: PNGs, GIF, WebP or MP4."
)
@click.option("--animate", is_flag=True, help="The whole duration of the clips and keyframes, to the same outputs.")
@click.option(
    "--fps",
    metavar="N",
    type=click.FloatRange(*limits.FPS_RANGE),
    help=f"A film's frames a second. [default: {limits.DEFAULT_FPS}]",
)
@click.option("--jobs", metavar="N", type=click.IntRange(1), default=1, help="Draw in N worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Draw on this Dask cluster.")
@click.option("--skip-existing", is_flag=True, help="Leave out inputs whose outputs are all there.")
@click.option("--reference", metavar="PNG", help="Fail unless the picture looks like this one.")
@click.option("--update", is_flag=True, help="Make the new picture the reference.")
@threshold_option
@device_options
def render(
    inputs: tuple[str, ...],
    output: str | None,
    outputs: str,
    jobs: int,
    scheduler: str | None,
    skip_existing: bool,
    reference: str | None,
    turntable: int | None,
    animate: bool,
    fps: float | None,
    **options: Any,
) -> int:
    """Draw each INPUT, a scene file, a model file or a folder of them, to a picture."""
    if reference is None and (options["update"] or options["threshold"] is not None):
        raise click.UsageError("--update and --threshold need --reference")
    options["film"] = Film(turntable, animate, fps or limits.DEFAULT_FPS)
    if fps is not None and (options["film"].is_still or math.isnan(fps)):
        raise click.UsageError("--fps needs a number, and --animate or --turntable")
    if animate and "time" in dict(options["recipe"].settings):
        raise click.UsageError("--time does not go with --animate, which draws every time")
    if scheduler and jobs > 1:
        raise click.UsageError("--jobs does not go with --scheduler, where the cluster has the workers")
    data = read_data_outputs(outputs)
    sources = sources_in(inputs, options["recipe"].root)
    if options["film"].is_still and is_brief(sources, options["recipe"]):
        compile_hastily()
    if jobs == 1 and not scheduler and not options["device"]:
        start_loading_driver()
    options["recipe"] = options["recipe"].for_batch(sources.inputs)
    planned = plan_jobs(sources, output, Options(data=data, debug="--debug" in sys.argv, **options), reference)
    tally: Counter[str] = Counter()
    with (
        dask_executor(scheduler) if scheduler else nullcontext() as executor,
        closing(run_jobs(planned, workers=jobs, executor=executor, skip_existing=skip_existing)) as results,
        progress(len(planned)) as advance,
    ):
        for _, result in results:
            lacks_opengl = isinstance(result.error, ContextError) and not tally["done"]
            outcome = _report(result, is_fatal=len(planned) == 1 or lacks_opengl)
            tally[outcome] += 1
            advance(f"{result.input}: {outcome}")
    if len(planned) > 1:
        print_problem(
            ", ".join(f"{tally[outcome]} {outcome}" for outcome in ("done", "skipped", "failed") if tally[outcome])
        )
    if sources.passed_over:
        print_problem(sources.remark())
    return FAILED if tally["failed"] else DONE


def _report(result: Result, *, is_fatal: bool) -> str:
    def named(message: str) -> str:
        return message if result.input in message else f"{result.input}: {message}"

    for message in result.warnings:
        print_warning(named(message))
    if result.error is not None and is_fatal:
        raise (
            result.error
            if isinstance(result.error, ContextError)
            else type(result.error)(*(named(str(each)) for each in result.error.args))
        )
    for message in [*([] if result.error is None else result.error.args), *result.mismatches]:
        print_problem(named(str(message)))
    for path in () if result.skipped else result.outputs:
        print(short(path), flush=True)
    return "skipped" if result.skipped else "done" if result else "failed"
