"""The radiosity solution, a step at a time.

1. Patches are laid out, and refined where what they send out is uneven.
2. Light is passed on one bounce at a time: every node gathers what the patches reflected of the last bounce.
3. Every node gathers the sum of all that once more, with many rays. This is what is drawn.
4. Patches whose corners differ are refined, and their new nodes gather in the same way (Cohen et al. 1986).
"""

import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.radiosity import meshing
from renderer.drawlist.radiosity.nodes import sides_of
from renderer.drawlist.radiosity.rays import Senders, Sky
from renderer.drawlist.radiosity.sources import SOURCE, samplings
from renderer.geometry.arrays import Array
from renderer.geometry.patches import areas_of
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.radiosity.gathering import Gathering, table_inputs
from renderer.gpu.radiosity.kernels import Steps, between, run
from renderer.gpu.radiosity.mesh import PatchMesh

_FIRST_CUTS, _SENDER_ROUNDS, _RECEIVER_ROUNDS = 5, 5, 4
FINAL_RAYS, _BOUNCE_RAYS, _FEWEST_BOUNCE_RAYS = 512, 128, 16
_NEGLIGIBLE = 2e-3  # a bounce that adds less than this share nearly everywhere is the last

# The nodes of a scan, or of a very small `patch_size`, share this many rays; but each gets at least the fewest.
_DENSE_RAYS, _FEWEST_DENSE_RAYS = 2_000_000, 64
_OTHER_RAYS, _FEWEST_OTHER_RAYS = 50_000_000, 128


