"""Whether two pictures look the same."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from renderer.errors import SceneError
from renderer.formats.files import Files
from renderer.formats.images.reading import open_image
from renderer.formats.images.writing import picture_format
from renderer.geometry.arrays import Array
from renderer.gpu.frame import Frame
from renderer.scene.pixels import Pixels, read_image
from renderer.tools.flip import REACH, flip_errors
from renderer.tools.fonts import fitting_font

DEFAULT_THRESHOLD = 0.15
_PATCH = 5  # pixels along the side of the patches that errors are averaged over
_HEAT = np.array([(0, 0, 4), (81, 18, 124), (183, 55, 121), (252, 137, 97), (252, 253, 191)])


@dataclass(frozen=True, eq=False)
class Comparison:
    """True if the pictures look the same, so `assert compare(a, b)` is a picture test."""

    score: float
    """The perceived error of the worst small patch, from 0 to 1."""
    threshold: float
    worst: tuple[int, int] | None
    """The middle of that patch, as (x, y). None if the pictures differ in size."""
    errors: Array = field(repr=False)
    """(H, W) float32: the perceived error at each pixel."""
    _pictures: tuple[Array, Array] = field(repr=False)
    _inputs: frozenset[Path] = field(repr=False)

    @property
    def same(self) -> bool:
        return self.worst is not None and self.score <= self.threshold

    def __bool__(self) -> bool:
        return self.same

    def __str__(self) -> str:
        if self.worst is None:
            return "different: the sizes are " + " and ".join(f"{p.shape[1]}x{p.shape[0]}" for p in self._pictures)
        figures = f"score {self.score:.3f}, threshold {self.threshold:g}"
        return (
            f"same: {figures}"
            if self.same
            else f"different: {figures}, worst near x={self.worst[0]}, y={self.worst[1]}"
        )

    @property
    def diff(self) -> Frame:
        """The expected picture, the actual one and a heat map of the error, side by side."""
        height, width = self.errors.shape
        steps = np.linspace(0, 1, len(_HEAT))
        heat = np.stack([np.interp(self.errors, steps, channel) for channel in _HEAT.T], axis=-1)
        band = max(20, height // 16)
        page = Image.new("RGBA", (3 * width, height + band), "white")
        titles = ["expected", "actual", f"error, worst {self.score:.2f}"]
        typeface = fitting_font(titles, band * 2 // 3, width)
        for place, (panel, title) in enumerate(zip([*map(_on_checks, self._pictures), heat], titles, strict=True)):
            page.paste(Image.fromarray(panel.round().astype(np.uint8)), (place * width, band))
            ImageDraw.Draw(page).text(((place + 0.5) * width, band / 2), title, "black", typeface, anchor="mm")
        return Frame(np.array(page), _inputs=self._inputs)


def compare(expected: Any, actual: Any, threshold: float = DEFAULT_THRESHOLD, *, update: bool = False) -> Comparison:
    """Judge two pictures, each a path, a `Frame`, a Pillow image or an array.

    Pixels that differ only as edges do between drivers are excused. What is left is weighed by FLIP (Andersson et al.
    2020), and the worst patch decides, so one small missing object fails a large picture.

    With `update`, the actual picture is first written to `expected`, which is then the path of a reference.
    """
    if not 0 <= threshold <= 1:
        raise SceneError(f"threshold: must be from 0 to 1, not {threshold}")
    files, is_path = Files(), isinstance(expected, str | os.PathLike)
    if update and (not is_path or picture_format(Path(expected)) not in ("PNG", "WEBP", "TIFF")):
        raise SceneError("update: the reference must be the path of a PNG, WebP or TIFF, which lose nothing; give one")
    if update:
        inputs = actual._inputs if isinstance(actual, Frame) else frozenset()
        Frame((255 * _rgba(actual, files)).round().astype(np.uint8), _inputs=inputs).save(expected)
    elif is_path and not os.path.lexists(expected):
        try:
            files.read(Path(expected).absolute())
        except SceneError as error:
            raise SceneError(f"{error}; to make a reference, use update=True, or render --update") from None
    pictures = _rgba(expected, files), _rgba(actual, files)
    if pictures[0].shape != pictures[1].shape:
        everywhere = np.ones(np.max([picture.shape[:2] for picture in pictures], axis=0), np.float32)
        return Comparison(1.0, threshold, None, everywhere, pictures, frozenset(files.wanted))
    backdrops = (0, 1) if min(picture[..., 3].min() for picture in pictures) < 1 else (0,)
    errors = np.maximum.reduce(
        [_perceived_errors(*(_over(picture, grey) for picture in pictures)) for grey in backdrops], axis=0
    )
    patches = _around(errors, _PATCH, np.add) / _PATCH**2
    y, x = divmod(int(patches.argmax()), patches.shape[1])
    return Comparison(min(float(patches.max()), 1.0), threshold, (x, y), errors, pictures, frozenset(files.wanted))


def _rgba(picture: Any, files: Files) -> Array:
    if isinstance(picture, str | os.PathLike):
        pixels = open_image(Path(picture).absolute(), files)
    else:
        pixels = Pixels(read_image(picture.image if isinstance(picture, Frame) else picture), "picture")
    if (values := pixels.floats()).max() > 1.001:
        raise SceneError(f"{pixels.name}: holds values up to {values.max():g}; pass uint8, or floats from 0 to 1")
    rgba = np.ones((*values.shape[:2], 4), np.float32)
    rgba[..., : 4 if values.shape[2] == 4 else 3] = values
    return rgba


def _over(picture: Array, backdrop: Any) -> Array:
    result: Array = picture[..., :3] * picture[..., 3:] + backdrop * (1 - picture[..., 3:])
    return result


def _on_checks(picture: Array) -> Array:
    rows, columns = np.ogrid[: picture.shape[0], : picture.shape[1]]
    return 255 * _over(picture, 0.7 + 0.15 * ((rows // 8 + columns // 8) % 2)[..., None])


def _around(values: Array, side: int, combine: np.ufunc) -> Array:
    """Each pixel combined with those in a square around it."""
    for _ in range(2):
        padded = np.pad(values, [(side // 2, side // 2)] + [(0, 0)] * (values.ndim - 1), "edge")
        values = combine.reduce([padded[step : step + len(values)] for step in range(side)]).swapaxes(0, 1)
    return values


def _perceived_errors(expected: Array, actual: Array) -> Array:
    # Where each picture's colour lies among the other's neighbouring colours, an edge has moved by under a pixel.
    beyond = [
        np.abs(one - one.clip(_around(other, 3, np.minimum), _around(other, 3, np.maximum)))
        for one, other in [(expected, actual), (actual, expected)]
    ]
    unexcused = np.sign(actual - expected) * np.maximum(*beyond)
    errors, (rows, columns) = np.zeros(expected.shape[:2], np.float32), np.nonzero(unexcused.any(axis=2))
    if len(rows):
        part = tuple(slice(max(side.min() - 2 * REACH, 0), side.max() + 2 * REACH + 1) for side in (rows, columns))
        errors[part] = flip_errors(expected[part], (expected + unexcused)[part])
    return errors
