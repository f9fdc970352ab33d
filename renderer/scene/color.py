"""The sRGB transfer function (IEC 61966-2-1), continued above 1."""

import numpy as np
from numpy.typing import ArrayLike

from renderer.geometry.arrays import Array

LUMINANCE = 0.2126, 0.7152, 0.0722  # of its red, green and blue


def to_linear(encoded: ArrayLike) -> Array:
    value = np.asarray(encoded)
    return np.asarray(np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4))


def to_display(linear: ArrayLike) -> Array:
    value = np.maximum(linear, 0)
    return np.where(value <= 0.0031308, value * 12.92, 1.055 * (value ** (1 / 2.4) - 1) + 1)
