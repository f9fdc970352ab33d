from pathlib import Path

import click

from renderer import resources
from renderer.cli.options import scene_options
from renderer.tools.recipe import Recipe
from renderer.viewer import open_window


@click.command(short_help="Open a window whose keys switch the technique.")
@click.argument("source", metavar="[INPUT]", type=Path, default=resources.SHOWCASE)
@scene_options
def view(source: Path, recipe: Recipe) -> None:
    """Open INPUT, or the showcase, in a window. H shows the keys. Saving the file reloads it."""
    open_window(source, recipe)
