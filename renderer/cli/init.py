import json
import os
from pathlib import Path

import click

from renderer.cli.printing import print_problem
from renderer.errors import SceneError
from renderer.formats.output import writing
from renderer.scene.schema import scene_schema
from renderer.tools.shell import command_line

_STARTER = """\
{
  "$schema": "./scene.schema.json",
  "version": 1,
  "camera": {"position": [3.5, 2.8, 6], "target": [0, 0.7, 0], "fov": 35},
  "materials": {
    "clay": {"diffuse": "#d2693f", "specular": 0.5, "shininess": 64},
    "tiles": {"texture": {"pattern": "checker", "scale": 8, "colors": [0.75, 0.95]}, "specular": 0}
  },
  "lights": [
    {"type": "spot", "position": [-2, 6, 4], "target": [0, 0, 0], "cutoff": 34, "inner_cutoff": 18},
    {"type": "point", "position": [4, 3, 1], "color": "#9cc0ff", "attenuation": [1, 0, 0.08], "shadow": "none"}
  ],
  "objects": [
    {"name": "floor", "mesh": {"shape": "plane", "size": 16}, "material": "tiles"},
    {"name": "ball", "mesh": {"shape": "sphere"}, "position": [-0.8, 1, 0], "material": "clay"},
    {"name": "box", "mesh": {"shape": "box"}, "position": [1.3, 0.5, 0.3], "material": {"diffuse": "steelblue"}}
  ]
}
"""


@click.command()
@click.argument("folder", metavar="[DIR]", type=Path, default=".")
def init(folder: Path) -> None:
    """Write a starter scene, and its schema for editors."""
    files = {folder / "scene.json": _STARTER, folder / "scene.schema.json": json.dumps(scene_schema(), indent=2) + "\n"}
    if taken := [path for path in files if os.path.lexists(path)]:
        raise SceneError(*(f"{path}: exists already; move it away, or name another folder" for path in taken))
    for path, text in files.items():
        with writing(path) as file:
            file.write(text.encode())
        click.echo(path)
    print_problem(f"next: {command_line(['renderer', 'view', str(folder / 'scene.json')])}")
