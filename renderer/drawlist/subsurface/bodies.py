"""The objects that scatter, divided into patches with a node at each corner."""

import numpy as np

from renderer.drawlist.lights import Emitter
from renderer.drawlist.radiosity.meshing import even_size
from renderer.drawlist.triangles import triangles_of
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, distinct, hashed_rows, length, morton_order
from renderer.geometry.patches import NO_NODE, Patches, areas_of

_NEAR = 4e-4  # of the root of a body's area: no patch is refined further, and each pixel has its own light within it
_BODIES_IN_FULL = 12  # more than these share as many patches

# As `subsurface/integral.frag` reads it.
NODE = np.dtype(
    [
        *(("position", "f4", 3), ("tree", "i4")),
        *(("normal", "f4", 3), ("tree_size", "i4")),
        *(("scattering", "f4", 3), ("ior", "f4")),
        *(("absorption", "f4", 3), ("near", "f4")),
    ]
)


class Bodies:
    """All the parts of one object make one body. Arrays are for each of the triangles."""

    def __init__(self, world: World, origin: Array | None) -> None:
        self.triangles = triangles = triangles_of(world, world.columns.scatters, origin)
        numbers, kind_of = np.unique(triangles.instances, return_inverse=True)
        instances, areas = [world.graph.instances[number] for number in numbers], areas_of(triangles.corners)
        self.body = np.unique([each.object_id for each in instances], return_inverse=True)[1][kind_of]
        self.outside = np.array([each.geometry.outside for each in instances], int)[kind_of]
        body_areas = np.bincount(self.body, areas)[self.body]

        self._media = np.zeros(len(areas), NODE)
        coefficients = np.array([each.material.scattering for each in instances]).reshape(-1, 2, 3)[kind_of]
        self._media["scattering"], self._media["absorption"] = coefficients.swapaxes(0, 1)
        self._media["ior"] = np.array([each.material.ior for each in instances])[kind_of]
        self._media["near"] = _NEAR * np.sqrt(body_areas)
        paths, near = 1 / np.maximum(coefficients.sum(axis=1), 1e-30), self._media["near"]  # mean free paths
        self.finest = np.where(100 * paths.max(axis=1) < near, np.inf, np.maximum(near, 0.5 * paths.min(axis=1)))

        sizes = even_size(1) * np.sqrt(body_areas * max((self.body.max(initial=0) + 1) / _BODIES_IN_FULL, 1))
        self.patches = Patches(triangles.corners, 1e-4 * sizes[sizes > 0].min(initial=1e30), lambda _count: None)
        self.patches.divide_down_to(np.maximum(sizes, self.patches.rows["size"] / 256))
        self.nodes, self.node_bodies = np.empty(0, NODE), np.empty(0, int)

    def find_beam(self, spot: Emitter) -> None:
        """Refines the patches along a spot's cone until they are narrower than it, or it could fall between samples."""
        assert spot.position is not None
        apex, slope = spot.position - self.triangles.origin, np.tan(np.radians(spot.cutoff))

        def is_too_wide(rows: Array) -> Array:
            offsets = rows["corners"].mean(axis=1) - apex
            radii = slope * np.abs(offsets @ spot.direction)
            return np.asarray(
                (length(np.cross(offsets, spot.direction)) < radii + rows["size"]) & (rows["size"] > radii)
            )

        self.patches.divide_down_to(self._media["near"].astype(float), is_too_wide)

    def lit_sides(self, chosen: Array) -> tuple[Array, Array]:
        """Each of these patches once for each side that light can enter by, and that side: 0 for the front."""
        chosen = chosen[self.patches.rows["size"][chosen] > 0]
        outside = self.outside[self.patches.rows["root"][chosen]]
        fronts, backs = chosen[outside >= 0], chosen[outside <= 0]
        return np.append(fronts, backs), np.repeat([0, 1], [len(fronts), len(backs)])

    def add_nodes(self) -> None:
        """Both sides of a solid's surface show the same."""
        rows = self.patches.rows
        owners, sides = self.lit_sides(np.flatnonzero(rows["nodes"].min(axis=(1, 2)) == NO_NODE))
        each, corners = np.nonzero(rows["nodes"][owners, sides] == NO_NODE)
        owners, sides = owners[each], sides[each]
        roots, places = rows["root"][owners], rows["corners"][owners, corners]
        normals = (1 - 2 * sides[:, None]) * self.triangles.normals_at(roots, rows["weights"][owners, corners])
        keys = np.round(
            np.column_stack([places / self.patches.grain, 10 * normals, self.triangles.instances[roots]]) + 0.137
        )
        firsts, kinds = distinct(hashed_rows(keys))
        order = morton_order(places[firsts])
        firsts, numbers = firsts[order], len(self.nodes) + np.argsort(order)[kinds]
        rows["nodes"][owners, sides, corners] = numbers
        is_solid = self.outside[roots] != 0
        rows["nodes"][owners[is_solid], 1 - sides[is_solid], corners[is_solid]] = numbers[is_solid]

        nodes = self._media[roots[firsts]]
        nodes["position"], nodes["normal"] = places[firsts], normals[firsts]
        self.nodes, self.node_bodies = (
            np.append(self.nodes, nodes),
            np.append(self.node_bodies, self.body[roots[firsts]]),
        )
