"""Whether the camera is in a room whose walls would keep the default key light out."""

import numpy as np

from renderer.drawlist.frustum import Frustum
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, length, unit
from renderer.geometry.rays import hit_distances
from renderer.geometry.transforms import apply, look_along

_MOST_TRIANGLES = 20_000  # of one mesh; a larger one is tried only from within its box
_AROUND = np.vstack([np.eye(3), -np.eye(3)])
_FAN = np.array([[0, 0, 1], [0.5, 0, 1], [-0.5, 0, 1], [0, 0.5, 1], [0, -0.5, 1]])  # so that a post is no roof


def is_indoors(world: World, camera: Frustum, direction: Array) -> bool:
    """There are walls, and light in this direction reaches neither the eye nor the air halfway to what it sees."""
    towards = unit(_FAN @ look_along(direction))
    if np.isfinite(_cast(world, camera.eye, towards)).mean() < 0.5:
        return False
    if np.isfinite(_cast(world, camera.eye, _AROUND)).sum() < 4:  # a roof and a floor alone make no room
        return False
    (ahead,) = _cast(world, camera.eye, camera.forward[None])
    halfway = camera.eye + camera.forward * (ahead / 2 if np.isfinite(ahead) else 0)
    return bool(np.isfinite(_cast(world, halfway, towards)).mean() > 0.5)


def _cast(world: World, origin: Array, directions: Array) -> Array:
    """The distance to the first caster along each ray, or infinity."""
    boxes, nearest = world.boxes[world.casters], np.full(len(directions), np.inf)
    offsets = boxes.centers - origin
    along = np.maximum(offsets @ directions.T, 0).max(axis=1)
    for index in world.casters[length(offsets) ** 2 - along**2 <= boxes.radii**2].tolist():
        mesh = world.columns.geometries[index].vertices
        if len(mesh.indices) <= _MOST_TRIANGLES or world.boxes[[index]].distances(origin)[0] == 0:
            positions = apply(world.matrices[index], mesh.positions)
            nearest = np.minimum(nearest, hit_distances(positions, mesh.indices, origin, directions))
    return nearest
