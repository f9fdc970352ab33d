"""A labelled row or grid: of a scene's variants, or of many inputs."""

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from renderer.errors import SceneError, collect_warnings, warn
from renderer.formats.files import PathLike
from renderer.formats.scene_file import files_of, load, place_in_messages
from renderer.gpu.frame import Frame
from renderer.gpu.renderer import Renderer, shared_renderer
from renderer.progress import as_part
from renderer.scene import Scene, limits
from renderer.scene.settings import Setting
from renderer.tools.batch.sources import Sources, sources_in
from renderer.tools.page import Page, Texts
from renderer.tools.recipe import Recipe

_CONTACT_SIZE = 320, 240


def sheet(
    scene: Scene | PathLike | Iterable[Scene | PathLike],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    size: tuple[int, int] | None = None,
    renderer: Renderer | None = None,
    title: str | None = None,
    labels: Sequence[Any] | None = None,
) -> Frame:
    """Draw the scene once for each value of one `--set` key, in a row, or of two, in a grid.

    The first key runs across and the second down. Several scenes, files or folders make a contact sheet, or with one
    key a row each. `size` is that of each cell. `labels` has a text for each cell or each column, or is a list for the
    columns and one for the rows. The scenes are left as they were.
    """
    listed = (
        list(scene)
        if isinstance(scene, Iterable) and not (isinstance(scene, str | bytes) or hasattr(scene, "read"))
        else [scene]
    )
    given = [each if isinstance(each, Scene | str | os.PathLike) else load(each) for each in listed]
    sources, recipe = sources_in(given, None, pass_over_listed=False), Recipe((("size", size),) if size else ())
    return Sheet(sources, recipe, vary, title, labels).draw(renderer)


class _Cell(NamedTuple):
    source: Scene | Path
    settings: tuple[Setting, ...]


class Sheet:
    """Among several inputs, one that fails leaves its cell empty, with a warning."""

    def __init__(
        self,
        sources: Sources,
        recipe: Recipe,
        vary: Mapping[str, Iterable[Any]] | None,
        title: str | None,
        labels: Sequence[Any] | None,
    ) -> None:
        choices = {key: [values] if isinstance(values, str) else list(values) for key, values in (vary or {}).items()}
        inputs, self._is_contact = sources.inputs, len(sources.inputs) > 1 or vary is None
        if not inputs:
            raise SceneError("a sheet needs a scene or a model; give one")
        if vary is not None and not (1 <= len(choices) <= 2 and all(choices.values())):
            raise SceneError(
                'a sheet varies one or two keys, each with its values, such as {"shading": ["flat", "phong"]}'
            )
        if self._is_contact and len(choices) > 1:
            raise SceneError("a sheet of several inputs has a row for each, and varies one key; leave the other out")
        if self._is_contact and "size" not in dict(recipe.settings):
            recipe = replace(recipe, settings=(("size", _CONTACT_SIZE), *recipe.settings))
        self._recipe, self.failures = recipe.for_batch(inputs), 0
        across, down = [*([(key, value) for value in values] for key, values in choices.items()), [], []][:2]
        self._cells = [
            _Cell(source, each[::-1]) for source in inputs for each in product(*filter(None, [down, across]))
        ]
        self._columns = len(across) or math.ceil(math.sqrt(len(inputs)))
        rows = sources.names if self._is_contact and across else list(map(_label, down))
        texts = Texts(
            None if title is None else str(title), list(map(_label, across)), rows, [] if across else sources.names
        )
        self._texts = texts if labels is None else _relabelled(texts, labels, len(self._cells))

    def draw(self, renderer: Renderer | None) -> Frame:
        """One input is held in memory at a time."""
        pictures, read = dict[int, Image.Image](), set[Path]()
        for _, group in groupby(enumerate(self._cells), key=lambda item: id(item[1].source)):
            cells = dict(group)
            source = cells[min(cells)].source
            try:
                base = self._recipe.open(source)
            except SceneError as error:
                self._fail(error, is_last=max(cells) == len(self._cells) - 1 and not pictures)
                continue
            self._require_room(base.size)
            variants = {number: Recipe(cell.settings).open(base) for number, cell in cells.items()}
            with collect_warnings() as messages:
                for number, scene in variants.items():
                    try:
                        with as_part(number, len(self._cells)):
                            pictures[number] = (renderer or shared_renderer()).render(scene).image
                    except SceneError as error:
                        self._fail(error, is_last=number == len(self._cells) - 1 and not pictures)
                    read |= files_of(scene).wanted
            place = place_in_messages(base) * self._is_contact
            for message in messages:
                warn(message if place[:-2] in message else place + message)
        width, height = np.max([picture.size for picture in pictures.values()], axis=0).tolist()
        page = self._page((width, height))
        for number, picture in pictures.items():
            page.put(number, picture)
        return Frame(np.array(page.image), _inputs=frozenset(read))

    def _fail(self, error: SceneError, *, is_last: bool) -> None:
        """`is_last` says that nothing at all can be drawn any more."""
        if is_last or not self._is_contact:
            raise error
        self.failures += 1
        warn(f"a cell is left empty: {error}")

    def _require_room(self, cell: tuple[int, int]) -> None:
        """So that a sheet that is far too large is refused before the work."""
        longest = max(cell[0] * self._columns, cell[1] * len(self._cells) // self._columns)
        limits.require_at_most(
            longest, limits.PICTURE_SIDE, "pixels along the sheet", "use a smaller size, or fewer cells"
        )

    def _page(self, cell: tuple[int, int]) -> Page:
        return Page(cell, self._columns, math.ceil(len(self._cells) / self._columns), self._texts)


def _relabelled(texts: Texts, labels: Sequence[Any], cells: int) -> Texts:
    lists = [[labels]] if isinstance(labels, str) or not isinstance(labels, Iterable) else list(labels)
    if not (lists and all(isinstance(each, list | tuple) for each in lists)):
        lists = [lists]
    first, *rest = ([str(label) for label in each] for each in lists)
    counts, (columns, rows) = [len(each) for each in lists], (len(texts.columns), len(texts.rows))
    if columns and counts in ([columns], [columns, rows]):
        return replace(texts, columns=first, rows=rest[0] if rest else texts.rows)
    if sum(counts) == cells:
        joined = [label for each in (first, *rest) for label in each]
        return Texts(texts.title, joined) if columns == cells else Texts(texts.title, captions=joined)
    grid = f", or {columns} for the columns and then a list of {rows} for the rows" if rows else ""
    raise SceneError(f"labels: {' and '.join(map(str, counts))} were given; give {cells}, one for each cell{grid}")


def _label(setting: Setting) -> str:
    return f"{_short_key(setting[0])} = {_spelled(setting[1])}"


def _short_key(key: str) -> str:
    *_, before, last = ["", *key.split(".")]
    return f"{before}.{last}" if last.isdigit() else last


def _spelled(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value, default=str).replace('"', "")
