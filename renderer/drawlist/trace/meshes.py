"""Each mesh's BVH, triangles and vertex data, in its own space. All its instances share them."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.geometry import Geometry, Layout
from renderer.drawlist.trace.table import Table, bits
from renderer.drawlist.world import World
from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.geometry.quads import MeshBvh, build_mesh_bvh
from renderer.scene import limits

_MOST_TRIANGLES_ORDERED = 1_000_000  # for more, a list of nodes for each octant takes too much memory

MeshKey = tuple[Geometry, int | None]  # with the UV set that its tangents follow

_trees: WeakKeyDictionary[Geometry, MeshBvh] = WeakKeyDictionary()


class Addresses(NamedTuple):
    """Of a mesh's parts. What it lacks is at -1."""

    nodes: int
    node_count: int
    quads: int
    normals: int
    uvs: int
    colors: int
    tangents: int


@per_world(1)
def meshes_of(world: World) -> tuple[MeshKey, ...]:
    faced = (each for each in world.columns.drawables if each.geometry.vertices_per_primitive == 3)
    return tuple(dict.fromkeys((each.geometry, each.layout.tangent_set) for each in faced))


def _triangle_count(world: World) -> int:
    return sum(len(geometry.vertices.indices) for geometry, _ in meshes_of(world))


def require_traceable(world: World, place: str, way_out: str = 'use "illumination": "local" with shadow maps') -> None:
    fix = f"simplify the models, or {way_out}"
    if (count := _triangle_count(world)) > limits.TRACED_TRIANGLES:
        raise SceneError(
            f"{place}{count:,} triangles is over the limit of {limits.TRACED_TRIANGLES:,} for tracing; {fix}"
        )


def octant_count(world: World) -> int:
    return 8 if max(_triangle_count(world), len(world)) <= _MOST_TRIANGLES_ORDERED else 1


def mesh_unit(geometry: Geometry) -> float:
    """Positions are stored in this unit, below 1, so that products neither overflow nor vanish. It rounds nothing."""
    return math.ldexp(1, math.frexp(max(1.001 * geometry.half_size.max(), 1e-30))[1])


def stored_positions(geometry: Geometry) -> Array:
    return geometry.vertices.positions / np.float32(mesh_unit(geometry))


def bvh_of(geometry: Geometry, octants: int) -> MeshBvh:
    if geometry not in _trees or len(_trees[geometry].nodes) < octants:
        _trees[geometry] = build_mesh_bvh(stored_positions(geometry), geometry.vertices.indices, octants)
    return _trees[geometry]


def add_mesh(table: Table, key: MeshKey, octants: int) -> Addresses:
    """A quad is three texels of corners, and one with its triangles' numbers and first corners.

    Each attribute has a texel for each corner.
    """
    geometry, tangent_set = key
    bvh = bvh_of(geometry, octants)
    quads = np.zeros((len(bvh.triangles), 16), np.int32)
    quads[:, :12] = bits(stored_positions(geometry).take(bvh.corners(geometry.vertices.indices), axis=0)).reshape(
        -1, 12
    )
    quads[:, 12:14], quads[:, 14:] = bvh.triangles, bvh.first_corners[bvh.triangles]
    arrays, indices = geometry.arrays(Layout(None, tangent_set))
    indices = bvh.turned(indices)
    if "uvs2" in arrays:
        arrays["uvs"] = np.hstack([arrays.get("uvs", arrays["uvs2"]), arrays["uvs2"]])
    wanted = "normals", "uvs", "colors", "tangents"
    return Addresses(
        table.add(bvh.nodes[:octants]),
        bvh.nodes.shape[1],
        table.add(quads),
        *(table.add(_by_corner(arrays[name], indices)) if name in arrays else -1 for name in wanted),
    )


def _by_corner(values: Array, indices: Array) -> Array:
    padded = np.ones((len(values), 4), np.float32)
    padded[:, : values.shape[1]] = values
    return padded.take(indices, axis=0)
