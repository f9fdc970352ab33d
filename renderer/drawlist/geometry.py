"""A mesh made ready to draw."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from renderer.geometry.arrays import Array, distinct, distinct_rows, dot, length, unit
from renderer.geometry.boxes import Boxes
from renderer.geometry.clouds import estimated_normals
from renderer.geometry.normals import face_normals, with_tangents
from renderer.geometry.outliers import visible_areas
from renderer.geometry.planes import NO_PLANES, Planes, triangle_areas
from renderer.geometry.vertices import Vertices, edges_of

_serials = itertools.count()
_OPPOSED = -0.1  # a cosine; leaves are often given normals that lie in their planes
SMEARED = 0.75  # a normal further than this cosine from its triangle's was averaged over a sharp edge
_MOST_PARTS = 64
_MOST_FACES_TESTED_FOR_CONVEXITY = 512
_NEGLIGIBLE_BULGE = 1e-3  # of a mesh's radius: one texel of a shadow map that is fitted to it


@dataclass(frozen=True)
class Layout:
    """The vertex data that a way of drawing needs beyond the mesh's own."""

    facets: str | None = None  # "flat" or "smooth": each triangle has its own vertices, which know its centroid
    tangent_set: int | None = None  # the UV set that tangents follow
    is_widened: bool = False  # each point or line is a quad, which the vertex shader spreads out


