"""The BVH finds every box that a ray meets, whatever the boxes are like."""

import numpy as np
import pytest

from renderer.geometry.bvh import CELLS, build_bvh, packed_nodes


def scattered(random, count):
    low = random.uniform(-1, 0.7, (3, count))
    return low, low + random.uniform(0, 0.3, (3, count))


KINDS = {
    "scattered": scattered,
    "all alike": lambda _, count: (np.zeros((3, count)), np.ones((3, count))),
    "nested": lambda _, count: (-np.geomspace([1e-6] * 3, 1, count).T, np.geomspace([1e-6] * 3, 1, count).T),
    "points": lambda random, count: (scattered(random, count)[0].round(1),) * 2,
}


def meets(low, high, origin, direction):
    ends = (np.array([low, high]) - origin) / direction
    return np.maximum(ends.min(axis=0).max(axis=-1), 0) <= ends.max(axis=0).min(axis=-1)


def walk(bvh, origin, direction):
    nodes, at, found, visits = packed_nodes(bvh)[(direction < 0) @ [1, 2, 4] % len(bvh.orders)], 0, [], 0
    low, sides = nodes[:, :3] >> 10, 2.0 ** (nodes[:, :3] >> 5 & 31) * (1 + (nodes[:, :3] & 31) / 32)
    enters, links = meets(low / CELLS, (low + sides) / CELLS, origin, direction), nodes[:, 3]
    while at < len(nodes):
        found += list(set(bvh.leaves[links[at]])) if enters[at] and links[at] >= 0 else []
        at, visits = at + (1 if enters[at] else max(-links[at], 1)), visits + 1
    return found, visits


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("count", "octants", "in_pairs"), [(1, 8, True), (2, 8, True), (7, 1, False), (900, 8, True)])
def test_no_box_is_missed_or_found_twice(kind, count, octants, in_pairs):
    random = np.random.default_rng(count)
    low, high = (corner.astype(np.float32) for corner in KINDS[kind](random, count))
    bvh = build_bvh(low, high, octants, np.less if in_pairs else None)
    assert set(bvh.leaves.flat) == set(range(count))
    for origin, direction in random.uniform(-1, 1, (20, 2, 3)):
        found, _ = walk(bvh, origin, direction)
        assert len(found) == len(set(found))
        assert set(found) >= set(np.flatnonzero(meets(low.T, high.T, origin, direction)))


def test_a_ray_visits_few_of_many_nodes_beside_a_huge_floor():
    random = np.random.default_rng(0)
    low = random.uniform(-1e-3, 1e-3, (3, 40_000)).astype(np.float32)
    high = low + np.float32(1e-5)
    low[:, 0], high[:, 0] = (-1, 0, -1), (1, 0, 1)
    bvh = build_bvh(low, high, 8)
    assert np.mean([walk(bvh, *ray)[1] for ray in random.uniform(-1e-3, 1e-3, (20, 2, 3))]) < 400
