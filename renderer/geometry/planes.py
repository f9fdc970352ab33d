"""The flat parts of a mesh."""

from typing import NamedTuple

import numpy as np

from renderer.geometry.arrays import Array, distinct_rows, dot, length, unit

_SAMPLES = 512
_LEAST_SHARE, _SHARE_OF_A_FLAT = 0.003, 0.03


class Planes(NamedTuple):
    """Largest first."""

    normals: Array
    points: Array
    has_flats: bool  # the largest is more than a strip of something round


NO_PLANES = Planes(np.empty((0, 3)), np.empty((0, 3)), False)


def triangle_areas(positions: Array, faces: Array) -> Array:
    """Column by column, which is several times quicker than `np.cross`."""
    x, y, z = (np.ascontiguousarray(column)[faces.T] for column in positions.T)
    (ux, vx), (uy, vy), (uz, vz) = ((part[1:] - part[0]).astype(np.float64) for part in (x, y, z))
    areas: Array = np.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2) / 2
    return areas


def major_planes(positions: Array, faces: Array, areas: Array) -> Planes:
    """Those that an even sample of the surface meets more than once."""
    running = np.cumsum(areas)
    if not running[-1] > 0:
        return NO_PLANES
    drawn = np.searchsorted(running, (np.arange(_SAMPLES) + 0.5) * (running[-1] / _SAMPLES))
    chosen, counts = np.unique(drawn, return_counts=True)
    a, b, c = positions[faces[chosen].T].astype(np.float64)
    normals, size = unit(np.cross(b - a, c - a)), length(np.concatenate([a, b, c])).max()
    # The odd offset keeps the usual, round numbers away from the borders of the bins.
    firsts, kinds = distinct_rows(np.floor(np.column_stack([normals, dot(normals, a) / size]) * 500 + 0.37))
    shares = np.bincount(kinds, counts) / _SAMPLES
    major = firsts[np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= _LEAST_SHARE)]]
    return Planes(normals[major], (a + b + c)[major] / 3, bool(shares.max() >= _SHARE_OF_A_FLAT))
