"""The light that enters the patches, in a BVH for each body.

A BVH node is three texels: the centre of its light, and its radius from there; its mean E, and the root of its area;
and its link, as in `geometry/bvh.py`. A leaf's link is its patch's address: three corners, and E at each.
"""

import numpy as np

from renderer.drawlist.subsurface.bodies import Bodies
from renderer.drawlist.trace.table import Table, bits
from renderer.geometry.arrays import Array, groups_of, length
from renderer.geometry.bvh import build_bvh
from renderer.geometry.patches import areas_of


def sender_table(bodies: Bodies, irradiances: Array) -> tuple[Table, Array]:
    """`irradiances` are by patch, side and corner. With the table, each body's address and number of nodes."""
    rows, table = bodies.patches.rows, Table()
    owners, sides = np.nonzero(irradiances.any(axis=(2, 3)))
    records = np.zeros((len(owners), 6, 4))
    records[:, :3, :3], records[:, 3:, :3] = rows["corners"][owners], irradiances[owners, sides]
    facets = np.cross(records[:, 1, :3] - records[:, 0, :3], records[:, 2, :3] - records[:, 0, :3])
    is_turned = ((facets * bodies.triangles.facets[rows["root"][owners]]).sum(axis=1) < 0) != sides
    records[is_turned] = records[is_turned][:, [0, 2, 1, 3, 5, 4]]  # so that each faces its light
    first, trees = table.add(bits(records)), np.zeros((bodies.body.max(initial=0) + 1, 2), int)
    body = bodies.body[rows["root"][owners]]
    for group in groups_of(body):
        nodes = _tree(records[group, :3, :3], records[group, 3:, :3], first + 6 * group)
        trees[body[group[0]]] = table.add(nodes), len(nodes)
    return table, trees


def _tree(corners: Array, irradiances: Array, addresses: Array) -> Array:
    middle = corners.mean(axis=(0, 1))
    unit = np.abs(corners - middle).max()
    local = (corners - middle) / unit
    bvh = build_bvh(local.min(axis=1).T, local.max(axis=1).T, 1)
    order = bvh.orders[0]
    links, low, high = bvh.links[order], bvh.low[order], bvh.high[order]
    members = bvh.leaves[links[links >= 0], 0]

    # A subtree is a run of nodes, so its sums are differences of running sums.
    areas, levels = areas_of(local[members])[:, None], irradiances[members].mean(axis=2)
    weights = (levels + levels.sum(axis=1, keepdims=True)) / 12  # they give the first moment of a linear function
    moments = np.einsum("nk,nki->ni", weights, local[members])
    sums = np.zeros((len(links) + 1, 7))
    sums[1:][links >= 0] = areas * np.column_stack([moments, irradiances[members].mean(axis=1), np.ones(len(members))])
    running, starts = np.cumsum(sums, axis=0), np.arange(len(links))
    sums = np.where(links[:, None] >= 0, sums[1:], running[starts + np.maximum(-links, 1)] - running[starts])
    centers = np.clip(sums[:, :3] / np.maximum(sums[:, 3:6].mean(axis=1, keepdims=True), 1e-300), low, high)

    nodes, areas = np.zeros((len(links), 12), np.int32), np.maximum(sums[:, 6:], 1e-300)
    radii = length(np.maximum(high - centers, centers - low))
    nodes[:, :8] = bits(
        np.column_stack([middle + unit * centers, unit * radii, sums[:, 3:6] / areas, unit * areas**0.5])
    )
    nodes[:, 8] = links
    nodes[links >= 0, 8] = addresses[members]
    return nodes