class Solver:
    def __init__(self, device: Device, scene: Inputs, mesh: PatchMesh, sky: Sky, drawlist: DrawList) -> None:
        self._device, self._scene, self.mesh, self._sky = device, scene, mesh, sky
        self._bounces, self._seed, self._linear = drawlist.scene.bounces, drawlist.scene.seed, drawlist.linear
        self._sources = np.zeros((0, 2), SOURCE)
        areas = areas_of(mesh.triangles.corners)
        self._is_dense = areas < meshing.even_size(areas.sum()) ** 2 / 16
        self.light = np.zeros((0, 2, 4), np.float32)
        """So far, for each node, as `Gathering.at` gives it. It is replaced, and never changed."""

    def steps(self) -> Steps[None]:
        chosen = yield from between(0, 0.04, self.mesh.fit(np.arange(len(self.mesh.patches)), _FIRST_CUTS))
        yield from between(0.04, 0.06, self._sample(chosen))
        records = self.mesh.triangles.records[self.mesh.patches.rows["root"]]
        self._reflects = np.bincount(records, self._sources["albedo"].sum(axis=(1, 2, 3))) > 0  # clear glass does not
        self._most_rays = self._share_rays()
        self.direct = self._gathering(self._sources["glow"], self._sky, 0)
        reflected = self._sources["lit"] * 0
        if self._bounces:
            yield from between(0.06, 0.2, self._refine_senders())
            reflected = yield from between(0.2, 0.35, self._bounce())
        self.final = self._gathering(self._sources["glow"] + reflected, self._sky, 0)
        yield from self._show((yield from between(0.35, 0.6, self._gather(self.final, 0, FINAL_RAYS))))
        typical = meshing.typical_level(self.light[:, 0, :3])
        for number in range(_RECEIVER_ROUNDS):
            chosen = meshing.uneven_receivers(
                self.mesh.patches, self._gathered(self.light), typical, linear=self._linear
            )
            start = 0.6 + 0.4 * number / _RECEIVER_ROUNDS
            yield from between(start, start + 0.4 / _RECEIVER_ROUNDS, self._refine(chosen, self.final, FINAL_RAYS))

    def _show(self, light: Array) -> Steps[None]:
        """It pauses, so that this light can be drawn before the patches change."""
        self.light = light
        yield 0

    def _refine_senders(self) -> Steps[None]:
        yield from self._show((yield from between(0, 0.4, self._gather(self.direct, 0, _BOUNCE_RAYS))))
        for number in range(_SENDER_ROUNDS):
            sent = self._sources["glow"] + self._sources["lit"] + self._sources["albedo"] * self._gathered(self.light)
            if not len(chosen := meshing.uneven_senders(self.mesh.patches, sent)):
                break
            start, end = 0.4 + 0.6 * np.array([number, number + 1]) / _SENDER_ROUNDS
            changed = yield from between(start, end, self._refine(chosen, self.direct, _BOUNCE_RAYS))
            yield from between(end, end, self._sample(changed))

    def _bounce(self) -> Steps[Array]:
        """All the light that the patches reflect. Dim bounces get fewer rays."""
        albedo, power = self._sources["albedo"], 0.0
        total: Array = self._sources["lit"] + albedo * self._gathered(self.light)
        latest = total
        for bounce in range(1, self._bounces):
            gathering = self._gathering(latest, None, bounce)
            power += gathering.power
            rays = _power_of_two(_BOUNCE_RAYS * 1.9 * gathering.power / (power or 1), _FEWEST_BOUNCE_RAYS, _BOUNCE_RAYS)
            added = yield from between(1 - 1 / bounce, 1 - 1 / (bounce + 1), self._gather(gathering, 0, rays))
            added[:, 0, 3] = 0  # the open share is known
            yield from self._show(self.light + added)
            latest = albedo * self._gathered(added)
            total = total + latest
            if np.count_nonzero(latest > _NEGLIGIBLE * total) <= 0.005 * np.count_nonzero(total):
                break
        return total

    def _refine(self, chosen: Array, gathering: Gathering, rays: int) -> Steps[Array]:
        changed = yield from between(0, 0.1, self.mesh.refine(chosen))
        added = yield from between(0.1, 1, self._gather(gathering, len(self.light), rays))
        yield from self._show(np.concatenate([self.light, added]))
        return changed

    def _sample(self, chosen: Array) -> Steps[None]:
        patches, triangles = self.mesh.patches, self.mesh.triangles
        self._sources = np.concatenate([self._sources, np.zeros((len(patches) - len(self._sources), 2), SOURCE)])
        parts = list(samplings(patches, triangles, *sides_of(patches, triangles, chosen)))
        for number, part in enumerate(parts):
            steps = run(self._device, "radiosity/sources.frag", self._scene, part.items, 3)
            results = yield from between(number / len(parts), (number + 1) / len(parts), steps)
            self._sources[part.owners, part.sides] = part.fitted(results)

    def _gathered(self, light: Array) -> Array:
        return self.mesh.at_corners(light[:, 0, :3])

    def _gathering(self, radiances: Array, sky: Sky | None, bounce: int) -> Gathering:
        senders = Senders(self.mesh.patches, self.mesh.triangles, radiances, sky)
        return Gathering(self._device, self._scene, self.mesh, senders, self._sources["through"], (self._seed, bounce))

    def _share_rays(self) -> tuple[int, int]:
        roots = self.mesh.node_roots[self._reflects[self.mesh.triangles.records[self.mesh.node_roots]]]
        others, dense = np.bincount(self._is_dense[roots], minlength=2) + 1
        return (
            _power_of_two(_OTHER_RAYS / others, _FEWEST_OTHER_RAYS, FINAL_RAYS),
            _power_of_two(_DENSE_RAYS / dense, _FEWEST_DENSE_RAYS, FINAL_RAYS),
        )

    def _gather(self, gathering: Gathering, first: int, rays: int) -> Steps[Array]:
        """At the nodes from `first` on."""
        nodes, roots = self.mesh.nodes[first:], self.mesh.node_roots[first:]
        records = self.mesh.triangles.records
        groups = 2 * records[roots] + self.mesh.node_sides[first:]
        light, is_dense = np.zeros((len(nodes), 2, 4), np.float32), self._is_dense[roots]
        counts = [max(rays * most // FINAL_RAYS, 4) for most in self._most_rays]
        work = np.cumsum([0, *(np.bincount(is_dense, minlength=2) * counts)])
        ends = work / max(work[-1], 1)
        for kind, count in enumerate(counts):
            own = np.flatnonzero((is_dense == kind) & self._reflects[records[roots]])
            steps = gathering.at(nodes[own], count, groups[own])
            light[own] = yield from between(ends[kind], ends[kind + 1], steps)
        return light

    def table(self, *, has_gradients: bool) -> Inputs:
        """The light so far, for `shaders/radiosity/gathered.glsl`."""
        light = self.light[:, : 1 + has_gradients].copy()
        light[:, 1:] /= np.maximum(light[:, :1, :3].mean(axis=2, keepdims=True), 1e-30)
        return table_inputs(self._device, self.mesh, self.mesh.at_corners(light))


def _power_of_two(wanted: float, fewest: int, most: int) -> int:
    return 1 << int(np.clip(wanted, fewest, most)).bit_length() - 1
