"""Pictures in memory, in one form: rows from the top, with 1, 3 or 4 channels of uint8 or float32."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.scene import limits
from renderer.scene.array_like import as_array
from renderer.scene.problems import shown


@dataclass(frozen=True, eq=False)
class Pixels:
    """A picture whose identity stands for its content, so that it is uploaded once."""

    array: Array
    name: str
    radiance: bool = False  # holds linear light, as EXR and Radiance files do, and not colours as seen on screen
    is_packed: bool = False  # it came out of an archive, so it has no file of its own

    @cached_property
    def has_alpha(self) -> bool:
        return self.array.shape[2] == 4 and bool(self.array[..., 3].min() < (255 if self.is_8_bit else 1))

    @cached_property
    def looks_unscaled(self) -> bool:
        """Floats that were probably meant to run to 255."""
        return not self.is_8_bit and not self.radiance and bool(self.array.max() > 8)

    @property
    def is_8_bit(self) -> bool:
        return bool(self.array.dtype == np.uint8)

    def floats(self) -> Array:
        return self.array / np.float32(255) if self.is_8_bit else self.array


def check_texture_size(width: int, height: int) -> None:
    limits.require_at_most(width * height, limits.TEXTURE_PIXELS, "pixels", "shrink the picture")


def read_image(image: Any) -> Array:
    """A read-only copy of an array or a Pillow image."""
    if isinstance(image, Pixels):
        return image.array
    if hasattr(image, "getbands"):
        array = _from_pillow(image)
    else:
        try:
            array = np.asarray(as_array(image, 3))
        except ValueError:
            raise SceneError("the picture's rows must all be the same length") from None
    if array.ndim == 2:
        array = array[..., None]
    if array.ndim != 3 or array.shape[2] > 4 or not array.size or array.dtype.kind not in "buif":
        raise SceneError(f"expected a Pillow image or an array (height, width, 1 to 4 channels), not {shown(image)}")
    check_texture_size(*array.shape[:2])
    array = _in_known_range(array[..., [0, 0, 0, 1]] if array.shape[2] == 2 else array)
    array.flags.writeable = False
    return array


def _in_known_range(array: Array) -> Array:
    if array.dtype == np.uint8:
        return np.array(array, order="C")
    if array.dtype.kind == "u" and array.itemsize == 2:
        return np.ascontiguousarray(array / np.float32(65535))
    if not np.isfinite(array).all() or array.min() < 0:
        raise SceneError("the picture holds NaN, infinite or negative values; replace them")
    if array.dtype.kind in "iu" and array.max() > 1:
        if array.max() > 255:
            raise SceneError("whole numbers in a picture run to 255; pass uint16, or floats from 0 to 1")
        return array.astype(np.uint8, order="C")
    return array.astype(np.float32, order="C")


def _from_pillow(image: Any) -> Array:
    check_texture_size(*image.size)
    if image.mode == "F":
        values = np.asarray(image)
        return values / np.float32(255) if values.max() > 1 else values  # Pillow's own conversions fill 0 to 255
    if image.mode.startswith("I"):
        values = np.asarray(image).clip(0, 65535)
        return values.astype(np.uint8 if image.mode == "I" and values.max() <= 255 else np.uint16)
    if image.mode == "La":
        image = image.convert("LA")
    mode = "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L") else "RGB"
    return np.asarray(image if image.mode == mode else image.convert(mode))
