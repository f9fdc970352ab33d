"""Vertex arrays with the triangles, lines or points that join them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from renderer.geometry.arrays import Array, bounds_of, distinct

ATTRIBUTES = ("positions", "normals", "uvs", "uvs2", "colors", "tangents")


@dataclass(frozen=True, eq=False)
class Vertices:
    """`indices` has three columns for triangles, two for lines and one for points."""

    positions: Array
    indices: Array
    normals: Array | None = None
    uvs: Array | None = None
    uvs2: Array | None = None
    colors: Array | None = None
    tangents: Array | None = None

    def attributes(self) -> dict[str, Array]:
        return {name: array for name in ATTRIBUTES if (array := getattr(self, name)) is not None}

    def remade(self, change: Callable[[Array], Array], indices: Array) -> "Vertices":
        """New vertices, with `change` applied to every attribute."""
        return Vertices(indices=indices, **{name: change(array) for name, array in self.attributes().items()})

    def picked(self, chosen: Array, indices: Array) -> "Vertices":
        return self.remade(lambda array: array.take(chosen, axis=0), indices)

    def without_unused(self) -> "Vertices":
        used = np.zeros(len(self.positions), bool)
        used[self.indices] = True
        if used.all():
            return self
        return self.picked(np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[self.indices])

    def unshared(self) -> "Vertices":
        """Every corner with a vertex of its own."""
        return self.picked(
            self.indices.ravel(), np.arange(self.indices.size, dtype=np.int32).reshape(self.indices.shape)
        )

    def subdivided(self, times: int) -> "Vertices":
        """Each triangle split in four. Each time, triangle i becomes triangles 4i to 4i + 3."""
        if not times:
            return self
        count = len(self.positions)
        ends = np.sort(edges_of(self.indices), axis=1).astype(np.int64)
        firsts, kinds = distinct(ends[:, 0] * count + ends[:, 1])
        start, end = ends[firsts].T
        (a, b, c), (ab, bc, ca) = self.indices.T, (kinds + count).reshape(-1, 3).T
        indices = np.stack([a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca], axis=1).reshape(-1, 3)
        split = self.remade(lambda array: np.concatenate([array, (array[start] + array[end]) / 2]), indices)
        return split.subdivided(times - 1)

    def with_normals(self, normals: Array) -> "Vertices":
        return replace(self, normals=normals)


def edges_of(triangles: Array) -> Array:
    """Three directed edges a triangle, in order."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def joined(*parts: Vertices) -> Vertices:
    """Parts with the same attributes, as one."""
    offsets = np.cumsum([0] + [len(part.positions) for part in parts[:-1]])
    indices = np.concatenate([part.indices + offset for part, offset in zip(parts, offsets, strict=True)])
    arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in parts[0].attributes()}
    return Vertices(indices=indices, **arrays)


def spatial_order(mesh: Vertices) -> Array:
    """The primitives along a Morton curve. Neighbours then follow each other, which suits the driver's caches."""
    low, high = bounds_of(mesh.positions)
    steps = ((mesh.positions - low) * (31.99 / ((high - low).max() or 1))).astype(np.uint8)
    spread = sum((np.arange(32, dtype=np.uint16) >> bit & 1) << 3 * bit for bit in range(5))
    keys = np.take(spread, steps[:, 0]) | np.take(spread, steps[:, 1]) << 1 | np.take(spread, steps[:, 2]) << 2
    return np.argsort(keys.take(mesh.indices[:, 0]), kind="stable").astype(np.int32)
