"""Records of whole numbers and floats, laid end to end in texels of four."""

import numpy as np
from numpy.typing import ArrayLike

from renderer.geometry.arrays import Array


def bits(values: ArrayLike) -> Array:
    """Floats as they stand in a table."""
    return np.ascontiguousarray(values, np.float32).view(np.int32)


class Table:
    def __init__(self) -> None:
        self.parts: list[Array] = []
        self.size = 0

    def add(self, records: Array) -> int:
        """The address of the first. It is a multiple of four, so that no node or quad lies in two rows."""
        self.parts.append(np.zeros((-self.size % 4, 4), np.int32))
        self.parts.append(np.ascontiguousarray(records).view(np.int32).reshape(-1, 4))
        self.size += len(self.parts[-2]) + len(self.parts[-1])
        return self.size - len(self.parts[-1])


def distribution(weights: Array) -> Array:
    """For `pick()` in `trace/tables.glsl`, along the last axis: each share's start and end, and two spare numbers."""
    ends = np.cumsum(weights, axis=-1, dtype=np.float64)
    texels = np.zeros((*weights.shape, 4), np.int32)
    texels[..., 1] = bits(ends / np.maximum(ends[..., -1:], 1e-300))
    texels[..., 1:, 0] = texels[..., :-1, 1]
    return texels
