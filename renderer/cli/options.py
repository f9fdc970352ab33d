"""The options that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from renderer.errors import SceneError
from renderer.scene import Scene
from renderer.scene.material import Reflectance, Shading
from renderer.scene.root import Illumination
from renderer.scene.settings import parse_setting
from renderer.tools.recipe import Recipe

Command = Callable[..., Any]


def _one_of(literal: Any) -> str:
    *words, last = get_args(literal)
    return f"{', '.join(words)} or {last}."


_KEYS = "size", "samples", "illumination", "time", "shading", "reflectance", "ground", "ambient_occlusion"
_SCENE_OPTIONS = [
    click.option("--size", metavar="WxH", help="The picture's size, such as 1280x720."),
    click.option("--samples", metavar="N", help="Antialiasing: 1, 2, 4, 8 or 16."),
    click.option("--illumination", metavar="METHOD", help=_one_of(Illumination)),
    click.option("--time", metavar="T", help="The second at which models and keyframes are shown."),
    click.option("--shading", metavar="MODE", help=_one_of(Shading)),
    click.option("--reflectance", metavar="MODEL", help=_one_of(Reflectance)),
    click.option("--ground", is_flag=True, default=None, help="Soft shadows on an unseen floor."),
    click.option("--ambient-occlusion", is_flag=True, default=None, help="Darken creases and contacts."),
    click.option(
        "--up",
        type=click.Choice(["y", "z"], case_sensitive=False),
        help="The axis that is up in the models. Among other formats, glTF stays as it is.",
    ),
    click.option("--root", metavar="DIR", type=Path, help="Read no file outside this folder."),
    click.option(
        "--set", "settings", metavar="KEY=VALUE", multiple=True, help="Change a key, such as lights.*.shadow=volume."
    ),
]


def scene_options(command: Command) -> Command:
    """Adds the options that change a scene, and hands them to the command as one `recipe`."""

    @functools.wraps(command)
    def with_recipe(*, up: str | None, root: Path | None, settings: tuple[str, ...], **others: Any) -> Any:
        flags = [(key, value) for key in _KEYS if (value := others.pop(key)) is not None]
        for key, value in flags:  # a bad flag is one error, and not one for each input
            try:
                Scene(**{key: value})
            except SceneError as error:
                raise SceneError(*(f"--{key}: {problem.message}" for problem in error.args)) from None
        return command(recipe=Recipe((*flags, *map(parse_setting, settings)), up, root and root.absolute()), **others)

    for option in reversed(_SCENE_OPTIONS):
        with_recipe = option(with_recipe)
    return with_recipe


def device_options(command: Command) -> Command:
    command = click.option("--require-hardware", is_flag=True, help="Refuse a software driver.")(command)
    return click.option("--device", metavar="N", type=click.IntRange(0), help="The EGL device to draw on.")(command)


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
threshold_option = click.option(
    "--threshold", metavar="T", type=click.FloatRange(0, 1), help="The largest score at which pictures are the same."
)
