import platform
from importlib.metadata import version
from typing import Any

import click

from renderer.cli.options import device_options, json_option
from renderer.cli.printing import DONE, NO_OPENGL, print_json, print_problem
from renderer.errors import ContextError
from renderer.gpu.frame import OUTPUTS
from renderer.gpu.renderer import Renderer
from renderer.scene import Scene
from renderer.scene.node import make


@click.command()
@device_options
@json_option
def doctor(device: int | None, require_hardware: bool, as_json: bool) -> int:
    """Show the OpenGL that is found, or how to get one."""
    report: dict[str, Any] = {"shader-renderer": version("shader-renderer"), "python": platform.python_version()}
    try:
        with Renderer(device, require_hardware) as gpu:
            report |= gpu.info
            _draw_test_picture(gpu)
        report["ok"] = True
    except ContextError as error:
        report |= {"ok": False, "error": str(error)}
        print_problem(str(error))
    if as_json:
        print_json(report)
    elif report["ok"]:
        for key, value in report.items():
            click.echo(f"{key:<16}{ {'True': 'yes', 'False': 'no', 'None': '-'}.get(str(value), value) }")
    return DONE if report["ok"] else NO_OPENGL


def _draw_test_picture(gpu: Renderer) -> None:
    ball = {"mesh": {"shape": "sphere"}, "material": {"diffuse": "red", "specular": 0}}
    frame = gpu.render(make(Scene, objects=[ball], size=(16, 16)), outputs=OUTPUTS)
    color, ids = frame.color, frame.object_id
    assert color is not None and ids is not None
    if color[8, 8, 0] < 128 or color[8, 8, 1] > 8:
        raise ContextError(f"{gpu.info['renderer']} drew a red ball as {color[8, 8].tolist()}; update the driver")
    if ids[8, 8] != 0:
        raise ContextError(f"{gpu.info['renderer']} gave the first object the id {ids[8, 8]}; update the driver")
