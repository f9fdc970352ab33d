"""Every triangle of every instance, in the world, for the methods that work on the polygons themselves."""

from dataclasses import dataclass

import numpy as np

from renderer.drawlist.geometry import SMEARED
from renderer.drawlist.trace.meshes import bvh_of, octant_count
from renderer.drawlist.trace.top_level import top_level
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, dot, groups_of, starts_of, unit
from renderer.geometry.transforms import cofactors


@dataclass(frozen=True, eq=False)
class Triangles:
    origin: Array  # all is measured from here: amid the triangles, whatever the camera
    firsts: Array  # for each instance, the number of its first triangle
    instances: Array
    corners: Array
    normals: Array  # of the front, at each corner
    facets: Array  # the front's own normal
    clearances: Array  # rounding may put a point this far off the triangle
    is_two_sided: Array
    records: Array  # these three are as the tracers know it: its instance,
    slots: Array  # twice its quad's number, plus 1 for the second,
    turns: Array  # and the corner that they count from

    def normals_at(self, roots: Array, weights: Array) -> Array:
        normals, facets = unit(np.einsum("nk,nki->ni", weights, self.normals[roots])), self.facets[roots]
        return np.where(dot(normals, facets)[:, None] > SMEARED, normals, facets)


def triangle_counts(world: World) -> Array:
    """For each instance."""
    counts = np.array([each.geometry.triangle_count for each in world.columns.drawables], int)
    result: Array = counts[world.columns.drawable_of] * (world.squared_scales > 0)
    return result


def triangles_of(world: World, is_wanted: Array | bool = True, origin: Array | None = None) -> Triangles:
    """`is_wanted` is for each instance."""
    traced, counts = top_level(world).instances, triangle_counts(world) * is_wanted
    instances = np.flatnonzero(counts)
    firsts, total, places = starts_of(counts), counts.sum(), world.matrices[:, :3, 3]
    if origin is None:
        origin = np.median(np.repeat(places, counts, axis=0), axis=0) if total else np.zeros(3)
    corners, normals, rounded = np.empty((total, 3, 3)), np.zeros((total, 3, 3), np.float32), np.empty((total, 3))
    is_two_sided, (slots, turns) = np.empty(total, bool), np.empty((2, total), np.int32)
    for group in (instances[run] for run in groups_of(world.columns.drawable_of[instances])):
        drawable = world.columns.drawables[world.columns.drawable_of[group[0]]]
        mesh, bvh = drawable.geometry.vertices, bvh_of(drawable.geometry, octant_count(world))
        own, linear = firsts[group, None] + np.arange(len(mesh.indices)), world.matrices[group, :3, :3]
        offsets = places[group, None] - origin
        corners[own] = (mesh.positions @ linear.mT + offsets)[:, mesh.indices]
        rounded[own] = np.abs(mesh.positions)[mesh.indices].max(axis=1) @ np.abs(linear).mT + np.abs(offsets)
        if mesh.normals is not None:
            turn = cofactors(linear) * (1 - 2 * world.mirrored[group, None, None])
            normals[own] = unit(mesh.normals @ turn.mT)[:, mesh.indices]
        is_two_sided[own], turns[own] = drawable.material.two_sided, bvh.first_corners
        slots[own] = np.unique(bvh.triangles, return_index=True)[1]
    facets = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    facets[np.repeat(world.mirrored, counts)] *= -1
    records = np.repeat(np.arange(len(traced)), counts[traced])
    clearances = 2e-6 * dot(np.abs(facets), rounded)
    return Triangles(
        origin, firsts, traced[records], corners, normals, facets, clearances, is_two_sided, records, slots, turns
    )
