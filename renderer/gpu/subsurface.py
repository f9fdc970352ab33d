"""Subsurface scattering, a step at a time: the light that arrives is sampled on patches, and then spread.

Patches are refined first where a shadow's edge crosses them, and then where the light that comes out differs between
their corners. `shaders/subsurface/integral.frag` does the spreading.
"""

import numpy as np

from renderer.drawlist.patches.sampling import samplings
from renderer.drawlist.subsurface.bodies import Bodies
from renderer.drawlist.subsurface.senders import sender_table
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.patches.kernels import Steps, between, run
from renderer.gpu.patches.tables import table_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.trace.tables import upload

_ROUNDS, _MOST_REFINED_AT_ONCE = 7, 4000
_MOST_MISFIT, _MOST_CONTRAST = 0.08, 0.06  # shares of a body's bright light


class Subsurface:
    def __init__(self, device: Device, bodies: Bodies) -> None:
        self._device, self.bodies = device, bodies
        self._irradiances, self._misfits = np.zeros((0, 2, 3, 3), np.float32), np.zeros((0, 2))
        self.light = np.zeros((0, 2, 4), np.float32)
        """So far, for each node: what comes from afar, and the share of its own. It is replaced, and never changed."""

    def steps(self, scene: Inputs) -> Steps[None]:
        bodies = self.bodies
        changed = np.arange(len(bodies.patches))
        for number in range(_ROUNDS + 1):
            bodies.add_nodes()
            yield from between(0.3 * number / _ROUNDS, 0.3 * (number + 1) / _ROUNDS, self._sample(scene, changed))
            if number == _ROUNDS or not len(changed := self._refine(self._misfit(), _MOST_MISFIT, self._irradiances)):
                break

        white = min(self._irradiances.max(initial=0), 1)
        table, trees = sender_table(bodies, self._irradiances)
        inputs = scene | Inputs(values={"sender_table": upload(self._device, table)})
        for number in range(_ROUNDS + 1):
            nodes = bodies.nodes[len(self.light) :].copy()
            nodes["tree"], nodes["tree_size"] = trees[bodies.node_bodies[len(self.light) :]].T
            steps = run(self._device, "subsurface/integral.frag", inputs, nodes, 2)
            added = yield from between(1 - 0.6 * 0.5**number, 1 - 0.3 * 0.5**number, steps)
            self.light = np.concatenate([self.light, added])
            yield 0  # so that it can be drawn before the patches change
            far, own = np.moveaxis(self._at_corners()[..., :3], 3, 0)
            contrasts = np.ptp(far, axis=2).max(axis=(1, 2))
            if number == _ROUNDS or not len(self._refine(contrasts, _MOST_CONTRAST, far + own * white)):
                break
            bodies.add_nodes()

    def _sample(self, scene: Inputs, chosen: Array) -> Steps[None]:
        patches, added = self.bodies.patches, len(self.bodies.patches) - len(self._misfits)
        self._irradiances = np.pad(self._irradiances, [(0, added), (0, 0), (0, 0), (0, 0)])
        self._misfits = np.pad(self._misfits, [(0, added), (0, 0)])
        for part in samplings(patches, self.bodies.triangles, *self.bodies.lit_sides(chosen), fewest=2):
            results = yield from run(self._device, "subsurface/irradiance.frag", scene, part.items, 1)
            samples = results.reshape(len(part.owners), -1, 4)[..., :3]
            self._irradiances[part.owners, part.sides] = corners = part.fitted(samples)
            self._misfits[part.owners, part.sides] = np.abs(part.grid @ corners - samples).max(axis=(1, 2))

    def _misfit(self) -> Array:
        """How far E is from linear on each patch. An edge may also pass between two patches' samples."""
        owners, sides = self.bodies.lit_sides(np.arange(len(self._misfits)))
        nodes, levels = self.bodies.patches.rows["nodes"][owners, sides], self._irradiances[owners, sides].mean(axis=2)
        means = np.bincount(nodes.ravel(), levels.ravel()) / np.maximum(np.bincount(nodes.ravel()), 1)
        misfits = self._misfits.copy()
        misfits[owners, sides] = np.maximum(misfits[owners, sides], np.abs(levels - means[nodes]).max(axis=1))
        return np.asarray(misfits.max(axis=1))

    def _refine(self, errors: Array, share: float, light: Array) -> Array:
        """Those whose error is over a share of their body's brightest light, or of white. It gives the new ones."""
        bodies, rows = self.bodies, self.bodies.patches.rows
        body, brightest = bodies.body[rows["root"]], np.zeros(len(bodies.body))
        levels = light.mean(axis=2).max(axis=(1, 2))
        np.maximum.at(brightest, body, levels)
        white = brightest[body].clip(1e-30, 1)
        excess = errors / (share * np.maximum(np.sqrt((levels + 0.01 * white) * white), levels))  # the dark shows more
        chosen = np.flatnonzero((excess > 1) & (rows["size"] > bodies.finest[rows["root"]]))
        chosen = chosen[np.argsort(-(excess * rows["size"])[chosen], kind="stable")[:_MOST_REFINED_AT_ONCE]]
        return bodies.patches.quarter(np.sort(chosen))

    def _at_corners(self) -> Array:
        """Where there is no node yet, all light stays where it arrives."""
        padded = np.zeros((len(self.bodies.nodes) + 1, 2, 4), np.float32)
        padded[:, 1], padded[: len(self.light)] = 1, self.light
        return padded.take(self.bodies.patches.rows["nodes"], axis=0)

    def table(self) -> Inputs:
        """For `shaders/subsurface/scattered.glsl`."""
        return table_inputs(self._device, "scattered", self.bodies.patches, self.bodies.triangles, self._at_corners())
