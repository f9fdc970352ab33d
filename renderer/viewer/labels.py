"""The overlay's pieces, drawn with Pillow. Each is cached while its words stay the same."""

import textwrap
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from renderer.scene.pixels import Pixels
from renderer.tools.fonts import font, printable

Color = tuple[int, ...]
Row = tuple[str, str, str]  # a key, its meaning and its value; a heading has only the meaning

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


@lru_cache(4)
def table_label(columns: tuple[tuple[Row, ...], ...], size: int, room: tuple[int, int]) -> Pixels:
    """Columns of rows, in the largest type up to `size` that fits the room."""
    while True:
        widths = [
            [max(font(size).getlength(printable(row[part])) for row in rows) + size * 0.8 for part in range(3)]
            for rows in columns
        ]
        step = size * 1.32
        width, height = sum(map(sum, widths)) + size * (len(columns) + 0.2), (max(map(len, columns)) + 1) * step
        if size <= 7 or (width <= room[0] and height <= room[1]):
            break
        size -= 1
    image, pen = _canvas(width, height, BACK, size)
    left = float(size)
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
