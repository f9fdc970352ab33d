"""How many rays each node gets: few on a dense mesh, and more where its light is noisy."""

import numpy as np

from renderer.drawlist.radiosity.meshing import even_size
from renderer.drawlist.radiosity.noise import pooled
from renderer.geometry.arrays import Array
from renderer.geometry.patches import areas_of
from renderer.gpu.patches.kernels import Steps, between
from renderer.gpu.radiosity.gathering import Gathering
from renderer.gpu.radiosity.mesh import PatchMesh

FULL_RAYS = 512

# The nodes of a scan, or of a very small `patch_size`, share this many rays; but each gets at least the fewest.
_DENSE_RAYS, _FEWEST_DENSE_RAYS = 2_000_000, 64
_OTHER_RAYS, _FEWEST_OTHER_RAYS = 50_000_000, 128

_MOST_NOISE = 0.04  # a share of the light, at the full count
_FEWEST_NOISY = 150  # fewer nodes are not worth the passes, and are left to the smoothing
_MOST_DOUBLINGS, _MOST_ADDED_AT_ONCE = 4, 32_000  # the second, times the count that is asked for


def power_of_two(wanted: float, fewest: int, most: int) -> int:
    return 1 << int(np.clip(wanted, fewest, most)).bit_length() - 1


class Budget:
    def __init__(self, mesh: PatchMesh, needs_light: Array) -> None:
        """`needs_light` is for each triangle."""
        areas = areas_of(mesh.triangles.corners)
        self._mesh, self._needs_light = mesh, needs_light
        self._is_dense = areas < even_size(areas.sum()) ** 2 / 16
        others, dense = np.bincount(self._is_dense[mesh.node_roots[needs_light[mesh.node_roots]]], minlength=2) + 1
        self._batches = np.empty(0, int)  # each node's last. A new one gets no fewer than its neighbours
        self._full_counts = (
            power_of_two(_OTHER_RAYS / others, _FEWEST_OTHER_RAYS, FULL_RAYS),
            power_of_two(_DENSE_RAYS / dense, _FEWEST_DENSE_RAYS, FULL_RAYS),
        )

    def _count(self, rays: int, is_dense: bool) -> int:
        return max(rays * self._full_counts[is_dense] // FULL_RAYS, 4)

    def gather(self, gathering: Gathering, first: int, rays: int, *, minds_noise: bool = True) -> Steps[Array]:
        """At the nodes from `first` on, as `Gathering.at` gives it. The last number is the light's variance."""
        roots, light = self._mesh.node_roots, np.zeros((len(self._mesh.nodes), 2, 4), np.float32)
        self._batches = np.append(self._batches[:first], np.zeros(len(roots) - first, int))
        own, other = self._mesh.links
        np.maximum.at(self._batches, own[own >= first], self._batches[other[own >= first]])
        wanted = first + np.flatnonzero(self._needs_light[roots[first:]])
        kinds = [wanted[self._is_dense[roots[wanted]] == is_dense] for is_dense in (False, True)]
        counts = [self._count(rays, is_dense) for is_dense in (False, True)]
        work = np.cumsum([0, *(len(own) * count for own, count in zip(kinds, counts, strict=True))])
        ends = work / max(work[-1], 1)
        for kind, (own, count) in enumerate(zip(kinds, counts, strict=True)):
            groups = None if first else 2 * self._mesh.triangles.records[roots[own]] + self._mesh.node_sides[own]
            if minds_noise and not kind:
                steps = self._until_quiet(gathering, own, groups, rays)
            else:
                steps = gathering.at(self._mesh.nodes[own], count, groups=groups)
            light[own] = yield from between(ends[kind], ends[kind + 1], steps)
        return light[first:]

    def _until_quiet(self, gathering: Gathering, own: Array, groups: Array | None, rays: int) -> Steps[Array]:
        """Two estimates differ by their noise. Where that is great, as beside a small window, the rays are doubled."""
        nodes, links, total = self._mesh.nodes[own], self._mesh.links, len(self._mesh.nodes)
        most_noise, room = _MOST_NOISE * FULL_RAYS / rays, _MOST_ADDED_AT_ONCE * rays
        count = self._count(rays, False) // 2
        light = yield from between(0, 0.3, gathering.at(nodes, count, groups=groups))
        noisy = np.arange(len(own))
        for batch in range(1, _MOST_DOUBLINGS + 2):
            steps = gathering.at(nodes[noisy], count, batch, groups if batch == 1 else None)
            fresh = yield from between(1 - 0.7 * 0.6 ** (batch - 1), 1 - 0.7 * 0.6**batch, steps)
            errors = (fresh - light[noisy])[:, 0, :3].mean(axis=1, dtype=float) / 2
            light[noisy] = (light[noisy] + fresh) / 2
            levels = light[noisy, 0, :3].mean(axis=1, dtype=float)
            shares = pooled((errors / np.maximum(levels, 1e-30)) ** 2, own[noisy], links, total)
            light[noisy, 1, 3] = shares * levels**2
            self._batches[own[noisy]] = np.maximum(self._batches[own[noisy]], batch)
            noisy = noisy[(shares > most_noise**2) | (self._batches[own[noisy]] > batch)]
            count *= 2
            if not _FEWEST_NOISY <= len(noisy) <= room / count:
                break
        return light
