from typing import Any

import click

from renderer.cli.options import json_option, scene_options
from renderer.cli.printing import BAD_INPUT, DONE, print_json, print_problem, print_warning
from renderer.drawlist import build_drawlist
from renderer.drawlist.animation.timeline import rigged_objects, timeline_of
from renderer.drawlist.variants import variants_below
from renderer.errors import SceneError, collect_warnings
from renderer.formats.files import short
from renderer.formats.scene_file import files_of
from renderer.tools.batch.sources import sources_in
from renderer.tools.recipe import Recipe


@click.command(short_help="Load inputs without OpenGL, and report on them.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@scene_options
@json_option
def check(inputs: tuple[str, ...], recipe: Recipe, as_json: bool) -> int:
    """Load each INPUT without OpenGL, and report its triangles, bounds and warnings, or all its errors.

    The JSON is one object for one file, and otherwise a list.
    """
    reports, sources = [], sources_in(inputs, recipe.root)
    recipe = recipe.for_batch(sources.inputs)
    for source in sources.inputs:
        reports.append(report := _report(short(source), recipe))  # type: ignore[arg-type]
        for message in report["warnings"]:
            print_warning(message)
        for message in report["errors"]:
            print_problem(message)
        if not as_json and not report["errors"]:
            counts = ", ".join(
                f"{report[kind]:,} {kind}"
                for kind in ("triangles", "lines", "points")
                if report[kind] or kind == "triangles"
            )
            corners = (f"({', '.join(f'{value:.6g}' for value in corner)})" for corner in report["bounds"] or [])
            bounds = " to ".join(corners) or "none"
            click.echo(f"{report['input']}: {counts}, bounds {bounds}, {len(report['warnings'])} warnings")
            for number, clip in enumerate(report["animations"]):
                click.echo(f"  clip {number}: {clip['name'] or 'unnamed'}, {clip['duration']:g} s")
            for name in report.get("variants", []):
                click.echo(f"  variant: {name}")
    if sources.passed_over:
        print_problem(sources.remark())
    if as_json:
        print_json(reports[0] if len(reports) == 1 else reports)
    return BAD_INPUT if any(report["errors"] for report in reports) else DONE


def _report(source: str, recipe: Recipe) -> dict[str, Any]:
    with collect_warnings() as warnings:
        try:
            world = build_drawlist(scene := recipe.open(source)).world
            clips = [clip for _, rig in rigged_objects(scene) for clip in rig.clips]
            duration = timeline_of(scene).duration if clips or scene.keyframes else 0
        except SceneError as error:
            return {"input": source, "errors": [str(problem) for problem in error.args], "warnings": warnings}
    indices = [geometry.vertices.indices for geometry in world.columns.geometries if not geometry.is_wireframe]
    counts = {
        kind: sum(len(each) for each in indices if each.shape[1] == width)
        for kind, width in [("triangles", 3), ("lines", 2), ("points", 1)]
    }
    bounds = (world.bounds + 0.0).tolist() if len(world) else None
    animations = [
        {"name": clip.name, "duration": clip.duration} for clip in {id(clip): clip for clip in clips}.values()
    ]
    return {
        "input": source,
        **counts,
        "bounds": bounds,
        "animations": animations,
        "duration": duration,
        **({"variants": variants} if (variants := variants_below(scene.objects, files_of(scene))) else {}),
        "errors": [],
        "warnings": warnings,
    }
