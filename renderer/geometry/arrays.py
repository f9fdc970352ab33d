"""Small whole-array tools that numpy lacks."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def dot(a: Array, b: Array) -> Array:
    """Dot products along the last axis."""
    result: Array = np.einsum("...i,...i->...", a, b)
    return result


def length(vectors: Array) -> Array:
    result: Array = np.sqrt(dot(vectors, vectors))
    return result


def unit(vectors: Array) -> Array:
    """Vectors of length 1. Zero vectors stay zero."""
    if vectors.ndim == 1:  # ten times quicker for the single vectors of cameras and lights
        return vectors / (math.hypot(*vectors.tolist()) or 1)
    lengths = length(vectors)
    result: Array = vectors / np.where(lengths > 0, lengths, 1)[..., None]
    return result


def bounds_of(points: Array) -> Array:
    """The lowest and highest corner. Column by column, which is many times faster than reducing along axis 0."""
    return np.array([[column.min() for column in points.T], [column.max() for column in points.T]], dtype=np.float64)


def sum_by(groups: Array, values: Array, count: int) -> Array:
    """The sum of the rows of `values` in each of `count` groups."""
    return np.stack([np.bincount(groups, column, count) for column in values.T], axis=1)


def starts_of(counts: Array) -> Array:
    """Where each run begins when runs of these lengths are laid end to end."""
    result: Array = np.cumsum(counts) - counts
    return result


def places_in_runs(counts: Array) -> Array:
    """0, 1 ... count - 1 for each count, end to end."""
    result: Array = np.arange(counts.sum()) - np.repeat(starts_of(counts), counts)
    return result


def distinct(keys: Array) -> tuple[Array, Array]:
    """One index for each distinct key, and for every key the number of its kind."""
    order = np.argsort(keys)
    ordered = keys[order]
    is_new = np.ones(len(keys), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    kinds = np.empty(len(keys), np.int32)
    kinds[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return order[is_new], kinds


def hashed_rows(rows: Array) -> Array:
    keys = np.zeros(len(rows), np.uint64)
    for column in rows.T:
        keys ^= (column.astype(np.float64) + 0.0).view(np.uint64)  # adding zero makes -0 equal to 0
        keys ^= keys >> np.uint64(32)
        keys *= np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(29)
    return keys


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """`distinct` for rows. Sorts a hash of each row, as sorting the rows themselves is ten times slower."""
    firsts, kinds = distinct(hashed_rows(rows))
    if not all(np.array_equal(column[firsts][kinds], column, equal_nan=True) for column in rows.T):
        _, firsts, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return firsts, kinds.ravel()


def groups_of(keys: Array) -> list[Array]:
    """The indices of each distinct key, in order."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def morton_order(points: Array) -> Array:
    """Along a curve that keeps neighbours together."""
    if not len(points):
        return np.empty(0, int)
    low, high = bounds_of(points)
    steps = ((points - low) * (65535.9 / ((high - low).max() or 1))).astype(np.uint64)
    for shift, mask in [(16, 0xFF0000FF), (8, 0xF00F00F00F), (4, 0xC30C30C30C3), (2, 0x249249249249)]:
        steps = (steps | steps << np.uint64(shift)) & np.uint64(mask)
    return np.argsort(steps[:, 0] | steps[:, 1] << np.uint64(1) | steps[:, 2] << np.uint64(2), kind="stable")
