"""Each patch is sampled on a grid, and a linear function is fitted to the samples."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from renderer.drawlist.trace.table import bits
from renderer.drawlist.triangles import Triangles
from renderer.geometry.arrays import Array, groups_of
from renderer.geometry.patches import Patches, areas_of

_SAMPLES_IN_ALL, _MOST_ALONG_A_SIDE = 100_000, 6


class Sampling(NamedTuple):
    owners: Array
    sides: Array
    grid: Array  # the weights of each sample in its patch
    items: Array  # for `patches/samples.glsl`

    def fitted(self, samples: Array) -> Array:
        """From (patches, samples, 3) colours to those of the corners."""
        corners = np.maximum(np.linalg.pinv(self.grid).astype(np.float32) @ samples, 0)
        # Beside an edge the fit dips below 0. Its mean must not change.
        return np.asarray(corners * (samples.mean(axis=1) / np.maximum(corners.mean(axis=1), 1e-30))[:, None])


@cache
def _grid(count: int) -> Array:
    """The centroids of count² equal triangles."""
    steps = [
        (i + shift, j + shift)
        for up, shift in enumerate([1 / 3, 2 / 3])
        for i in range(count)
        for j in range(count - i - up)
    ]
    return np.array([(1 - (u + v) / count, u / count, v / count) for u, v in steps])


def samplings(
    patches: Patches, triangles: Triangles, owners: Array, sides: Array, fewest: int = 1
) -> Iterator[Sampling]:
    """Small triangles get fewer samples, down to `fewest` along a side; but a refined patch never just one."""
    rows = patches.rows
    shares = areas_of(rows["corners"][owners]) / areas_of(triangles.corners).sum()
    counts = np.clip(np.round(np.sqrt(_SAMPLES_IN_ALL * shares)), fewest, _MOST_ALONG_A_SIDE).astype(int)
    is_refined = np.linalg.det(rows["weights"][owners]) < 0.2  # its share of its root
    counts = np.maximum(counts, 3 * is_refined)
    for group in groups_of(counts):
        own, grid = rows[owners[group]], _grid(int(counts[group[0]]))
        roots = own["root"]
        turned = np.take_along_axis(own["weights"], (triangles.turns[roots, None, None] + np.arange(3)) % 3, axis=2)
        items = np.zeros((len(group), len(grid), 2, 4), np.int32)
        names = np.column_stack([triangles.records[roots], triangles.slots[roots], 1 - 2 * sides[group]])
        items[:, :, 0, :3] = names[:, None]
        items[:, :, 1, :2] = bits(grid @ turned[..., 1:])
        items[:, :, 1, 2] = bits(np.sqrt(areas_of(own["corners"]) / len(grid)))[:, None]
        yield Sampling(owners[group], sides[group], grid, items.reshape(-1, 2, 4))
