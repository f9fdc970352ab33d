import click

from renderer.cli.printing import print_json
from renderer.scene.schema import scene_schema


@click.command()
def schema() -> None:
    """Print the JSON Schema of scene files."""
    print_json(scene_schema())
