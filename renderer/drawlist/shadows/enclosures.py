"""What the camera is inside of, and the thin walls that light could leak around."""

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.frustum import Frustum
from renderer.drawlist.geometry import Geometry
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, dot, length
from renderer.geometry.transforms import cofactors

_MOST_WALLS = 256
_MOST_TRIANGLES_TESTED_FOR_HOLES = 20_000
_MOST_TRIANGLES_OF_A_FACETED_SHELL = 512
_THIN = 0.005  # of an instance's length; a few texels of a shadow map


def entered_casters(world: World, camera: Frustum) -> Array:
    """Those whose inside may show, as the near plane may reach into their box."""
    boxes = world.boxes[world.casters]
    around = np.flatnonzero(boxes.span(camera.forward[None], camera.eye)[0][:, 0] <= camera.near)
    if not len(around):
        return around
    window = camera.window[[[0, 0], [0, 1], [1, 0], [1, 1]], [0, 1]]
    corners, axes = camera.unproject(window, np.full(4, camera.near)), boxes.axes[around]
    normals = cofactors(axes)
    heights = np.einsum("bci,bfi->bfc", corners - boxes.centers[around, None], normals)
    is_outside_a_face = np.maximum(heights.min(axis=2), -heights.max(axis=2)) > np.abs(dot(normals, axes))
    return np.asarray(world.casters[around[~is_outside_a_face.any(axis=1)]])


@per_world(1)
def thin_walls(world: World) -> Array:
    """The largest solid casters that have flat parts, and no thickness to hide a shadow map's blur in."""
    columns = world.columns
    has_flats = [_has_flats(each.geometry) and not each.material.uses_alpha for each in columns.drawables]
    flats = world.casters[np.array(has_flats, bool)[columns.drawable_of[world.casters]]]
    flats = flats[np.argsort(-world.boxes.radii[flats], kind="stable")[:_MOST_WALLS]]
    sides = length(world.boxes.axes[flats])
    is_thin = sides.min(axis=1) <= _THIN * sides.max(axis=1)
    geometries = [columns.geometries[index] for index in flats.tolist()]
    is_open = [
        len(each.vertices.indices) > _MOST_TRIANGLES_TESTED_FOR_HOLES or not each.is_closed for each in geometries
    ]
    return np.compress(is_thin | np.array(is_open, bool), flats)


def _has_flats(geometry: Geometry) -> bool:
    return geometry.planes.has_flats or len(geometry.vertices.indices) <= _MOST_TRIANGLES_OF_A_FACETED_SHELL
