"""Gathers the light of the patches and the sky at nodes; see `shaders/radiosity/gather.frag`."""

import numpy as np

from renderer.drawlist.radiosity.rays import Senders, on_sphere
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.patches.kernels import CutShortError, Steps, between, run
from renderer.gpu.patches.tables import table_inputs
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.radiosity.mesh import PatchMesh

_RAYS_A_PASS = 16
_FEWEST_RAYS_TO_JUDGE, _FEWEST_NODES_TO_JUDGE = 32, 200


class Gathering:
    """From the patches as they are now, however they are refined later."""

    def __init__(
        self, device: Device, scene: Inputs, mesh: PatchMesh, senders: Senders, through: Array, seed: tuple[int, int]
    ) -> None:
        self._device, self._senders, self._seed, self.power = device, senders, seed, senders.power
        values = np.zeros((len(mesh.patches), 2, 3, 1 + bool(scene.defines["SEE_THROUGH"]), 4), np.float32)
        values[..., 0, :3], values[..., 0, 3] = senders.radiances, senders.density_roots[..., None]
        values[..., 1:, :3] = through.max(axis=1)[:, None, :, None]  # a one-sided back has no samples
        sky = np.zeros((1, 1, 3)) if senders.sky is None else senders.sky.smooth
        picture = device.gl.texture(sky.shape[1::-1], 3, floats(sky), dtype="f4")
        bound = picture, device.textures.sampler("linear", ("repeat", "clamp"))
        self._inputs = (
            scene
            | table_inputs(device, "sent", mesh.patches, mesh.triangles, values)
            | Inputs(values={"environment_image": bound})
        )

    def at(self, nodes: Array, count: int, batch: int = 0, groups: Array | None = None) -> Steps[Array]:
        """(nodes, 2, 4): the light and the open share, then the gradient; by `count` rays, and as many aimed ones.

        Each batch has other rays. In the first two all nodes have the same, and after that each turns them its own way.
        A large group that is wholly dark after a few, such as the inside of a closed mesh, gets no more.
        """
        random = np.random.default_rng([*self._seed, batch])
        points, aims = on_sphere(count, random), self._senders.aims(count, random)
        inputs = self._inputs | Inputs(values={"turning_key": int(random.integers(1, 1 << 31)) * (batch > 1)})
        sums, active = np.zeros((len(nodes), 2, 4), np.float32), np.arange(len(nodes))
        for first in range(0, count if len(nodes) else 0, _RAYS_A_PASS):
            if groups is not None and first == max(count // 8, _FEWEST_RAYS_TO_JUDGE):
                is_lit = np.bincount(groups, sums[:, 0].sum(axis=1)) > 0
                active = np.flatnonzero((is_lit | (np.bincount(groups) < _FEWEST_NODES_TO_JUDGE))[groups])
            some = slice(first, first + _RAYS_A_PASS)
            steps = self._trace(inputs, nodes[active], points[some], aims[some])
            sums[active] += yield from between(first / count, min(some.stop / count, 1), steps)
        return sums / count

    def _trace(self, inputs: Inputs, nodes: Array, points: Array, aims: Array) -> Steps[Array]:
        values = {
            "ray_count": len(points),
            "aim_count": len(aims),
            "sphere_points": floats(np.resize(points, (_RAYS_A_PASS, 3))),
            "aims": floats(np.resize(aims, (_RAYS_A_PASS, 3, 4))),
        }
        try:
            return (yield from run(self._device, "radiosity/gather.frag", inputs | Inputs(values=values), nodes, 2))
        except CutShortError:
            if not (half := len(points) // 2):
                raise
        first = yield from between(1, 1, self._trace(inputs, nodes, points[:half], aims[:half]))
        return first + (yield from between(1, 1, self._trace(inputs, nodes, points[half:], aims[half:])))
