"""Shadow volumes, as triangles."""

import numpy as np

from renderer.drawlist.lights import Emitter
from renderer.drawlist.shadows.maps import casters_for
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, dot, length
from renderer.geometry.transforms import apply


def shadow_volume(world: World, light: Emitter, origin: Array) -> Array:
    """Triangles that enclose the shadow (Crow 1977), as corners (x, y, z, extruded) measured from `origin`.

    Every triangle casts, whichever way it faces, and an edge is extruded once for each more triangle that it has on
    one side than on the other. So open and non-manifold meshes work too (McGuire 2003; Kim et al. 2008).
    """
    pieces = [np.empty((0, 3, 4), np.float32)]
    for drawable, _, instances, _ in world.batches(casters_for(world, light)):
        mesh = drawable.geometry.vertices
        ends, edge_of, ways = drawable.geometry.edges
        matrices = world.matrices[instances]
        matrices[:, :3, 3] -= origin
        positions = apply(matrices, mesh.positions)
        corners = positions[:, mesh.indices]
        a, b, c = np.moveaxis(corners, 2, 0)
        source = light.homogeneous(origin)
        facing = np.where(dot(np.cross(b - a, c - a), source[:3] - source[3] * a) < 0, -1, 1)

        slots = edge_of + len(ends) * np.arange(len(instances))[:, None]
        surplus = np.bincount(slots.ravel(), (np.repeat(facing, 3, axis=1) * ways).ravel()).astype(int)
        silhouette = np.repeat(np.arange(len(surplus)), np.abs(surplus))
        edges = positions[silhouette[:, None] // len(ends), ends[silhouette % len(ends)]]
        edges = np.where(surplus[silhouette, None, None] > 0, edges, edges[:, ::-1])
        caps = np.where(facing[..., None, None] > 0, corners, corners[:, :, ::-1]).reshape(-1, 3, 3)
        pieces += [
            _extruded(caps, [0, 0, 0]),
            _extruded(caps[:, ::-1], [1, 1, 1]),
            _extruded(edges[:, [1, 0, 0]], [0, 0, 1]),
            _extruded(edges[:, [1, 0, 1]], [0, 1, 1]),
        ]
    return np.concatenate(pieces)


def _extruded(triangles: Array, flags: list[int]) -> Array:
    corners = np.empty((len(triangles), 3, 4), np.float32)
    corners[..., :3], corners[..., 3] = triangles, flags
    return corners


def extrusion(world: World, light: Emitter) -> float:
    """How far a volume must reach to leave the scene: a length, or for a lamp a multiple of the distance from it."""
    bounds = world.boxes.bounds()
    if light.position is None:
        return 1.1 * float(length(np.ptp(bounds, axis=0)))
    nearest = max(world.clearances(world.casters, light.position).min(), 1e-30)
    return min(float(1.1 * length(np.abs(bounds - light.position).max(axis=0)) / nearest), 1e6)
