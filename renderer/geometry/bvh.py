"""A bounding volume hierarchy (BVH), laid out to be walked without a stack.

Nodes stand in depth-first order. A ray that enters one goes on to the next, and a ray that misses it skips to the end
of its subtree (Smits 1998). With a list for each octant of directions, near children come first (Hachisuka 2015).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from renderer.geometry.arrays import Array
from renderer.geometry.clustering import Clusters, cluster, half_areas

# The box's corners are the first and the last that the octant's rays pass. `leaf` is -1 if the node is none.
NODE = np.dtype([("near", "f4", 3), ("skip", "i4"), ("far", "f4", 3), ("leaf", "i4")])
_LIKELY = 0.55  # a node that a ray enters more often than this costs more than it saves, and is left out


class Bvh(NamedTuple):
    nodes: Array  # (octants, count) of NODE; bit k of an octant is set where directions are negative along axis k
    leaves: Array  # (count, 2): the one or two boxes in each; one is given twice


def build_bvh(low: Array, high: Array, octants: int, may_pair: Callable[[Array, Array], Array] | None = None) -> Bvh:
    """Over boxes whose corners are (3, n), and of about unit size. `may_pair` says which may share a leaf."""
    tree = cluster(low, high)
    (left, right), areas = tree.children, half_areas(tree.boxes)
    is_single = np.arange(len(areas)) < len(tree.order)
    is_pair = ~is_single & is_single[left] & is_single[right] & (areas <= areas[left] + areas[right])
    is_pair[is_pair] = may_pair is not None and may_pair(*tree.order[tree.children[:, is_pair]])
    is_kept = _kept(tree, areas, is_pair)
    sizes = is_kept.astype(np.int32)
    for made in tree.rounds:
        sizes[made] += sizes[left[made]] + sizes[right[made]]

    kept, places = np.flatnonzero(is_kept), _places(tree, is_kept, sizes, octants)
    is_leaf = (is_single | is_pair)[kept]
    unordered, boxes = np.empty(len(kept), NODE), tree.boxes.take(kept, axis=1)
    unordered["near"], unordered["far"], unordered["skip"] = boxes[:3].T, -boxes[3:].T, sizes[kept]
    unordered["leaf"] = np.where(is_leaf, np.cumsum(is_leaf) - 1, -1)
    nodes, numbers, sources = np.empty((octants, len(kept)), NODE), np.arange(len(kept)), np.empty(len(kept), int)
    for octant, (own, place) in enumerate(zip(nodes, places, strict=True)):
        sources[place.take(kept)] = numbers
        unordered.take(sources, out=own, mode="clip")
        own["skip"] += numbers
        for axis in (axis for axis in range(3) if octant >> axis & 1):
            own["near"][:, axis], own["far"][:, axis] = own["far"][:, axis].copy(), own["near"][:, axis].copy()
    leaves = kept[is_leaf]
    return Bvh(nodes, tree.order[np.where(is_pair[leaves], tree.children[:, leaves], leaves).T].astype(np.int32))


def _kept(tree: Clusters, areas: Array, is_pair: Array) -> Array:
    is_kept, above = np.ones(len(areas), bool), np.zeros_like(areas)  # the area of the nearest kept node above
    above[-1] = np.inf
    for made in reversed(tree.rounds):
        is_kept[made] = is_pair[made] | (areas[made] <= _LIKELY * above[made])
        above[tree.children[:, made]] = np.where(is_kept[made], areas[made], above[made])
        is_kept[tree.children[:, made]] = ~is_pair[made]
    return is_kept


def _places(tree: Clusters, is_kept: Array, sizes: Array, octants: int) -> Array:
    """(octants, nodes): where each node stands in each list."""
    signs = (1 - 2 * (np.arange(octants)[:, None] >> np.arange(3) & 1)).astype(np.float32)
    centers, places = tree.boxes[:3] - tree.boxes[3:], np.zeros((len(sizes), octants), np.int32)
    for made in reversed(tree.rounds):
        left, right = tree.children[:, made]
        is_left_first = np.einsum("kn,ok->no", centers.take(right, axis=1) - centers.take(left, axis=1), signs) >= 0
        first = places[made] + is_kept[made, None]
        places[left] = first + ~is_left_first * sizes[right, None]
        places[right] = first + is_left_first * sizes[left, None]
    return np.ascontiguousarray(places.T)
