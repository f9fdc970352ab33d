import csv
import os
from pathlib import Path

import click

from renderer.cli.options import device_options, scene_options
from renderer.cli.printing import DONE, FAILED, print_problem
from renderer.errors import SceneError
from renderer.formats.files import short
from renderer.formats.images.writing import RADIANCE_FORMATS, picture_format
from renderer.gpu.renderer import shared_renderer
from renderer.scene.settings import parse_choices
from renderer.tools.batch.planning import output_paths, output_pattern
from renderer.tools.batch.sources import is_folder, sources_in
from renderer.tools.recipe import Recipe
from renderer.tools.sheet import Sheet


@click.command(short_help="Draw a labelled grid of variants, or of many models.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("--vary", metavar="KEY=A,B,C", multiple=True, help="A --set key and its values; once or twice.")
@click.option("--title", metavar="TEXT", help="A heading.")
@click.option(
    "--labels", metavar="A,B,C", multiple=True, help="For the cells or the columns; given again, for the rows."
)
@click.option("-o", "--output", metavar="OUT", help="The picture to write. [default: INPUT's name + -sheet.png]")
@scene_options
@device_options
def sheet(
    inputs: tuple[str, ...],
    vary: tuple[str, ...],
    title: str | None,
    labels: tuple[str, ...],
    output: str | None,
    recipe: Recipe,
    device: int | None,
    require_hardware: bool,
) -> int:
    """Draw INPUT once for each value. The first --vary runs across, and a second runs down; --size is a cell's.

    Several inputs, or a folder, make a contact sheet.
    """
    choices = dict(map(parse_choices, vary))
    if len(vary) > 2 or len(choices) < len(vary):
        raise SceneError("--vary: give it once or twice, with different keys")
    if not vary and len(inputs) == 1 and not is_folder(inputs[0]) and not (title or labels):
        raise click.UsageError("give --vary, or several inputs or a folder")
    name = Path(os.path.normpath(Path(inputs[0]).absolute())).stem if len(inputs) == 1 else "contact"
    (path,) = output_paths(output_pattern(output, "{name}-sheet.png"), name, None)
    if picture_format(path) in RADIANCE_FORMATS:
        raise SceneError(f"{short(path)}: a sheet has no radiance; write a PNG")
    texts = [next(csv.reader([" ".join(each.split())], skipinitialspace=True)) for each in labels]
    plan = Sheet(sources := sources_in(inputs, recipe.root), recipe, choices or None, title, texts or None)
    plan.draw(shared_renderer(device, require_hardware)).save(path)
    click.echo(short(path))
    if sources.passed_over:
        print_problem(sources.remark())
    return FAILED if plan.failures else DONE
