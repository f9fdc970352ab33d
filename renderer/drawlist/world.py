"""A scene's objects as arrays in world space."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from renderer.drawlist.geometry import Geometry, Layout
from renderer.drawlist.materials import MaterialState
from renderer.drawlist.placement import about_centers, boxes_of, exact_bounds, fit_transforms, local_matrices
from renderer.drawlist.scene_graph import SceneGraph
from renderer.errors import SceneError
from renderer.geometry.arrays import Array, dot, groups_of, length
from renderer.geometry.transforms import apply, composed
from renderer.scene import Object
from renderer.scene.node import move_times

_MOST_TRIANGLES_MEASURED = 50_000

# Eight vectors, in the order of the i_ attributes of `raster/vertex.glsl`.
INSTANCE = np.dtype(
    [
        ("matrix", "f4", (3, 4)),
        ("number", "f4"),
        ("normal_factor", "f4"),
        ("plane", "f4"),
        ("", "f4"),
        ("material", "f4", 16),
    ]
)


@dataclass(frozen=True, eq=False)
class Drawable:
    """What the instances of one draw call have in common."""

    geometry: Geometry
    material: MaterialState
    layout: Layout


class Batch(NamedTuple):
    drawable: Drawable
    mirrored: bool
    instances: Array
    rank: int = 0  # see `coplanar.py`


class _Columns:
    """The graph's instances as arrays."""

    def __init__(self, graph: SceneGraph, before: Iterable[Drawable] = ()) -> None:
        self.parents, self.object_transforms = np.array(graph.parents, int), np.array(graph.object_transforms, int)
        self.transforms, self.casts = graph.column("transform", int), graph.column("casts_shadow", bool)
        self.receives, self.translucent = (
            graph.column("material.receives_shadow", bool),
            graph.column("material.translucent", bool),
        )
        self.centers = graph.column("geometry.center", float).reshape(-1, 3)
        self.half_sizes = graph.column("geometry.half_size", float).reshape(-1, 3)
        self.material_row = graph.column("material_row", int)
        self.scatters = graph.column("material.scatters", bool)
        self.scatters_anywhere = bool(self.scatters.any())
        self.tolerances = graph.column("tolerance", float)
        self.geometries = [instance.geometry for instance in graph.instances]

        self.instances_of: dict[Geometry, list[int]] = {}
        members: dict[tuple[Geometry, MaterialState], list[int]] = {}
        for index, instance in enumerate(graph.instances):
            self.instances_of.setdefault(instance.geometry, []).append(index)
            members.setdefault((instance.geometry, instance.material), []).append(index)
        self.drawables, self.drawable_of = list[Drawable](), np.empty(len(graph.instances), int)
        kept = {(each.geometry, each.material): each for each in before}  # with what drivers hold for them
        for (geometry, material), own in members.items():
            self.drawable_of[own] = len(self.drawables)
            self.drawables.append(kept.get((geometry, material)) or Drawable(geometry, material, material.layout))
        self.has_holdouts = any(each.material.is_holdout for each in self.drawables)


