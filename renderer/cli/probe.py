import click

from renderer.cli.options import device_options, json_option, scene_options
from renderer.cli.printing import print_json
from renderer.gpu.renderer import shared_renderer
from renderer.tools.probe import reading
from renderer.tools.recipe import Recipe


@click.command(short_help="Say why a pixel has its colour.")
@click.argument("source", metavar="INPUT")
@click.argument("x", type=int)
@click.argument("y", type=int)
@scene_options
@device_options
@json_option
def probe(
    source: str, x: int, y: int, recipe: Recipe, device: int | None, require_hardware: bool, as_json: bool
) -> None:
    """Say why the pixel X from the left and Y from the top has its colour, term by term."""
    findings = reading.probe(recipe.open(source), x, y, renderer=shared_renderer(device, require_hardware))
    if as_json:
        print_json(findings.to_dict())
    else:
        click.echo(str(findings))
