from pathlib import Path

import click

from renderer.cli.options import device_options, scene_options
from renderer.errors import SceneError
from renderer.formats.files import short
from renderer.formats.images.writing import RADIANCE_FORMATS, picture_format
from renderer.gpu.renderer import shared_renderer
from renderer.scene.settings import parse_choices
from renderer.tools import sheet as tool
from renderer.tools.batch.planning import output_paths, output_pattern
from renderer.tools.recipe import Recipe


@click.command(short_help="Draw a labelled row or grid of variants.")
@click.argument("source", metavar="INPUT")
@click.option(
    "--vary", metavar="KEY=A,B,C", multiple=True, required=True, help="A --set key and its values; once or twice."
)
@click.option("-o", "--output", metavar="OUT", help="The picture to write. [default: INPUT's name + -sheet.png]")
@scene_options
@device_options
def sheet(
    source: str, vary: tuple[str, ...], output: str | None, recipe: Recipe, device: int | None, require_hardware: bool
) -> None:
    """Draw INPUT once for each value. The first --vary runs across, and a second runs down; --size is a cell's."""
    choices = dict(map(parse_choices, vary))
    if len(vary) > 2 or len(choices) < len(vary):
        raise SceneError("--vary: give it once or twice, with different keys")
    (path,) = output_paths(output_pattern(output, "{name}-sheet.png"), Path(source).stem, None)
    if picture_format(path) in RADIANCE_FORMATS:
        raise SceneError(f"{short(path)}: a sheet has no radiance; write a PNG")
    tool.sheet(recipe.open(source), choices, renderer=shared_renderer(device, require_hardware)).save(path)
    click.echo(short(path))
