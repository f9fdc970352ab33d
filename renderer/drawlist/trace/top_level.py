"""The two BVHs over the placed scene. A move renews only these.

One leads to instances, each with its mesh's own BVH. Entering a mesh costs more than a few triangles do, so the quads
of small meshes, such as walls and boxes, lie loose in the other.
"""

from typing import NamedTuple

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.trace.meshes import bvh_of, mesh_unit, octant_count, stored_positions
from renderer.drawlist.trace.table import bits
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, groups_of
from renderer.geometry.bvh import Bvh, build_bvh

_MOST_TRIANGLES_LOOSE, _MOST_LOOSE_IN_ALL = 64, 20_000
_FLAG_BITS = 14  # a loose leaf has its instance's flags below its number


class Tree(NamedTuple):
    bvh: Bvh
    center: Array  # its boxes are measured from here
    unit: float  # and in this

    def nodes(self, eye: Array, unit: float, numbers: Array) -> Array:
        """(octants, nodes, 8): the lowest corner and the link, then the sides. `numbers` stand for the boxes."""
        bvh = self.bvh
        low, high = ((corner.astype(float) * self.unit + (self.center - eye)) / unit for corner in (bvh.low, bvh.high))
        slack, links = 1e-6 * np.maximum(-low, high), bvh.links.copy()
        links[links >= 0] = numbers[bvh.leaves[:, 0]]
        return np.column_stack([bits(low - slack), links, bits(high - low + 2 * slack), links])[bvh.orders]


class TopLevel(NamedTuple):
    instances: Array  # the world's number for each record
    mesh_units: Array
    to_world: Array  # the linear parts, from and to stored positions
    to_mesh: Array
    whole: Array  # the records that `tree` leads to
    tree: Tree
    loose_tree: Tree
    loose_corners: Array  # (quads, 4, 3), in the world
    loose_sources: Array  # (quads, 2): the record, and the number of the quad in its mesh


@per_world(1)
def top_level(world: World) -> TopLevel:
    columns, octants = world.columns, octant_count(world)
    meshes = [each.geometry for each in columns.drawables]
    counts = np.array([mesh.triangle_count for mesh in meshes], int)
    instances = world.shown[counts[columns.drawable_of[world.shown]] > 0]
    drawable_of = columns.drawable_of[instances]
    units, counts = np.array(list(map(mesh_unit, meshes)))[drawable_of], counts[drawable_of]
    to_world = world.matrices[instances, :3, :3] * units[:, None, None]

    is_loose = counts <= _MOST_TRIANGLES_LOOSE
    is_loose &= counts[is_loose].sum() <= _MOST_LOOSE_IN_ALL
    whole, loose = np.flatnonzero(~is_loose), np.flatnonzero(is_loose)
    corners, sources = [np.empty((0, 4, 3))], [np.empty((0, 2), int)]
    for group in (loose[run] for run in groups_of(drawable_of[loose])):
        mesh = meshes[drawable_of[group[0]]]
        own = stored_positions(mesh)[bvh_of(mesh, octants).corners(mesh.vertices.indices)]
        placed = np.einsum("nij,qkj->nqki", to_world[group], own) + world.matrices[instances[group], None, None, :3, 3]
        corners.append(placed.reshape(-1, 4, 3))
        sources.append(np.column_stack([np.repeat(group, len(own)), np.tile(np.arange(len(own)), len(group))]))
    quads = np.concatenate(corners)
    return TopLevel(
        instances,
        units,
        to_world,
        _inverses(to_world),
        whole,
        _tree(*world.boxes[instances[whole]].span(np.eye(3), np.zeros(3)), octants),
        _tree(quads.min(axis=1), quads.max(axis=1), octants),
        quads,
        np.concatenate(sources),
    )


def _tree(low: Array, high: Array, octants: int) -> Tree:
    if not len(low):
        return Tree(
            Bvh(low, high, np.empty(0, np.int32), np.empty((octants, 0), int), np.empty((0, 2), int)), np.zeros(3), 1
        )
    center = np.median(low + high, axis=0) / 2
    low, high = low - center, high - center
    unit, slack = float(max(-low.min(), high.max(), 1e-30)), 1e-6 * np.maximum(-low, high)
    return Tree(build_bvh((low - slack).T / unit, (high + slack).T / unit, octants), center, unit)


def _inverses(matrices: Array) -> Array:
    """A flattened object has none, and is given a hair's thickness."""
    left, scales, right = np.linalg.svd(matrices)
    is_flat = scales < 1e-12 * scales[:, :1]
    inverses: Array = right.mT / np.where(is_flat, 1e-6 * scales[:, :1], scales)[:, None] @ left.mT
    return inverses


def loose_records(top: TopLevel, eye: Array, flags: Array) -> tuple[Array, Array, float]:
    """The nodes, the quads, and the unit that both are in. `flags` are those of the instances' records."""
    corners = top.loose_corners - eye
    unit = float(2 ** np.ceil(np.log2(np.abs(corners).max(initial=1e-30))))
    quads = np.zeros((len(corners), 16), np.int32)
    quads[:, :12], quads[:, 12:14] = bits(corners / unit).reshape(-1, 12), top.loose_sources
    return (
        top.loose_tree.nodes(eye, unit, np.arange(len(quads)) << _FLAG_BITS | flags[top.loose_sources[:, 0]]),
        quads,
        unit,
    )
