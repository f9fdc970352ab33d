"""Normals for a cloud of points, from the plane that fits each point's neighbourhood (Hoppe et al. 1992)."""

import numpy as np

from renderer.geometry.arrays import Array, bounds_of, distinct, dot, sum_by, unit

_NEIGHBOURS = 24
_SHIFTS = 0, 0.25, 0.5, 0.75  # of a voxel: several grids hide each other's borders


def estimated_normals(positions: Array) -> Array:
    """Their signs mean nothing. A neighbourhood is a voxel, as that needs no search."""
    low, high = bounds_of(positions)
    points = (positions - low) / ((high - low).max() or 1)
    side = np.sqrt(_NEIGHBOURS / len(points))
    for _ in range(3):  # on a surface, the points in a voxel grow with the square of its side
        side = max(side * np.sqrt(_NEIGHBOURS * len(_voxels(points / side)[0]) / len(points)), 2.0**-20)
    total = np.zeros(points.shape)
    for shift in _SHIFTS:
        normals = _fitted_normals(points / side + shift)
        total += normals * np.where(dot(normals, total) < 0, -1, 1)[:, None]
    return unit(total).astype(np.float32)


def _voxels(places: Array) -> tuple[Array, Array]:
    return distinct(places.astype(np.int64) @ [1 << 42, 1 << 21, 1])


def _fitted_normals(places: Array) -> Array:
    """Each is as long as its plane is sure."""
    firsts, voxel_of = _voxels(places)
    counts, within = np.bincount(voxel_of), places % 1
    offsets = within - (sum_by(voxel_of, within, len(firsts)) / counts[:, None])[voxel_of]
    scatter = np.stack([sum_by(voxel_of, offsets * offsets[:, [axis]], len(firsts)) for axis in range(3)], axis=1)
    spreads, axes = np.linalg.eigh(scatter)
    normals: Array = (axes[:, :, 0] * (spreads[:, 1] - spreads[:, 0])[:, None])[voxel_of]
    return normals
