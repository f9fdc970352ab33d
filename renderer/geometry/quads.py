"""A mesh's BVH, whose leaves are quads: two triangles that share an edge, or one alone."""

from functools import partial
from typing import NamedTuple

import numpy as np

from renderer.geometry.arrays import Array
from renderer.geometry.bvh import build_bvh, packed_nodes


class MeshBvh(NamedTuple):
    nodes: Array  # packed
    triangles: Array  # (leaves, 2); one alone is given twice
    first_corners: Array  # of each triangle. Counted from there, a leaf's two are a b c and a c d

    def turned(self, indices: Array) -> Array:
        return np.take_along_axis(indices, (self.first_corners[:, None] + np.arange(3, dtype=np.int8)) % 3, axis=1)

    def corners(self, indices: Array) -> Array:
        """(leaves, 4) vertices. Beside a triangle alone, the second has no area."""
        (first, second), turned = self.triangles.T, self.turned(indices)
        return np.column_stack([turned[first], turned[second, np.where(first == second, 0, 2)]])


def build_mesh_bvh(positions: Array, indices: Array, octants: int) -> MeshBvh:
    """The positions lie between -1 and 1."""
    columns = np.ascontiguousarray(positions.T)
    a, b, c = corners = [columns.take(corner, axis=1) for corner in indices.T]
    first_corners = np.zeros(len(indices), np.int8)
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    bvh = build_bvh(low, high, octants, partial(_share_an_edge, corners, first_corners))
    return MeshBvh(packed_nodes(bvh), bvh.leaves, first_corners)


def _share_an_edge(corners: list[Array], first_corners: Array, first: Array, second: Array) -> Array:
    """By position, as corners may have different normals or UVs. It fills in `first_corners` for those that do."""
    own, other = ([corner.take(triangles, axis=1) for corner in corners] for triangles in (first, second))
    is_same = [[(p == q).all(axis=0) for q in other] for p in own]
    shares = np.zeros(len(first), bool)
    for i, j in np.ndindex(3, 3):
        found = is_same[i][j] & is_same[(i + 2) % 3][(j + 1) % 3]
        first_corners[first[found]], first_corners[second[found]] = i, j
        shares |= found
    return shares
