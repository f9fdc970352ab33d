"""Mipmaps made in numpy. llvmpipe compiles a shader for each format that it makes them of, which takes far longer."""

import ctypes
from collections.abc import Iterator
from functools import cache

import moderngl
import numpy as np

from renderer.geometry.arrays import Array
from renderer.gpu.resources.textures import Textures
from renderer.scene.color import to_display, to_linear

_TEXTURE_2D, _RG, _RGBA = 0x0DE1, 0x8227, 0x1908
_TYPES = {1: 0x1401, 2: 0x140B, 4: 0x1406}  # by the bytes of a channel
_FORMATS = {(4, 1): 0x8058, (4, 2): 0x881A, (4, 4): 0x8814, (2, 4): 0x8230}
_MOST_TEXELS = 2048**2  # beyond this the driver makes up for its start
_FINE = 16383  # a whole, in the numbers that 8 bits are averaged as. Four of them fit 16 bits
_WIDEN, _NARROW, _CHUNK = 0, 1, 1 << 15


class SoftwareTextures(Textures):
    def _add_mipmaps(self, texture: moderngl.Texture, array: Array, internal_format: int | None, is_mask: bool) -> None:
        # The driver rounds otherwise, by a level, and a cutoff would turn that into a moved edge.
        if array[..., 0].size > _MOST_TEXELS or is_mask or (array.shape[2] == 4 and np.ptp(array[..., 3]) > 0):
            super()._add_mipmaps(texture, array, internal_format, is_mask)
            return
        load, number = self._gl.mglo._context.load_opengl_function, ctypes.c_int  # moderngl cannot add levels
        upload = ctypes.CFUNCTYPE(None, *[number] * 8, ctypes.c_void_p)(load("glTexImage2D"))
        texture.use(0)
        form = internal_format or _FORMATS[array.shape[2], array.itemsize]
        for level, texels in enumerate(levels_below(array, is_srgb=internal_format is not None), 1):
            height, width, channels = texels.shape
            layout = _RGBA if channels == 4 else _RG, _TYPES[array.itemsize]
            upload(_TEXTURE_2D, level, form, width, height, 0, *layout, texels.ctypes.data)


def levels_below(array: Array, *, is_srgb: bool) -> Iterator[Array]:
    """Each is the last one, sampled bilinearly in linear light, as drivers do it."""
    values = _looked_up(array, _WIDEN, is_srgb=is_srgb) if array.dtype == np.uint8 else array.astype(np.float32)
    while max(values.shape[:2]) > 1:
        values = _doubled_mean(_doubled_mean(values, 0), 1)
        values = (values + 2) // 4 if array.dtype == np.uint8 else values / 4
        yield np.ascontiguousarray(
            _looked_up(values, _NARROW, is_srgb=is_srgb) if array.dtype == np.uint8 else values, array.dtype
        )


def _doubled_mean(values: Array, axis: int) -> Array:
    """Along one axis, which is halved."""
    count = values.shape[axis]
    if count % 2 == 0:
        # As one number a texel, which numpy steps over much faster.
        rows = values.view(np.uint64) if values.dtype == np.uint16 and values.shape[2] == 4 else values
        first, second = (rows[(slice(None),) * axis + (slice(start, None, 2),)] for start in (0, 1))
        return np.asarray((first + second).view(values.dtype))
    places = (np.arange(half := max(count // 2, 1)) + 0.5) * count / half - 0.5
    low, share = places.astype(int), np.expand_dims(places % 1, (1 - axis, 2)).astype(np.float32)
    mixed = 2 * (values.take(low, axis) * (1 - share) + values.take(low + 1, axis, mode="clip") * share)
    return np.asarray((mixed.round() if values.dtype == np.uint16 else mixed).astype(values.dtype))


@cache
def _tables(is_srgb: bool) -> tuple[Array, Array]:
    """From 8 bits to fine numbers, and back."""
    levels, fine = np.arange(256) / 255, np.arange(_FINE + 1) / _FINE
    there, back = (to_linear(levels), to_display(fine)) if is_srgb else (levels, fine)
    return (there * _FINE).round().astype(np.uint16), (back * 255).round().astype(np.uint8)


def _looked_up(values: Array, direction: int, *, is_srgb: bool) -> Array:
    """Alpha is never sRGB."""
    colors, alphas = _tables(is_srgb)[direction], _tables(False)[direction]
    result, rows = np.empty(values.shape, colors.dtype), max(_CHUNK // values[0].size, 1)
    for start in range(0, len(values), rows):  # `take` copies its indices, and these stay in the processor's cache
        some = values[start : start + rows].astype(np.intp)
        result[start : start + rows] = colors.take(some)
        result[start : start + rows, :, -1] = alphas.take(some[..., -1])
    return result
