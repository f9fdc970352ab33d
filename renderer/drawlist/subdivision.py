"""One instance's mesh, as adaptive subdivision splits it. Neighbours are split too, so that no crack opens."""

from dataclasses import replace

import numpy as np

from renderer.drawlist.view import View
from renderer.drawlist.world import Batch, World
from renderer.geometry.arrays import Array, length
from renderer.geometry.patches import Patches
from renderer.geometry.transforms import cofactors
from renderer.geometry.vertices import Vertices

_SMALLEST = 0.1  # pixels. Along a spot's sharp rim, only triangles smaller than a pixel are right


class Subdivision:
    def __init__(self, world: World, batch: Batch, instance: int) -> None:
        self.batch, self.tolerance = batch._replace(instances=np.array([instance])), world.columns.tolerances[instance]
        self._matrix = world.matrices[instance]
        mesh = batch.drawable.geometry.vertices_for(batch.drawable.layout)  # tangents are the whole mesh's
        self._corners = {name: values[mesh.indices] for name, values in mesh.attributes().items()}
        # The directions that are interpolated across a triangle are of unit length in the world.
        for name, matrix in [("normals", cofactors(self._matrix)), ("tangents", self._matrix[:3, :3])]:
            if name in self._corners:
                self._corners[name] = values = self._corners[name].astype(float)
                lengths = length(values[..., :3] @ matrix.T)
                values[..., :3] *= (lengths.max() / np.maximum(lengths, 1e-300))[..., None]
        corners = self._corners["positions"] @ self._matrix[:3, :3].T
        self._patches = Patches(corners, 1e-8 * np.abs(corners).max(), lambda _count: None)

    def __len__(self) -> int:
        return len(self._patches)

    def split(self, errors: Array, view: View) -> bool:
        """`errors` are each triangle's worst, in levels. False if none is split."""
        count, chosen = len(self), np.flatnonzero(errors > self.tolerance)
        _, depths = view.frustum.project(self._patches.rows["corners"][chosen] + self._matrix[:3, 3])
        pixels = view.pixel_size * (
            np.maximum(depths.min(axis=1), view.frustum.near) if view.frustum.perspective else 1
        )
        if not len(chosen := chosen[self._patches.rows["size"][chosen] > _SMALLEST * pixels]):
            return False
        self._patches.bisect(chosen)
        halves = np.append(chosen, count + np.arange(len(chosen)))
        self._patches.bisect(halves[np.tile(errors[chosen] > 24 * self.tolerance, 2)])  # these would be next anyway

        rows, drawable = self._patches.rows, self.batch.drawable
        arrays = {name: rows["weights"] @ values[rows["root"]] for name, values in self._corners.items()}
        arrays = {name: values.reshape(3 * len(rows), -1).astype(np.float32) for name, values in arrays.items()}
        vertices = Vertices(indices=np.arange(3 * len(rows), dtype=np.int32).reshape(-1, 3), **arrays)
        geometry = replace(drawable.geometry, vertices=vertices, undivided=drawable.geometry.whole)
        self.batch = self.batch._replace(drawable=replace(drawable, geometry=geometry))
        return True
