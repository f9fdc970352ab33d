"""The patches and their nodes, kept free of leaks.

Light changes at once where a wall stands on a floor, and no patch may interpolate across that. So patches are cut
along such contacts (Baum et al. 1991), and corners share a node only if they see each other.
"""

import numpy as np

from renderer.drawlist.radiosity.nodes import NODE, Candidates, outlines, sides_of
from renderer.drawlist.radiosity.noise import links_of
from renderer.drawlist.triangles import Triangles
from renderer.geometry.arrays import Array, distinct, dot, morton_order
from renderer.geometry.patches import Patches
from renderer.gpu.device import Device
from renderer.gpu.patches.kernels import Steps, between, run
from renderer.gpu.programs import Inputs

_MOST_NODES_IN_A_PLACE = 8
_SLICE = 200_000  # of patches; bounds the memory of their rays


class PatchMesh:
    def __init__(self, device: Device, scene: Inputs, triangles: Triangles, patches: Patches) -> None:
        self._device, self._scene, self.triangles, self.patches = device, scene, triangles, patches
        self.nodes = np.empty(0, NODE)
        self.node_roots, self.node_sides = np.empty((2, 0), int)
        self.links = np.empty((2, 0), int)

    def at_corners(self, values: Array) -> Array:
        """From a value for each node to one for each patch, side and corner. It is 0 where there is no node yet."""
        padded = np.zeros((len(self.nodes) + 1, *values.shape[1:]), np.float32)
        padded[: len(values)] = values
        return padded.take(self.patches.rows["nodes"], axis=0)

    def refine(self, chosen: Array) -> Steps[Array]:
        """To half their size. The result is the patches that are new or changed."""
        return self.fit(self.patches.quarter(chosen), 2)

    def fit(self, chosen: Array, cuts: int) -> Steps[Array]:
        """Cuts these patches, up to so many times, and gives them nodes. The result is them and their pieces."""
        count, changed = len(self.patches), chosen
        for number in range(cuts):
            changed = yield from between(number / (cuts + 1), (number + 1) / (cuts + 1), self._cut(changed))
        yield from between(cuts / (cuts + 1), 1, self._add_nodes())
        return np.append(chosen, np.arange(count, len(self.patches)))

    def _contacts(self, items: Array, side_count: int) -> Steps[Array]:
        return run(
            self._device, "radiosity/contacts.frag", self._scene | Inputs(values={"side_count": side_count}), items, 2
        )

    def _cut(self, chosen: Array) -> Steps[Array]:
        owners, sides = sides_of(self.patches, self.triangles, chosen)
        contacts = np.empty((len(owners), 2, 4))
        for first in range(0, len(owners), _SLICE):
            part = slice(first, first + _SLICE)
            steps = self._contacts(outlines(self.patches, self.triangles, owners[part], sides[part]), 3)
            contacts[part] = yield from between(first / len(owners), min(part.stop / len(owners), 1), steps)
        met = np.flatnonzero(contacts[:, 0, 3])
        met = met[np.unique(owners[met], return_index=True)[1]]
        normals, points = contacts[met, 0, :3], contacts[met, 1, :3]
        return self.patches.cut(owners[met], np.column_stack([normals, dot(normals, points)]))

    def _add_nodes(self) -> Steps[None]:
        """In each place the first corner gives the node, and those that see it join. The rest then do the same."""
        corners = Candidates(self.patches, self.triangles)
        leaders, left = np.arange(len(corners.order)), corners.order
        for number in range(_MOST_NODES_IN_A_PLACE):
            is_first = np.diff(corners.keys[left], prepend=corners.keys[left[:1]] ^ np.uint64(1)) != 0
            leaders[left] = left[is_first][np.cumsum(is_first) - 1]
            left = left[~is_first]
            steps = self._contacts(corners.sight_lines(left, leaders[left]), 1)
            left = left[(yield from between(1 - 0.25**number, 1 - 0.25 ** (number + 1), steps))[:, 0, 3] > 0]
        leaders[left] = left

        firsts, kinds = distinct(leaders)
        new = leaders[firsts]
        order = morton_order(corners.nodes["position"][new, :3])  # neighbours' rays go alike
        order = order[np.argsort(corners.sides[new[order]], kind="stable")]
        self.patches.rows["nodes"][corners.owners, corners.sides, corners.corners] = (
            len(self.nodes) + np.argsort(order)[kinds]
        )
        self.nodes = np.append(self.nodes, corners.nodes[new[order]])
        self.node_roots = np.append(self.node_roots, corners.roots[new[order]])
        self.node_sides = np.append(self.node_sides, corners.sides[new[order]])
        self.links = links_of(self.patches.rows["nodes"], len(self.nodes))
