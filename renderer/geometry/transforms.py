"""Matrices for column vectors, in float64. Pyrr's are for row vectors, so they are transposed here and nowhere else."""

import numpy as np
from numpy.typing import ArrayLike
from pyrr import matrix44

from renderer.geometry.arrays import Array, length, unit

Z_UP_TO_Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])


def affine(linear: Array, offsets: ArrayLike = 0.0) -> Array:
    """4x4 matrices from 3x3 ones and translations."""
    matrices = np.zeros((*linear.shape[:-2], 4, 4))
    matrices[..., :3, :3] = linear
    matrices[..., :3, 3] = offsets
    matrices[..., 3, 3] = 1
    return matrices


def euler_rotations(degrees: Array) -> Array:
    """Rz · Ry · Rx for each row of angles."""
    radians = np.radians(degrees.T)
    # Rounding makes quarter turns exact, so that walls meet and floors stay level.
    (sx, sy, sz), (cx, cy, cz) = np.sin(radians).round(15), np.cos(radians).round(15)
    rows = [
        [cz * cy, cz * sy * sx - sz * cx, cz * sy * cx + sz * sx],
        [sz * cy, sz * sy * sx + cz * cx, sz * sy * cx - cz * sx],
        [-sy, cy * sx, cy * cx],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def quaternion_rotations(quaternions: Array) -> Array:
    """The rotation of each row (x, y, z, w)."""
    x, y, z, w = unit(quaternions).T
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def apply(matrix: Array, points: Array) -> Array:
    """Points through an affine matrix, or through each of a stack of them."""
    result: Array = points @ matrix[..., :3, :3].mT + matrix[..., None, :3, 3]
    return result


def cofactors(matrix: Array) -> Array:
    """What turns normals: the inverse transpose times the determinant, which a flattened object has too."""
    return np.cross(matrix[..., [1, 2, 0], :3], matrix[..., [2, 0, 1], :3])


def look_along(forward: ArrayLike, up: ArrayLike = (0, 1, 0)) -> Array:
    """The rotation from the world to a viewer. Its rows are right, up and back."""
    ahead, above = unit(np.asarray(forward, float)), unit(np.asarray(up, float))
    if length(above - ahead * (ahead @ above)) < 1e-9:
        # Straight along `up`: as if a viewer who faced -Z had tilted their head that far.
        level = np.array([0.0, 0, -1] if abs(ahead[2]) < 0.9 else [0.0, 1, 0])
        above = -level * np.sign(ahead @ above)
    upward = unit(above - ahead * (ahead @ above))
    # A cross product by hand: numpy's, which pyrr's create_look_at calls twice, is slow for one pair of vectors.
    right = ahead[[1, 2, 0]] * upward[[2, 0, 1]] - ahead[[2, 0, 1]] * upward[[1, 2, 0]]
    return np.array([right, upward, -ahead])


def projection(window: Array, near: float, far: float, *, perspective: bool) -> Array:
    """From a viewer's space to clip space. The window, two corners, lies at distance 1 if in perspective."""
    (left, bottom), (right, top) = window * (near if perspective else 1)
    make = matrix44.create_perspective_projection_from_bounds if perspective else matrix44.create_orthogonal_projection
    matrix: Array = make(left, right, bottom, top, near, far, dtype=np.float64).T
    return matrix


def orbit_direction(azimuth: float, elevation: float) -> Array:
    """The unit vector towards a viewer at these angles. Azimuth 0 is +Z and 90 is +X."""
    around, above = np.radians([azimuth, elevation])
    return np.array([np.sin(around) * np.cos(above), np.sin(above), np.cos(around) * np.cos(above)])


def rotation_about(axis: ArrayLike, degrees: float) -> Array:
    half = np.radians(degrees) / 2
    return quaternion_rotations(np.append(unit(np.asarray(axis, float)) * np.sin(half), np.cos(half)))


def onto_plane(plane: Array, light: Array) -> Array:
    """Flattens points onto a plane (a, b, c, d) from a light (x, y, z, w). Blinn 1988, "Me and My (Fake) Shadow"."""
    matrix: Array = (plane @ light) * np.eye(4) - np.outer(light, plane)
    return matrix


def composed(matrices: Array, parents: Array) -> Array:
    """Each matrix times those of all its ancestors. Every round doubles the number of ancestors taken in."""
    matrices, parents = matrices.copy(), parents.copy()
    while len(below := np.flatnonzero(parents >= 0)):
        matrices[below] = matrices[parents[below]] @ matrices[below]
        parents[below] = parents[parents[below]]
    return matrices
