"""Object-precision shadows (Atherton, Weiler and Greenberg 1978).

Each triangle is cut into the pieces that the light sees, and those that other triangles hide from it. No pixel and no
camera has a part in that, so the pieces are kept while the camera moves, and are sharp at any zoom.
"""

from typing import Any, NamedTuple

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.lights import Emitter
from renderer.drawlist.shadows.polygons import shadow_polygons
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, groups_of
from renderer.scene import limits

_SIDE = 1e6  # of every triangle, as the polygon library gets it; some of its versions round to 8 decimals
_WHOLE = np.array([(0, 0), (_SIDE, 0), (0, _SIDE)])
_HAIR = 1e-10 * _SIDE


class Pieces(NamedTuple):
    """As triangles, whose corners are x, y, z from the origin, the instance, and its triangle's number."""

    origin: Array
    dark: Array
    lit: Array  # only of the triangles that were cut


@per_world(limits.SHADOW_LIGHTS)
def shadow_pieces(world: World, light: Emitter) -> Pieces:
    from manifold3d import CrossSection

    polygons, whole = shadow_polygons(world, light), CrossSection([_WHOLE])
    triangles, outlines = polygons.triangles, _SIDE * polygons.corners[..., 1:]
    dark, lit = ([np.empty((0, 3, 5))] for _ in range(2))
    for group in groups_of(polygons.receivers):
        receiver = polygons.receivers[group[0]]
        instance = triangles.instances[receiver]
        corners = np.hstack([triangles.corners[receiver], [[instance, receiver - triangles.firsts[instance]]] * 3])
        hidden = CrossSection([outlines[each, : polygons.counts[each]] for each in group])  # their union
        if hidden.area() > (0.5 - 1e-9) * _SIDE**2:
            dark.append(corners[None])
        else:
            dark.append(_placed(hidden, corners))
            lit.append(_placed(whole - hidden, corners))
    return Pieces(triangles.origin, np.concatenate(dark), np.concatenate(lit))


def _placed(region: Any, corners: Array) -> Array:
    from manifold3d import triangulate

    if not (rings := region.simplify(_HAIR).to_polygons()):
        return np.empty((0, 3, 5))
    weights = np.concatenate(rings)[triangulate(rings)] / _SIDE
    pieces: Array = corners[0] + weights @ (corners[1:] - corners[0])
    return pieces
