"""The planes that planar shadows are projected onto."""

from dataclasses import dataclass

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.shadows.maps import plane_normal
from renderer.drawlist.world import World
from renderer.errors import warn
from renderer.geometry.arrays import Array
from renderer.geometry.transforms import apply

_MOST_PLANES = 64


@dataclass(frozen=True, eq=False)
class Plane:
    normal: Array
    point: Array
    members: list[int]  # the flat instances that lie in it


@per_world(1)
def receiving_planes(world: World) -> list[Plane]:
    """The planes of the flat receivers, largest first."""
    planes: list[Plane] = []
    for index in np.argsort(-world.boxes.radii, kind="stable").tolist():
        if not world.columns.receives[index] or (normal := plane_normal(world, index)) is None:
            continue
        point = apply(world.matrices[index], world.columns.geometries[index].vertices.positions[:1])[0]
        slack = 1e-6 * world.boxes.radii[index]
        alike = (p for p in planes if abs(p.normal @ normal) > 1 - 1e-10 and abs(p.normal @ (point - p.point)) <= slack)
        if plane := next(alike, None):
            plane.members.append(index)
        elif len(planes) < _MOST_PLANES:
            planes.append(Plane(normal, point, [index]))
        else:
            warn(f'planar shadows fall on the {_MOST_PLANES} largest planes only; use "shadow": "map" for more')
            break
    return planes
