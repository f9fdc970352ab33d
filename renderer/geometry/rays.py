"""A few rays against every triangle of a mesh, for questions that are too small to build a BVH for."""

import numpy as np

from renderer.geometry.arrays import Array, dot

_BLOCK = 1 << 16


def hit_distances(positions: Array, faces: Array, origin: Array, directions: Array) -> Array:
    """To the first hit of each ray, or infinity (Möller and Trumbore 1997)."""
    nearest = np.full(len(directions), np.inf)
    for start in range(0, len(faces), _BLOCK):
        a, b, c = positions[faces[start : start + _BLOCK].T] - origin
        normals = np.cross(b - a, c - a)
        with np.errstate(divide="ignore", invalid="ignore"):
            slopes = normals @ directions.T
            u, v = np.cross(c, a) @ directions.T / slopes, np.cross(a, b) @ directions.T / slopes
            distances = dot(a, normals)[:, None] / slopes
            is_hit = (u >= 0) & (v >= 0) & (u + v <= 1) & (distances > 0)
        nearest = np.minimum(nearest, np.where(is_hit, distances, np.inf).min(axis=0))
    return nearest
