"""The radiosity solution, a step at a time.

1. Patches are laid out, and refined where what they send out is uneven.
2. Light is passed on one bounce at a time: every node gathers what the patches reflected of the last bounce.
3. Every node gathers the sum of all that once more, with many rays. This is what is drawn.
4. Patches whose corners differ are refined, and their new nodes gather in the same way (Cohen et al. 1986).
"""

import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.patches.sampling import samplings
from renderer.drawlist.radiosity import meshing
from renderer.drawlist.radiosity.nodes import sides_of
from renderer.drawlist.radiosity.noise import smoothed
from renderer.drawlist.radiosity.rays import Senders, Sky
from renderer.drawlist.radiosity.sources import SOURCE, sources_of
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.patches.kernels import Steps, between, run
from renderer.gpu.patches.tables import table_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.radiosity.budget import FULL_RAYS, Budget, power_of_two
from renderer.gpu.radiosity.gathering import Gathering
from renderer.gpu.radiosity.mesh import PatchMesh

_FIRST_CUTS, _SENDER_ROUNDS, _RECEIVER_ROUNDS = 5, 5, 4
_BOUNCE_RAYS, _FEWEST_BOUNCE_RAYS = 128, 16
_NEGLIGIBLE = 2e-3  # it stops early once all later bounces would add less than this share, nearly everywhere