class World:
    """Never changed once made: a move makes a new one. So what follows from it can be cached with `per_world`."""

    def __init__(self, graph: SceneGraph, before: "World | None" = None) -> None:
        self.graph, self.move_times = graph, move_times(graph.objects)
        same = before if before and before.graph is graph else None
        self.columns: _Columns = same.columns if same else _Columns(graph, before.columns.drawables if before else ())
        columns = self.columns
        self._local: Array = before._local.copy() if before else np.empty((len(graph.parents), 4, 4))
        moved = (
            np.flatnonzero(np.not_equal(self.move_times, before.move_times))
            if before
            else np.arange(len(graph.objects))
        )
        if len(moved):
            self._local[columns.object_transforms[moved]] = local_matrices(
                [graph.objects[index] for index in moved.tolist()]
            )
        with np.errstate(all="ignore"):
            # Only a move below another object can change what a "fit" measures.
            if graph.fitted and (same is None or (columns.parents[columns.object_transforms[moved]] >= 0).any()):
                fit_transforms(graph, self._local, columns.parents, columns.transforms)
            self.matrices = about_centers(composed(self._local, columns.parents)[columns.transforms], columns.centers)
            self.boxes = boxes_of(self.matrices, columns.half_sizes)
            too_far = ~(self.boxes.radii + length(self.boxes.centers) < 1e18)
        if too_far.any():
            raise SceneError(f"{graph.instances[too_far.argmax()].label}: reaches beyond 1e18 units; scale it down")
        linear = self.matrices[:, :3, :3]
        self.mirrored = dot(linear[:, 0], np.cross(linear[:, 1], linear[:, 2])) < 0
        self.squared_scales = np.einsum("nij,nij->n", linear, linear)
        # It turns a mirrored instance's normals back, and keeps the shader's cross products near 1 at any scale.
        self._normal_factors = np.where(self.mirrored, -1, 1) / np.maximum(self.squared_scales, 1e-37)

    def __len__(self) -> int:
        return len(self.matrices)

    def fits(self) -> list[tuple[Object, Array]]:
        """Each object that has a "fit" and shows something, with the matrix that it comes to."""
        filled = set(self.columns.transforms.tolist())
        for transform, parent in reversed(list(enumerate(self.graph.parents))):
            if transform in filled:
                filled.add(parent)
        return [(node, self._local[at]) for at, node in self.graph.fitted if node.fit and at in filled]

    def batches(self, instances: Array, ranks: Array | None = None) -> list[Batch]:
        """Draw calls for these instances. Their order holds within each, and among the first of each."""
        drawables, drawable_of = self.columns.drawables, self.columns.drawable_of[instances]
        own_ranks = np.zeros(len(instances), int) if ranks is None else ranks[instances]
        keys = (own_ranks * len(drawables) + drawable_of) * 2 + self.mirrored[instances]
        return [
            Batch(drawables[drawable_of[run[0]]], bool(keys[run[0]] % 2), instances[run], int(own_ranks[run[0]]))
            for run in sorted(groups_of(keys), key=lambda run: run[0])
        ]

    def undivided(self, batches: list[Batch]) -> list[Batch]:
        """With the meshes' own triangles, where adaptive subdivision has put others in their place."""
        drawables, drawable_of = self.columns.drawables, self.columns.drawable_of
        return [
            batch._replace(drawable=drawables[drawable_of[batch.instances[0]]])
            if batch.drawable.geometry.vertices_per_primitive == 3
            else batch
            for batch in batches
        ]

    def instance_rows(self, origin: Array, material_rows: Array) -> Array:
        """What `raster/vertex.glsl` reads for each instance. A near origin keeps float32 exact enough."""
        rows = np.zeros(len(self), INSTANCE)
        rows["matrix"] = self.matrices[:, :3]
        rows["matrix"][..., 3] = self.matrices[:, :3, 3] - origin
        rows["number"], rows["normal_factor"] = np.arange(len(self)), self._normal_factors
        rows["material"] = material_rows[self.columns.material_row]
        return rows

    @cached_property
    def shown(self) -> Array:
        """Without wireframes, and the instances that are scaled to nothing, which is a common way to hide a part."""
        is_wireframe = np.array([each.geometry.is_wireframe for each in self.columns.drawables], bool)
        return np.flatnonzero(self.squared_scales * ~is_wireframe[self.columns.drawable_of])

    @cached_property
    def bounds(self) -> Array:
        return self.bounds_of(self.shown)

    def bounds_of(self, instances: Array) -> Array:
        geometries = [self.columns.geometries[index] for index in instances.tolist()]
        return (
            exact_bounds(geometries, self.matrices[instances], self.boxes[instances])
            if geometries
            else np.zeros((2, 3))
        )

    @cached_property
    def casters(self) -> Array:
        return np.flatnonzero(self.columns.casts)

    @cached_property
    def casters_state(self) -> Any:
        """Equal for two worlds in which the same things cast shadows from the same places."""
        digest = hashlib.sha256(self.matrices[self.casters].tobytes())
        digest.update(self.columns.drawable_of[self.casters].tobytes())
        drawables = [
            (drawable.geometry.serial, drawable.material if drawable.material.uses_alpha else None)
            for drawable in self.columns.drawables
        ]
        return digest.digest(), drawables

    def clearances(self, instances: Array, point: Array) -> Array:
        """For each instance, a distance above 0 from the point within which it shows nothing."""
        boxes = self.boxes[instances]
        distances, sizes = boxes.distances(point), boxes.radii
        close = np.flatnonzero(distances < 1e-3 * sizes)
        distances[close] = 1e-3 * sizes[close]
        for place in close[np.argsort(-sizes[close])[:16]]:
            index = instances[place]
            mesh = self.columns.geometries[index].vertices
            if len(mesh.indices) <= _MOST_TRIANGLES_MEASURED:
                corners = (apply(self.matrices[index], mesh.positions) - point)[mesh.indices.T]
                measure = _clearance if len(corners) == 3 else _clearance_of_lines
                distances[place] = measure(corners, sizes[place])
        return distances


def _clearance(corners: Array, size: float) -> float:
    """From the origin. A triangle is no nearer than its plane, nor than its box; one seen edge-on shows nothing."""
    a, b, c = corners
    crossed = np.cross(b - a, c - a)
    to_plane = np.abs(dot(crossed, a)) / np.maximum(length(crossed), 1e-300)
    to_box = length(np.maximum(np.maximum(np.minimum(np.minimum(a, b), c), -np.maximum(np.maximum(a, b), c)), 0))
    return float(np.maximum(to_plane, to_box)[to_plane > 1e-9 * size].min(initial=size))


def _clearance_of_lines(ends: Array, size: float) -> float:
    """From the origin, to lines or points."""
    start, along = ends[0], ends[-1] - ends[0]
    share = np.clip(-dot(start, along) / np.maximum(dot(along, along), 1e-300), 0, 1)
    distances = length(start + share[:, None] * along)
    return float(distances[distances > 1e-9 * size].min(initial=size))
