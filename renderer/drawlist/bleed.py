"""Gives a picture's clear texels the colours of the solid ones nearby, so that filtering draws no fringe."""

import numpy as np

from renderer.geometry.arrays import Array
from renderer.scene.pixels import Pixels

CLEAR = 2.5 / 255


def bled(pixels: Pixels, mask: Pixels | None) -> Pixels:
    """`mask` is an opacity map that lies as the picture does."""
    array, full = pixels.array, 255 if pixels.is_8_bit else 1
    is_solid = array[..., 3] > CLEAR * full if array.shape[2] == 4 else np.ones(array.shape[:2], bool)
    if mask is not None:
        rows, columns = (
            (2 * np.arange(new) + 1) * old // (2 * new)
            for old, new in zip(mask.array.shape, is_solid.shape, strict=False)
        )
        is_solid &= Pixels(mask.array[rows][:, columns, :3], "").floats().max(axis=2) > CLEAR
    if is_solid.all() or not is_solid.any():
        return pixels
    colors, result = array[..., :3], array.copy()
    weighted = np.concatenate([colors * is_solid[..., None], is_solid[..., None]], axis=2)
    rows, columns = np.nonzero(~is_solid)
    filling = _filled(_halved(weighted))[rows // 2, columns // 2]
    # A filter reaches one texel into the clear, and there it should meet the colour that it came from.
    around = np.zeros((len(rows), weighted.shape[2]), np.float32)
    is_rim = _grown(is_solid)[rows, columns]
    for down, across in np.ndindex(3, 3):
        around[is_rim] += weighted[
            (rows[is_rim] + down - 1) % len(array), (columns[is_rim] + across - 1) % array.shape[1]
        ]
    filling[is_rim] = around[is_rim, :-1] / around[is_rim, -1:]
    result[rows, columns, : colors.shape[2]] = filling + 0.5 * pixels.is_8_bit
    return Pixels(result, pixels.name, pixels.radiance)


def _grown(mask: Array) -> Array:
    for axis in (0, 1):
        mask = mask | np.roll(mask, 1, axis) | np.roll(mask, -1, axis)
    return mask


def _halved(sums: Array) -> Array:
    even = np.pad(sums, [(0, len(sums) % 2), (0, sums.shape[1] % 2), (0, 0)])
    return np.asarray(even[::2, ::2].astype(np.float32) + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2])


def _filled(sums: Array) -> Array:
    """The mean colours, from sums whose last channel is their weight. Holes take a coarser level's (pull-push)."""
    colors: Array = sums[..., :-1] / np.maximum(sums[..., -1:], 1)
    rows, columns = np.nonzero(sums[..., -1] == 0)
    if len(rows):
        colors[rows, columns] = _filled(_halved(sums))[rows // 2, columns // 2]
    return colors
