"""Many convex polygons at once. Each has a count of corners, and is padded with copies of its first."""

import numpy as np

from renderer.geometry.arrays import Array


def clipped(corners: Array, counts: Array, heights: Array) -> tuple[Array, Array]:
    """What is left of each where its height is not below 0 (Sutherland and Hodgman 1974). It may gain one corner."""
    polygons, room, width = corners.shape
    is_corner, is_inside = np.arange(room) < counts[:, None], heights >= 0
    crosses = is_corner & (is_inside != np.roll(is_inside, -1, axis=1))
    shares = heights / np.where(crosses, heights - np.roll(heights, -1, axis=1), np.inf)
    crossings = corners + shares[..., None] * (np.roll(corners, -1, axis=1) - corners)

    is_kept = np.stack([is_corner & is_inside, crosses], axis=2).reshape(polygons, 2 * room)
    order = np.argsort(~is_kept, axis=1, kind="stable")[:, : room + 1]
    counts = np.minimum(is_kept.sum(axis=1), room + 1)
    order = np.where(np.arange(room + 1) < counts[:, None], order, order[:, :1])
    points = np.stack([corners, crossings], axis=2).reshape(polygons, 2 * room, width)
    return np.take_along_axis(points, order[..., None], axis=1), counts


def signed_areas(corners: Array) -> Array:
    """In the plane; above 0 if counter-clockwise."""
    x, y = np.moveaxis(corners - corners[:, :1], 2, 0)
    result: Array = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2
    return result
