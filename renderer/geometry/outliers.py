"""The few things that lie so far from the rest that a picture of all would show nothing."""

import numpy as np

from renderer.geometry.arrays import Array, length
from renderer.geometry.planes import triangle_areas
from renderer.geometry.vertices import Vertices

# The most that may be left out, as a share of the weight, and how many times smaller that must make the rest.
BY_AREA, BY_COUNT = ((0.001, 4), (0.25, 25)), ((0.05, 4), (0.25, 25))
_FEW_SLIVERS = 8
_SAMPLES = 1024


def outliers_among(centers: Array, radii: Array, weights: Array, rules: tuple[tuple[float, int], ...]) -> Array:
    """Which of these spheres are outliers."""
    if weights.sum() > 0:
        middle = np.quantile(centers, 0.5, axis=0, weights=weights, method="inverted_cdf")
        distances = length(centers - middle) + radii
        for share, gain in rules:
            is_far: Array = distances > 2 * np.quantile(distances, 1 - share, weights=weights, method="inverted_cdf")
            if 0 < gain * distances[~is_far].max() < distances.max():
                return is_far
    return np.zeros(len(centers), bool)


def visible_areas(positions: Array, faces: Array) -> Array:
    """A sliver counts for less than its area, as it is too thin to be seen at a size that shows its length."""
    corners, areas = positions[faces].astype(np.float64), triangle_areas(positions, faces)
    longest = length(corners - corners[:, [1, 2, 0]]).max(axis=1)
    thickness = np.minimum(100 * areas / np.maximum(longest, 1e-150) ** 2, 1)
    are_few = np.count_nonzero(thickness < 0.25) <= _FEW_SLIVERS  # many may make up a pole
    return np.asarray(areas * thickness ** (2 if are_few else 0.5))


def stray_primitives(mesh: Vertices, bounds: Array) -> Array | None:
    """Which triangles, lines or points are outliers. None if there are none."""
    sample = mesh.positions[:: len(mesh.positions) // _SAMPLES + 1]
    middle = np.partition(sample, len(sample) // 2, axis=0)[len(sample) // 2]
    if length(np.abs(bounds - middle).max(axis=0)) <= 4 * np.sort(length(sample - middle))[len(sample) // 2]:
        return None  # as for most meshes, which this spares the full search
    corners = mesh.positions[mesh.indices].astype(np.float64)
    centers = corners.mean(axis=1)
    radii = length(corners - centers[:, None]).max(axis=1)
    if mesh.indices.shape[1] == 3:
        is_stray = outliers_among(centers, radii, visible_areas(mesh.positions, mesh.indices), BY_AREA)
    else:
        is_stray = outliers_among(centers, radii, np.ones(len(centers)), BY_COUNT)
    return is_stray if is_stray.any() else None
