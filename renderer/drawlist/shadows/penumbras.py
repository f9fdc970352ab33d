"""The umbra and penumbra volumes of a light with a size (Nishita and Nakamae 1983), for the window to show."""

import numpy as np

from renderer.drawlist.lights import Emitter
from renderer.drawlist.shadows.maps import casters_for
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, dot, length, sum_by, unit
from renderer.geometry.transforms import apply


def umbra_and_penumbra(world: World, light: Emitter, origin: Array) -> tuple[Array, Array]:
    """The triangles of their sides, measured from `origin`.

    Each silhouette is extruded twice: inwards, from the near rim of the light, and outwards, from the far rim.
    """
    reach, source = float(length(np.ptp(world.bounds, axis=0))), light.homogeneous(origin)
    umbra, penumbra = ([np.empty((0, 3, 3))] for _ in range(2))
    for instance in casters_for(world, light):
        geometry = world.columns.geometries[instance]
        points, (ends, edge_of, ways) = (
            apply(world.matrices[instance], geometry.vertices.positions) - origin,
            geometry.edges,
        )
        (a, b, c), away = points[geometry.vertices.indices.T], source[3] * points - source[:3]
        facing = np.where(dot(np.cross(b - a, c - a), source[:3] - source[3] * a) < 0, -1, 1)
        surplus = np.bincount(edge_of, np.repeat(facing, 3) * ways)
        edges = np.where(surplus[:, None] > 0, ends, ends[:, ::-1])[surplus != 0]

        normals = unit(np.cross(away[edges[:, 0]], points[edges[:, 1]] - points[edges[:, 0]]))
        outwards = unit(sum_by(edges.ravel(), np.repeat(normals, 2, axis=0), len(points)))
        inner, outer = unit(away - light.softness * outwards), unit(away + light.softness * outwards)
        # The umbra ends in a point, where it meets the line from the light through the object's middle.
        middle = world.boxes.centers[instance] - origin
        axis = unit(source[3] * middle - source[:3])
        aside = points - middle - dot(points - middle, axis)[:, None] * axis
        lengths = np.minimum(dot(aside, aside) / np.maximum(-dot(inner, aside), 1e-30), reach)
        umbra.append(_sides(points, points + lengths[:, None] * inner, edges))
        penumbra.append(_sides(points, points + reach * outer, edges))
    return np.concatenate(umbra), np.concatenate(penumbra)


def _sides(near: Array, far: Array, edges: Array) -> Array:
    return np.hstack([near[edges], far[edges]])[:, [0, 1, 3, 0, 3, 2]].reshape(-1, 3, 3)
