"""The flat parts of a mesh."""

import numpy as np

from renderer.geometry.arrays import Array, distinct_rows, dot, length, unit

_SAMPLES = 512
_LEAST_SHARE = 0.03


def triangle_areas(positions: Array, faces: Array) -> Array:
    """Column by column, which is several times quicker than `np.cross`."""
    x, y, z = (np.ascontiguousarray(column)[faces.T] for column in positions.T)
    (ux, vx), (uy, vy), (uz, vz) = ((part[1:] - part[0]).astype(np.float64) for part in (x, y, z))
    areas: Array = np.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2) / 2
    return areas


def major_planes(positions: Array, faces: Array, areas: Array) -> tuple[Array, Array]:
    """The planes that each hold a few per cent of the area, largest first: their normals, and a point on each."""
    running = np.cumsum(areas)
    if not running[-1] > 0:
        return np.empty((0, 3)), np.empty((0, 3))
    drawn = np.searchsorted(running, (np.arange(_SAMPLES) + 0.5) * (running[-1] / _SAMPLES))
    chosen, counts = np.unique(drawn, return_counts=True)
    a, b, c = positions[faces[chosen].T].astype(np.float64)
    normals, size = unit(np.cross(b - a, c - a)), length(np.concatenate([a, b, c])).max()
    # The odd offset keeps the usual, round numbers away from the borders of the bins.
    firsts, kinds = distinct_rows(np.floor(np.column_stack([normals, dot(normals, a) / size]) * 500 + 0.37))
    shares = np.bincount(kinds, counts) / _SAMPLES
    major = firsts[np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= _LEAST_SHARE)]]
    return normals[major], (a + b + c)[major] / 3
