"""A labelled row or grid of a scene's variants."""

import json
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from renderer.errors import SceneError, warn
from renderer.formats.files import PathLike
from renderer.formats.scene_file import files_of
from renderer.gpu.frame import Frame
from renderer.gpu.renderer import Renderer, shared_renderer
from renderer.progress import as_part
from renderer.scene import Scene, limits
from renderer.tools.fonts import fitting_font, printable
from renderer.tools.recipe import Recipe

_PAPER, _INK = (255, 255, 255, 255), (28, 30, 36, 255)


def sheet(
    scene: Scene | PathLike,
    vary: Mapping[str, Iterable[Any]],
    *,
    size: tuple[int, int] | None = None,
    renderer: Renderer | None = None,
) -> Frame:
    """Draw the scene once for each value of one `--set` key, in a row, or of two, in a grid.

    The first key runs across and the second down. `size` is that of each cell. The scene is left as it was.
    """
    choices = {key: [values] if isinstance(values, str) else list(values) for key, values in vary.items()}
    if not 1 <= len(choices) <= 2 or not all(choices.values()):
        raise SceneError('a sheet varies one or two keys, each with its values, such as {"shading": ["flat", "phong"]}')
    base = Recipe((("size", size),) if size else ()).open(scene)
    across, down = [*([(key, value) for value in values] for key, values in choices.items()), []][:2]
    variants = [Recipe(settings[::-1]).open(base) for settings in (product(down, across) if down else product(across))]
    width, height = (max(variant.size[axis] for variant in variants) for axis in (0, 1))

    text_size = int(np.clip(min(width, 1.5 * height) / 13, 12, 40))
    gap, band = max(text_size // 3, 4), 2 * text_size
    left = band if down else gap
    total = left + len(across) * (width + gap), band + max(len(down), 1) * (height + gap)
    limits.require_at_most(
        max(total), limits.PICTURE_SIDE, "pixels along the sheet", "use a smaller size, or fewer values"
    )
    page = Image.new("RGBA", total, _PAPER)
    for index, variant in enumerate(variants):
        row, column = divmod(index, len(across))
        with as_part(index, len(variants)):
            cell = (renderer or shared_renderer()).render(variant).image
        page.alpha_composite(cell, (left + column * (width + gap), band + row * (height + gap)))
    for column, label in enumerate(_labels(across, (width, band), text_size)):
        page.paste(label, (left + column * (width + gap), 0))
    for row, label in enumerate(_labels(down, (height, band), text_size)):
        page.paste(label.rotate(90, expand=True), (0, band + row * (height + gap)))
    read = (path for variant in variants for path in files_of(variant).wanted)
    return Frame(np.array(page), _inputs=frozenset(read))


def _labels(settings: list[tuple[str, Any]], size: tuple[int, int], text_size: int) -> list[Image.Image]:
    wanted = [f"{_short_key(key)} = {_spelled(value)}" for key, value in settings]
    texts = list(map(printable, wanted))
    if texts != wanted:
        warn("the sheet's typeface has only ASCII, so its labels lose accents and other letters")
    typeface = fitting_font(texts, text_size, size[0] * 0.96)
    labels = [Image.new("RGBA", size, _PAPER) for _ in texts]
    for label, text in zip(labels, texts, strict=True):
        ImageDraw.Draw(label).text((size[0] / 2, size[1] * 0.55), text, _INK, typeface, anchor="mm")
    return labels


def _short_key(key: str) -> str:
    *_, before, last = ["", *key.split(".")]
    return f"{before}.{last}" if last.isdigit() else last


def _spelled(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value, default=str).replace('"', "")