@dataclass(frozen=True, eq=False)
class Geometry:
    vertices: Vertices  # float32, about the centre, so that a mesh far from the origin keeps its detail
    center: Array
    half_size: Array
    subdivisions: int = 0
    unsplit: Vertices | None = None  # the vertices before those subdivisions, if there are any
    find_planes: Callable[[], Planes] = lambda: NO_PLANES  # cached, and put off: a lone mesh seldom needs them
    order: Array | None = None  # the mesh's own number for each triangle, if they were sorted or split
    has_given_normals: bool = False
    strays: "Geometry | None" = None  # the few primitives of the same mesh that lie far from these
    is_stray: bool = False
    undivided: "Geometry | None" = None  # what adaptive subdivision made it from
    is_wireframe: bool = False  # the edges of another
    serial: int = field(default_factory=lambda: next(_serials))

    @property
    def vertices_per_primitive(self) -> int:
        return int(self.vertices.indices.shape[1])

    @property
    def triangle_count(self) -> int:
        return len(self.vertices.indices) if self.vertices_per_primitive == 3 else 0

    @property
    def planes(self) -> Planes:
        return self.find_planes()

    @property
    def whole(self) -> "Geometry":
        return self.undivided or self

    def point_size(self, picture_height: int) -> int:
        """In pixels, or 0 if it has no points. A dense cloud closes up into a surface, and a few are easy to see."""
        if self.vertices_per_primitive > 1:
            return 0
        return round(max(picture_height * min(1.2 / math.sqrt(len(self.vertices.indices)), 0.01), 2))

    @cached_property
    def part_boxes(self) -> Boxes:
        """Boxes around runs of primitives. Neighbours in a mesh mostly lie close, so together they fit well."""
        corners, count = self.vertices.indices.ravel(), len(self.vertices.indices)
        starts = np.arange(0, count, math.ceil(count / _MOST_PARTS)) * self.vertices_per_primitive
        columns = (column[corners] for column in np.ascontiguousarray(self.vertices.positions.T))
        ends = [(np.minimum.reduceat(column, starts), np.maximum.reduceat(column, starts)) for column in columns]
        return Boxes.between(*np.array(ends, float).transpose(1, 2, 0))

    @cached_property
    def visible_area(self) -> float:
        return float(visible_areas(self.vertices.positions, self.vertices.indices).sum())

    @cached_property
    def has_alpha(self) -> bool:
        colors = self.vertices.colors
        return colors is not None and colors.shape[1] == 4 and bool(colors[:, 3].min() < 1)

    @cached_property
    def face_normals(self) -> Array:
        return face_normals(self.vertices.positions, self.vertices.indices)

    @cached_property
    def plane_normal(self) -> Array | None:
        """The normal of the plane that holds every triangle, if there is one."""
        positions, indices = self.vertices.positions, self.vertices.indices
        if self.vertices_per_primitive < 3:
            return None
        sample = positions[:: len(positions) // 64 + 1].astype(np.float64)
        normals = face_normals(positions, indices[:: len(indices) // 16 + 1])
        normal: Array = unit((normals * np.sign(normals @ normals[length(normals).argmax()])[:, None]).sum(axis=0))
        slack = 2e-5 * length(self.half_size)
        return normal if normal.any() and all(np.ptp(some @ normal) <= slack for some in (sample, positions)) else None

    @cached_property
    def is_coarse(self) -> bool:
        """Whether the smooth surface that its normals describe stands off its triangles enough to show in shadows."""
        mesh = self.vertices
        if self.vertices_per_primitive < 3 or mesh.normals is None:
            return False
        a, b, c = mesh.indices[:: len(mesh.indices) // 4096 + 1].T
        bulges = [
            dot(mesh.positions[p] - mesh.positions[q], mesh.normals[p] - mesh.normals[q]) / 4
            for p, q in [(a, b), (b, c), (c, a)]
        ]
        return bool(
            np.sort(np.abs(bulges), axis=None)[-len(a) // 10] * 4**self.subdivisions
            > _NEGLIGIBLE_BULGE * length(self.half_size)
        )

    @cached_property
    def is_smeared(self) -> bool:
        """Whether its normals were averaged over sharp edges, so that they describe no surface near its triangles."""
        mesh = self.vertices
        if not self.is_coarse or mesh.normals is None or self.plane_normal is not None:
            return False
        faces = mesh.indices[:: len(mesh.indices) // 1024 + 1]
        cosines = np.abs(dot(face_normals(mesh.positions, faces)[:, None], mesh.normals[faces])).min(axis=1)
        areas = triangle_areas(mesh.positions, faces)
        return bool(areas[cosines < SMEARED].sum() > 0.25 * areas.sum())

    @cached_property
    def shades_itself(self) -> bool:
        """Seen from outside. False only where it is sure that it cannot: if it is flat, or small, closed and convex."""
        positions, indices = self.vertices.positions, self.vertices.indices
        if self.plane_normal is not None or self.vertices_per_primitive < 3:
            return False
        if len(indices) > _MOST_FACES_TESTED_FOR_CONVEXITY or not self.is_closed:
            return True
        heights = positions @ self.face_normals.T - dot(self.face_normals, positions[indices[:, 0]])
        return bool(heights.max() > 1e-5 * length(self.half_size))

    @cached_property
    def edges(self) -> tuple[Array, Array, Array]:
        """The distinct edges as pairs of vertices; and for each side of a triangle, its edge and the way it runs."""
        firsts, place_of = distinct_rows(self.vertices.positions)
        start, end = edges_of(place_of[self.vertices.indices]).astype(np.int64).T
        low, high = np.minimum(start, end), np.maximum(start, end)
        ones, edge_of = distinct(low * len(firsts) + high)
        return firsts[np.stack([low[ones], high[ones]], axis=1)], edge_of, np.sign(end - start).astype(np.int8)

    @cached_property
    def wireframe(self) -> "Geometry":
        lines = Vertices(self.vertices.positions, self.edges[0].astype(np.int32))
        return Geometry(lines, self.center, self.half_size, is_wireframe=True)

    @cached_property
    def is_closed(self) -> bool:
        _, edge_of, ways = self.edges
        return not np.bincount(edge_of, ways).any()

    @cached_property
    def outside(self) -> int:
        """1 if it encloses a body with its fronts, and -1 with its backs. 0 for a sheet. A few holes do not matter."""
        a, b, c = self.vertices.positions.astype(float)[self.vertices.indices.T] / (self.half_size.max() or 1)
        crossed = np.cross(b - a, c - a)
        is_sheet = self.plane_normal is not None or length(crossed.sum(axis=0)) > 0.15 * length(crossed).sum()
        return 0 if is_sheet else -1 if dot(a, crossed).sum() < 0 else 1

    @cached_property
    def wound_as_its_normals(self) -> "Geometry | None":
        """With those triangles turned over whose normals all point to their backs. None if there are none."""
        mesh = self.unsplit or self.vertices
        if not self.has_given_normals or self.vertices_per_primitive < 3:
            return None
        assert mesh.normals is not None
        a, b, c = (mesh.positions.take(corner, axis=0) for corner in mesh.indices.T)
        scale = np.float32(1 / (self.half_size.max() or 1))
        facets = np.cross((b - a) * scale, (c - a) * scale)
        suspects = np.flatnonzero(dot(facets, mesh.normals.take(mesh.indices[:, 0], axis=0)) < 0)
        cosines = dot(unit(facets[suspects])[:, None], mesh.normals[mesh.indices[suspects]])
        if not len(turned := suspects[(cosines < _OPPOSED).all(axis=1)]):
            return None
        indices = mesh.indices.copy()
        indices[turned] = indices[turned, ::-1]
        mesh = replace(mesh, indices=indices)
        unsplit = mesh if self.subdivisions else None
        return replace(self, vertices=mesh.subdivided(self.subdivisions), unsplit=unsplit, serial=next(_serials))

    @cached_property
    def with_estimated_normals(self) -> "Geometry":
        vertices = self.vertices.with_normals(estimated_normals(self.vertices.positions))
        return replace(self, vertices=vertices, serial=next(_serials))

    def vertices_for(self, layout: Layout) -> Vertices:
        """With tangents, if it needs them. They are made before splitting, or each old facet would show in them."""
        if layout.tangent_set is None or self.vertices.tangents is not None:
            return self.vertices
        mesh = self.unsplit or self.vertices
        uvs = mesh.uvs2 if layout.tangent_set else mesh.uvs
        mesh = replace(mesh, tangents=np.zeros((len(mesh.positions), 4))) if uvs is None else with_tangents(mesh, uvs)
        return mesh.subdivided(self.subdivisions)

    def arrays(self, layout: Layout) -> tuple[dict[str, Array], Array]:
        """The vertex attributes by name, and the indices."""
        mesh = self.vertices_for(layout)
        if layout.is_widened:
            return _as_quads(mesh)
        if layout.facets is None:
            return mesh.attributes(), mesh.indices
        mesh = mesh.unshared()
        arrays = mesh.attributes()
        arrays["centroids"] = _triangle_means(mesh.positions)
        if layout.facets == "flat":
            arrays["normals"] = np.repeat(face_normals(mesh.positions, mesh.indices).astype(np.float32), 3, axis=0)
        else:
            arrays["centroid_normals"] = _triangle_means(arrays["normals"])
        return arrays, mesh.indices


def _triangle_means(corners: Array) -> Array:
    return np.repeat((corners[0::3] + corners[1::3] + corners[2::3]) / 3, 3, axis=0)


def _as_quads(mesh: Vertices) -> tuple[dict[str, Array], Array]:
    """Two corners at each end. They know the place and the colour of the other end."""
    ends = mesh.indices[:, [0, 0, -1, -1]]
    arrays = {name: array[ends.ravel()] for name, array in mesh.attributes().items()}
    arrays |= {
        f"other_{name}": getattr(mesh, name)[ends[:, ::-1].ravel()] for name in {"positions", "colors"} & {*arrays}
    }
    return arrays, (4 * np.arange(len(ends), dtype=np.int32)[:, None] + [0, 1, 2, 2, 1, 3]).reshape(-1, 3)
