"""A bounding volume hierarchy (BVH), laid out to be walked without a stack.

Nodes stand in depth-first order. A ray that enters one goes on to the next, and a ray that misses it skips to the end
of its subtree (Smits 1998). With a list for each octant of directions, near children come first (Hachisuka 2015).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from renderer.geometry.arrays import Array
from renderer.geometry.clustering import Clusters, cluster, half_areas

CELLS = 1 << 21  # of the grid that packed boxes lie on, in each unit
_LIKELY = 0.65  # a node that a ray enters more often than this costs more than it saves, and is left out


class Bvh(NamedTuple):
    low: Array  # (nodes, 3)
    high: Array
    links: Array  # for a leaf, its number; for any other node, minus the nodes in its subtree
    orders: Array  # (octants, nodes). Bit k of an octant is set where directions are negative along axis k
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

    kept = np.flatnonzero(is_kept)
    is_leaf, boxes, orders = (
        (is_single | is_pair)[kept],
        tree.boxes.take(kept, axis=1),
        np.empty((octants, len(kept)), np.int32),
    )
    for order, places in zip(orders, _places(tree, is_kept, sizes, octants), strict=True):
        order[places.take(kept)] = np.arange(len(kept))
    leaves = kept[is_leaf]
    members = tree.order[np.where(is_pair[leaves], tree.children[:, leaves], leaves).T].astype(np.int32)
    links = np.where(is_leaf, np.cumsum(is_leaf, dtype=np.int32) - 1, -sizes[kept])
    return Bvh(boxes[:3].T, -boxes[3:].T, links, orders, members)


def packed_nodes(bvh: Bvh) -> Array:
    """(octants, nodes, 4) whole numbers, for boxes between -1 and 1. Half the bytes of floats is half the cache misses.

    For each axis, 22 bits hold the low side in cells, and 10 the length as a float. Both are rounded outwards.
    """
    low = np.maximum(np.floor(bvh.low * CELLS - 0.25), -CELLS)
    lengths = np.maximum(bvh.high * CELLS - low + 0.25, 1).astype(np.float32).view(np.int32)
    sides = low.astype(np.int32) << 10 | (lengths + (1 << 18) - 1 >> 18) - (127 << 5)
    return np.column_stack([sides, bvh.links]).take(bvh.orders, axis=0)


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
