"""A binary tree over boxes, by parallel locally-ordered clustering (PLOC; Meister and Bittner 2018).

The boxes are sorted along a Morton curve. In each round every cluster finds the neighbour with which it makes the
smallest box, and those that find each other merge. So a round is a few operations on whole arrays, and a huge floor
triangle waits until the end, as it would under the surface area heuristic.
"""

from typing import NamedTuple

import numpy as np

from renderer.geometry.arrays import Array

_RADIUS = 6  # how many neighbours on each side are tried
_CHUNK = 1 << 14  # clusters at a time, which stay in the processor's cache
_LEAST_MERGED = 0.04  # a share of the clusters
_SPREADS = (
    (32, 0x1F00000000FFFF),
    (16, 0x1F0000FF0000FF),
    (8, 0x100F00F00F00F00F),
    (4, 0x10C30C30C30C30C3),
    (2, 0x1249249249249249),
)


class Clusters(NamedTuple):
    """Of n boxes. Nodes 0 to n - 1 are those, in the curve's order; the n - 1 others follow, with the root last."""

    order: Array  # the given number of each of the first n
    boxes: Array  # (6, nodes): the lowest corner, and the highest negated, so that a union is a minimum
    children: Array  # (2, nodes)
    rounds: list[slice]  # the nodes that each round made


def cluster(low: Array, high: Array) -> Clusters:
    """The corners are (3, n), and of about unit size."""
    count, order = low.shape[1], np.argsort(_morton_codes(low + high))
    boxes, children = np.empty((6, 2 * count - 1), np.float32), np.zeros((2, 2 * count - 1), np.int32)
    boxes[:3, :count], boxes[3:, :count] = low.take(order, axis=1), -high.take(order, axis=1)
    nodes, own, made, rounds = np.arange(count, dtype=np.int32), boxes[:, :count].copy(), count, []
    while len(nodes) > 1:
        left, right = _pairs(own)
        new = slice(made, made := made + len(left))
        children[:, new] = nodes[left], nodes[right]
        boxes[:, new] = np.minimum(own.take(left, axis=1), own.take(right, axis=1))
        nodes[left] = np.arange(new.start, new.stop)
        nodes = np.delete(nodes, right)
        own = np.array([row.take(nodes) for row in boxes])
        rounds.append(new)
    return Clusters(order, boxes, children, rounds)


def half_areas(boxes: Array) -> Array:
    x, y, z = boxes[:3] + boxes[3:]
    areas: Array = np.abs(x * y + z * (x + y))
    return areas


def _morton_codes(points: Array) -> Array:
    points = points - points.min(axis=1, keepdims=True)
    scale, codes = (2**21 - 2) / max(float(points.max()), 1e-30), np.empty(points.shape[1], np.int64)
    for start in range(0, len(codes), _CHUNK):
        cells = (points[:, start : start + _CHUNK] * scale).astype(np.int64)
        for shift, mask in _SPREADS:  # two zeros come between each two bits
            cells = (cells | cells << shift) & mask
        codes[start : start + _CHUNK] = cells[0] << 2 | cells[1] << 1 | cells[2]
    return codes


def _pairs(boxes: Array) -> tuple[Array, Array]:
    places = np.arange(count := boxes.shape[1], dtype=np.int32)
    partners = places.copy()
    for start in range(0, count, _CHUNK):
        first = max(start - _RADIUS, 0)
        steps = _steps_to_nearest(boxes[:, first : start + _CHUNK + _RADIUS])
        partners[start : start + _CHUNK] += steps[start - first :][:_CHUNK]
    left = np.flatnonzero((partners.take(partners) == places) & (places < partners))
    if len(left) < _LEAST_MERGED * count:  # ever larger boxes in a row would merge one at a time
        return places[:-1:2], places[1::2]
    return left, partners[left]


def _steps_to_nearest(boxes: Array) -> Array:
    """The low bits of an area carry the step, so that one minimum finds both. Of equals, even places pair first."""
    best = np.full(count := boxes.shape[1], 2**31 - 1, np.int32)
    for step in range(1, min(_RADIUS + 1, count)):
        keys = half_areas(np.minimum(boxes[:, step:], boxes[:, :-step])).view(np.int32) & ~31 | step << 2
        keys[1::2] |= 2
        np.minimum(best[:-step], keys | 1, out=best[:-step])
        np.minimum(best[step:], keys, out=best[step:])
    steps: Array = (best >> 2 & 7) * (2 * (best & 1) - 1)
    return steps
