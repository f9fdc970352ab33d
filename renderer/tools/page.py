"""Pictures in a grid, with a title and labels."""

import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from renderer.errors import warn
from renderer.scene import limits
from renderer.tools.fonts import Font, font, font_file_for

_PAPER, _INK = (255, 255, 255, 255), (28, 30, 36, 255)
_SMALLEST_TEXT = 9  # a label that would need less loses its middle


@dataclass
class Texts:
    title: str | None = None
    columns: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)  # under the cells


class Page:
    def __init__(self, cell: tuple[int, int], columns: int, rows: int, texts: Texts) -> None:
        (width, height), self._columns = cell, columns
        size = int(np.clip(min(width, 1.5 * height) / 13, 12, 40))
        gap, band = max(size // 3, 4), 2 * size
        heading = 3 * size if texts.title else 0
        self._corner = left, top = band if texts.rows else gap, heading + (band if texts.columns else gap)
        self._steps = width + gap, height + (band if texts.captions else gap)
        total = left + columns * self._steps[0], top + rows * self._steps[1]
        limits.require_at_most(
            max(total), limits.PICTURE_SIDE, "pixels along the sheet", "use a smaller size, or fewer cells"
        )
        self.image = Image.new("RGBA", total, _PAPER)

        self._is_ascii = "".join([texts.title or "", *texts.columns, *texts.rows, *texts.captions]).isascii()
        for label in self._labels([texts.title] if texts.title else [], (total[0], heading), size * 3 // 2):
            self.image.paste(label, (0, 0))
        for column, label in enumerate(self._labels(texts.columns, (width, band), size)):
            self.image.paste(label, (left + column * self._steps[0], heading))
        for row, label in enumerate(self._labels(texts.rows, (height, band), size)):
            self.image.paste(label.rotate(90, expand=True), (0, top + row * self._steps[1]))
        for number, label in enumerate(self._labels(texts.captions, (width, band * 4 // 5), size * 4 // 5)):
            x, y = self._place(number)
            self.image.paste(label, (x, y + height))

    def put(self, number: int, picture: Image.Image) -> None:
        """Cells count along the rows."""
        self.image.alpha_composite(picture, self._place(number))

    def _place(self, number: int) -> tuple[int, int]:
        row, column = divmod(number, self._columns)
        return self._corner[0] + column * self._steps[0], self._corner[1] + row * self._steps[1]

    def _labels(self, texts: list[str], box: tuple[int, int], size: int) -> list[Image.Image]:
        """All of one size, at which the longest fits."""
        texts = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
        files, room = [None if self._is_ascii else _file_for(text) for text in texts], 0.96 * box[0]
        widest = max((font(size, file).getlength(text) for text, file in zip(texts, files, strict=True)), default=0)
        size = size if widest <= room else max(int(size * room / widest), min(_SMALLEST_TEXT, size))
        labels = [Image.new("RGBA", box, _PAPER) for _ in texts]
        for label, text, file in zip(labels, texts, files, strict=True):
            face = font(size, file)
            ImageDraw.Draw(label).text(
                (box[0] / 2, box[1] * 0.55), _shortened(text, face, box[0]), _INK, face, anchor="mm"
            )
        return labels


def _file_for(text: str) -> Path:
    file, missing = font_file_for(text)
    if missing:
        warn(f'no font here has all of "{text}", so "{missing}" shows as boxes; install one that has')
    return file


def _shortened(text: str, face: Font, width: int) -> str:
    tries = (f"{text[:kept]}...{text[-kept:]}" for kept in range(min(len(text) // 2, width), 0, -1))
    return (
        text if face.getlength(text) <= width else next((each for each in tries if face.getlength(each) <= width), "")
    )
