"""Tells the flat faces of a machined part from the strips of its round walls, so that only those are smoothed.

A facet is a patch of joined triangles in one plane. The strips of a round wall are facets too, but they come in runs of
about one size. A flat face stands out from its neighbours, and keeps its own normal up to its edge.
"""

from dataclasses import dataclass

import numpy as np

from renderer.geometry.arrays import Array, dot, length
from renderer.geometry.vertices import edges_of

_COPLANAR, _TANGENT, _CHAMFER, _CORNER = np.cos(np.radians([0.2, 20, 32, 60]))
_LEAST_SHARE, _LEAST_SHARE_OF_ONE_TRIANGLE = 2e-4, 0.03  # of the mesh's area
_EXACT = 2e-4  # radians; two triangles of a scan are seldom as close as this by chance
_ALIKE = 1.5  # as a ratio of areas
_ALIKE_IN_A_RUN = 6  # the rings of a lathed shape differ more


@dataclass(frozen=True)
class Facets:
    """Each array has a value for each triangle, which is that of its facet."""

    numbers: Array
    areas: Array
    is_flat: Array  # it is large enough, and not flat by chance
    in_a_run: Array

    def weights(self, own: Array, other: Array, cosines: Array) -> Array:
        """How much each of the `other` triangles counts towards the normal of its `own`, where the two meet."""

        def outweighs(first: Array, second: Array) -> Array:
            alike = np.where(self.in_a_run[first], _ALIKE_IN_A_RUN, _ALIKE)
            result: Array = self.is_flat[first] & (self.areas[first] > alike * self.areas[second])
            return result

        both_stand_alone = self.is_flat[own] & self.is_flat[other] & ~(self.in_a_run[own] | self.in_a_run[other])
        is_apart = (outweighs(own, other) | both_stand_alone) & (self.numbers[own] != self.numbers[other])
        # A fillet leaves a flat face along its tangent, and so takes that face's normal there. A chamfer does not.
        is_led = outweighs(other, own)
        is_fillet = (cosines > _TANGENT) & (self.in_a_run[own] | ~self.is_flat[own])
        # Between two runs only a chamfer is sharp. Any finer rule would differ from strip to strip, and leave seams.
        is_chamfer = (is_apart | is_led) & (cosines < _CHAMFER)
        are_round = self.in_a_run[own] & self.in_a_run[other]
        return np.asarray(np.where(are_round, ~is_chamfer, np.where(is_led, 1e4 * is_fillet, ~is_apart)))


def facets_of(faces: Array, normals: Array, areas: Array) -> Facets:
    """`faces` number the places of their corners, so that triangles which touch share numbers."""
    ends = np.sort(edges_of(faces), axis=1).astype(np.int64)
    order = np.argsort(keys := ends[:, 0] << 32 | ends[:, 1], kind="stable")
    order = order[areas[order // 3] > 0]
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = order[shared] // 3, order[shared + 1] // 3
    cosines = dot(normals[first].astype(np.float64), normals[second])

    numbers = _components(len(faces), first[cosines > _COPLANAR], second[cosines > _COPLANAR])
    sizes = np.bincount(numbers, areas, len(faces))
    is_exact = length(normals[first] - normals[second]) < _EXACT
    exact_edges = np.bincount(numbers[first[is_exact]], minlength=len(faces))
    is_flat = sizes > areas.sum() * np.where(exact_edges > 0, _LEAST_SHARE, _LEAST_SHARE_OF_ONE_TRIANGLE)

    low, high = np.sort([numbers[first], numbers[second]], axis=0)
    is_alike = (np.maximum(sizes[low], sizes[high]) <= _ALIKE * np.minimum(sizes[low], sizes[high])) & (low != high)
    pairs = np.array(np.divmod(np.unique((low * len(faces) + high)[is_alike & (cosines > _CORNER)]), len(faces)))
    is_inner = np.bincount(pairs.ravel(), minlength=len(faces)) > 1
    in_a_run = np.bincount(pairs[:, is_inner[pairs].any(axis=0)].ravel(), minlength=len(faces)) > 0
    return Facets(numbers, sizes[numbers], is_flat[numbers], in_a_run[numbers])


def _components(count: int, first: Array, second: Array) -> Array:
    """The lowest number that each node is joined to, by hooking and pointer jumping (Shiloach and Vishkin 1982)."""
    roots = np.arange(count)
    while (apart := roots[first] != roots[second]).any():
        first, second = first[apart], second[apart]
        low, high = np.sort([roots[first], roots[second]], axis=0)
        np.minimum.at(roots, high, low)
        while not np.array_equal(jumped := roots[roots], roots):
            roots = jumped
    return roots