class Solver:
    # These are made on the way.
    direct: Gathering  # from glowing surfaces and the sky
    final: Gathering  # from all
    _budget: Budget

    def __init__(self, device: Device, scene: Inputs, mesh: PatchMesh, sky: Sky, drawlist: DrawList) -> None:
        self._device, self._scene, self.mesh, self._sky = device, scene, mesh, sky
        self._bounces, self._seed, self._linear = drawlist.scene.bounces, drawlist.scene.seed, drawlist.linear
        self._sources = np.zeros((0, 2), SOURCE)
        self.light = self._rough = np.zeros((0, 2, 4), np.float32)
        """So far, for each node, as `Budget.gather` gives it, but smoothed. It is replaced, and never changed."""

    def steps(self) -> Steps[None]:
        mesh = self.mesh
        chosen = yield from between(0, 0.04, mesh.fit(np.arange(len(mesh.patches)), _FIRST_CUTS))
        yield from between(0.04, 0.06, self._sample(chosen))
        sums = (self._sources["albedo"] + self._sources["glow"]).sum(axis=(1, 2, 3))  # clear glass has neither
        records = mesh.triangles.records
        self._budget = Budget(mesh, np.bincount(records[mesh.patches.rows["root"]], sums)[records] > 0)

        self.final = self.direct = self._gathering(self._sources["glow"], self._sky, 0)
        if self._bounces:
            yield from between(0.06, 0.2, self._refine_senders())
            reflected = yield from between(0.2, 0.3, self._bounce())
            gathered = mesh.at_corners(self.light[:, 0]) if self._bounces > 1 else None
            self.final = self._gathering(self._sources["glow"] + reflected, self._sky, 0, gathered)
        yield from self._show((yield from between(0.3, 0.6, self._budget.gather(self.final, 0, FULL_RAYS))))
        yield from between(0.6, 1, self._refine_receivers())

    def _show(self, light: Array) -> Steps[None]:
        """It pauses, so that this light can be drawn before the patches change."""
        self._rough, self.light = light, light.copy()
        self.light[:, 0] = smoothed(light[:, 0], light[:, 1, 3], self.mesh.nodes["position"][:, :3], self.mesh.links)
        yield 0

    def _refine_senders(self) -> Steps[None]:
        yield from self._show((yield from between(0, 0.4, self._budget.gather(self.direct, 0, _BOUNCE_RAYS))))
        for number in range(_SENDER_ROUNDS):
            sent = self._sources["glow"] + self._sources["lit"] + self._sources["albedo"] * self._gathered(self.light)
            if not len(chosen := meshing.uneven_senders(self.mesh.patches, sent, self._noise())):
                break
            start, end = 0.4 + 0.6 * np.array([number, number + 1]) / _SENDER_ROUNDS
            changed = yield from between(start, end, self._refine(chosen, self.direct, _BOUNCE_RAYS))
            yield from between(end, end, self._sample(changed))

    def _bounce(self) -> Steps[Array]:
        """All the light that the patches reflect. Dim bounces get fewer rays."""
        albedo, powers = self._sources["albedo"], []
        total: Array = self._sources["lit"] + albedo * self._gathered(self.light)
        latest = total
        for bounce in range(1, self._bounces):
            gathering = self._gathering(latest, None, bounce)
            powers.append(gathering.power or 1e-300)
            rays = power_of_two(2 * _BOUNCE_RAYS * powers[-1] / sum(powers) - 1, _FEWEST_BOUNCE_RAYS, _BOUNCE_RAYS)
            steps = self._budget.gather(gathering, 0, rays, minds_noise=False)
            added = yield from between(1 - 1 / bounce, 1 - 1 / (bounce + 1), steps)
            added[:, 0, 3] = 0  # the open share is known
            self.light = self._rough = self.light + added
            yield 0
            latest = albedo * self._gathered(added)
            total = total + latest
            lost = 1 - powers[-1] / powers[-2] if bounce > 1 else 0  # at each bounce
            if np.count_nonzero(latest > _NEGLIGIBLE * max(lost, 0) * total) <= 0.005 * np.count_nonzero(total):
                break
        return total

    def _refine_receivers(self) -> Steps[None]:
        typical = meshing.typical_level(self.light[:, 0, :3])
        for number in range(_RECEIVER_ROUNDS):
            gathered, noise = self._gathered(self.light), self._noise()
            chosen = meshing.uneven_receivers(self.mesh.patches, gathered, noise, typical, linear=self._linear)
            steps = self._refine(chosen, self.final, FULL_RAYS)
            yield from between(number / _RECEIVER_ROUNDS, (number + 1) / _RECEIVER_ROUNDS, steps)

    def _refine(self, chosen: Array, gathering: Gathering, rays: int) -> Steps[Array]:
        if not len(chosen):
            return chosen
        changed = yield from between(0, 0.1, self.mesh.refine(chosen))
        added = yield from between(0.1, 1, self._budget.gather(gathering, len(self.light), rays))
        yield from self._show(np.concatenate([self._rough, added]))
        return changed

    def _sample(self, chosen: Array) -> Steps[None]:
        patches, triangles = self.mesh.patches, self.mesh.triangles
        self._sources = np.concatenate([self._sources, np.zeros((len(patches) - len(self._sources), 2), SOURCE)])
        parts = list(samplings(patches, triangles, *sides_of(patches, triangles, chosen)))
        for number, part in enumerate(parts):
            steps = run(self._device, "radiosity/sources.frag", self._scene, part.items, 3)
            results = yield from between(number / len(parts), (number + 1) / len(parts), steps)
            self._sources[part.owners, part.sides] = sources_of(part, results)

    def _gathered(self, light: Array) -> Array:
        return self.mesh.at_corners(light[:, 0, :3])

    def _noise(self) -> Array:
        """By patch and side."""
        return np.asarray(self.mesh.at_corners(np.sqrt(self.light[:, 1, 3])).max(axis=2))

    def _gathering(self, radiances: Array, sky: Sky | None, bounce: int, gathered: Array | None = None) -> Gathering:
        glows = None if bounce else self._sources["glow"]
        senders = Senders(self.mesh.patches, self.mesh.triangles, radiances, glows, sky, gathered)
        return Gathering(self._device, self._scene, self.mesh, senders, self._sources["through"], (self._seed, bounce))

    def table(self) -> Inputs:
        """The light so far, for `shaders/radiosity/gathered.glsl`."""
        has_gradients, mesh = not self._scene.defines.keys().isdisjoint(["NORMAL_MAP", "BUMP_MAP"]), self.mesh
        light = self.light[:, : 1 + has_gradients].copy()
        light[:, 1:] /= np.maximum(light[:, :1, :3].mean(axis=2, keepdims=True), 1e-30)
        table = table_inputs(self._device, "gathered", mesh.patches, mesh.triangles, mesh.at_corners(light))
        return table | Inputs({"RADIOSITY": True})
