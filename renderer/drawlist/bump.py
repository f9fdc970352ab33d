"""The slopes of a height map. Unlike heights, they can be averaged into mipmaps without changing the shading."""

import numpy as np

from renderer.geometry.arrays import Array
from renderer.scene.color import LUMINANCE
from renderer.scene.pixels import Pixels


def slopes_of(pixels: Pixels, wrap: tuple[str, str]) -> Array:
    """∂h/∂u and ∂h/∂v at each texel."""
    values = pixels.floats()
    heights = values[..., 0] if values.shape[2] == 1 else values[..., :3] @ np.array(LUMINANCE, np.float32)
    slopes = _gradient(heights)
    if pixels.is_8_bit:
        # A gentle slope is stored as a staircase. Each texel takes its slope from the widest blur that still
        # rounds to about its own level, which smooths the stairs and leaves real edges sharp.
        blurred, plausible = heights, np.ones(heights.shape, bool)
        for step in (1, 1, 2, 2, 4, 4, 8, 16):
            blurred = _blur(_blur(blurred, step).T, step).T
            plausible &= np.abs(blurred - heights) < 0.7 / 255
            np.copyto(slopes, _gradient(blurred), where=plausible)
    for along, lines, mode in [(slopes[0].T, heights.T, wrap[0]), (slopes[1], heights, wrap[1])]:
        if mode == "repeat" and len(lines) > 2:
            seam = lines[0] - lines[-1]
            is_real = np.abs(seam) <= 4 * np.abs(np.diff(lines, axis=0)).max()  # else it was not drawn to tile
            for edge in (0, -1):
                along[edge] = np.where(is_real, (along[edge] + seam) / 2, along[edge])
    height, width = heights.shape
    return np.stack([slopes[0] * width, slopes[1] * -height], axis=-1).astype(np.float32)


def _gradient(heights: Array) -> Array:
    return np.array([np.gradient(heights, axis=axis) if heights.shape[axis] > 1 else heights * 0 for axis in (1, 0)])


def _blur(rows: Array, step: int) -> Array:
    if len(rows) <= step:
        return rows
    padded = np.pad(rows, [(step, step), (0, 0)], "reflect", reflect_type="odd")  # a ramp stays a ramp
    result: Array = (padded[: -2 * step] + padded[2 * step :] + 2 * rows) / 4
    return result
