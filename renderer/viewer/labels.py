"""The overlay's pieces, drawn with Pillow. Each is cached while its words stay the same."""

import textwrap
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from renderer.scene.pixels import Pixels
from renderer.tools.fonts import font, printable

Color = tuple[int, ...]
Row = tuple[str, str, str]  # a key, its meaning and its value; a heading has only the meaning
Column = tuple[Row, ...]

_STEP = 1.32  # from row to row, over the size of the type
BACK: Color = (16, 18, 24, 228)
ALARM: Color = (120, 22, 26, 238)
TEXT: Color = (232, 234, 240)
_DIM, _KEY, _VALUE = (150, 156, 170), (255, 206, 110), (130, 205, 255)


def _canvas(width: float, height: float, back: Color, size: int) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGBA", (int(width) + 1, int(height) + 1), (*back[:3], 0))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, int(width), int(height)), size // 2, back)
    return image, pen


def _finished(image: Image.Image) -> Pixels:
    return Pixels(np.array(image), "overlay")


@lru_cache(32)
def text_label(text: str, size: int, widest: int, back: Color = BACK, color: Color = TEXT) -> Pixels:
    letters = max(int((widest - size) / (0.52 * size)), 8)
    lines = [
        part for line in printable(text).split("\n") for part in textwrap.wrap(line, letters, subsequent_indent="    ")
    ]
    lines = lines if len(lines) <= 14 else [*lines[:13], "... the rest is in the terminal"]
    margin, step = size * 0.6, size * 1.35
    image, pen = _canvas(
        max(map(font(size).getlength, lines), default=0) + 2 * margin, len(lines) * step + margin, back, size
    )
    for number, line in enumerate(lines):
        pen.text((margin, margin / 2 + (number + 0.5) * step), line, color, font(size), anchor="lm")
    return _finished(image)


def _widths(rows: Sequence[Row], size: int) -> list[float]:
    """Of the three parts of a column. Headings take what room there is."""
    rows = [row for row in rows if row[0] or row[2]] or rows
    return [max(_length(row[part], size) for row in rows) + size * 0.8 for part in range(3)]


@lru_cache(1024)
def _length(text: str, size: int) -> float:
    return font(size).getlength(printable(text))


def paged(groups: list[list[Row]], size: int, room: tuple[int, int]) -> list[tuple[Column, ...]]:
    """On one page if they fit, with the shortest columns that allow it."""
    most = max(int(room[1] / (size * _STEP)) - 2, 3)
    for height in range(min(max(map(len, groups)), most), most + 1):
        columns: list[Column] = []
        for rows in (
            tuple(group[start : start + height]) for group in groups for start in range(0, len(group), height)
        ):
            columns += [columns.pop() + rows if columns and len(columns[-1] + rows) <= height else rows]
        pages, free = list[tuple[Column, ...]](), 0.0
        for column in columns:
            if (width := sum(_widths(column, size)) + size) > free:
                pages, free = [*pages, ()], room[0] - size * 0.2
            pages[-1], free = (*pages[-1], column), free - width
        if len(pages) == 1:
            break
    return pages


@lru_cache(4)
def table_label(columns: tuple[Column, ...], size: int, room: tuple[int, int], note: str = "") -> Pixels:
    """In the largest type up to `size` that fits the room."""
    while True:
        widths, step = [_widths(rows, size) for rows in columns], size * _STEP
        width = max(sum(map(sum, widths)) + size * (len(columns) + 0.2), _length(note, size) + 2 * size)
        height = (max(map(len, columns)) + 1 + bool(note)) * step
        if size <= 7 or (width <= room[0] and height <= room[1]):
            break
        size -= 1
    image, pen = _canvas(width, height, BACK, size)
    left = float(size)
    pen.text((left, height - step), note, _KEY, font(size), anchor="lm")
    for rows, parts in zip(columns, widths, strict=True):
        for number, (key, meaning, value) in enumerate(rows, 1):
            cells = [(0, key, _KEY), (parts[0], meaning, TEXT), (parts[0] + parts[1], value, _VALUE)]
            for offset, text, color in cells if key or value else [(0, meaning.upper(), _DIM)]:
                pen.text((left + offset, number * step), printable(text), color, font(size), anchor="lm")
        left += sum(parts) + size
    return _finished(image)


@lru_cache(2)
def divider(height: int, size: int) -> Pixels:
    image = Image.new("RGBA", (2 * size + 1, height), (255, 255, 255, 0))
    pen, middle = ImageDraw.Draw(image), height * 0.5
    pen.line((size, 0, size, height), TEXT, max(size // 7, 1))
    pen.rounded_rectangle((size * 0.6, middle - 1.5 * size, size * 1.4, middle + 1.5 * size), size // 3, TEXT)
    return _finished(image)


@lru_cache(2)
def timeline(label: str, share: float, width: int, height: int) -> Pixels:
    """The track starts and ends half a height from the sides."""
    image, pen = _canvas(width - 1, height - 1, BACK, height // 2)
    start, y, radius = height / 2, height * 0.76, height / 7
    knob = start + share * (width - height)
    pen.text((start, height * 0.33), printable(label), TEXT, font(max(height * 3 // 7, 1)), anchor="lm")
    pen.line((start, y, width - start, y), _DIM, max(height // 14, 1))
    pen.line((start, y, knob, y), _KEY, max(height // 14, 1))
    pen.ellipse((knob - radius, y - radius, knob + radius, y + radius), _KEY)
    return _finished(image)
