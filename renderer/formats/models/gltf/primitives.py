"""glTF mesh primitives, in their default pose."""

from dataclasses import replace

import numpy as np

from renderer.errors import SceneError
from renderer.formats.models.gltf.document import Document, Json, extension
from renderer.formats.models.parts import checked_indices
from renderer.geometry.arrays import Array, dot, unit
from renderer.geometry.vertices import Vertices
from renderer.scene import limits
from renderer.scene.color import to_display

_POINTS, _LINES, _LINE_LOOP, _LINE_STRIP, _TRIANGLES, _TRIANGLE_STRIP, _TRIANGLE_FAN = range(7)


class Primitive:
    def __init__(self, document: Document, primitive: Json) -> None:
        self._document, self._json = document, primitive
        self._decoded = _decode_draco(document, primitive)
        self._count = len(self._positions()) if "POSITION" in primitive["attributes"] else 0

    def _positions(self) -> Array:
        return self._document.accessor(self._json["attributes"]["POSITION"], 3, stored=self._decoded.get("POSITION"))

    def _attribute(self, name: str, *widths: int) -> Array | None:
        if name not in self._json["attributes"]:
            return None
        rows = self._document.accessor(self._json["attributes"][name], *widths, stored=self._decoded.get(name))
        if len(rows) != self._count:
            raise SceneError(f"{name} has {len(rows)} rows for {self._count} positions; export the file again")
        return rows.astype(np.float32)

    def _morphed(self, name: str, weights: list[float], *widths: int) -> Array | None:
        rows = self._attribute(name, *widths)
        for weight, target in zip(weights, self._json.get("targets", []), strict=False):
            if rows is not None and weight and name in target:
                change = self._document.accessor(target[name], 3, *widths)
                rows[:, : change.shape[1]] += np.float32(weight) * change
        return rows

    def vertices(self, weights: list[float], uv_sets: list[int], *, with_alpha: bool) -> Vertices | None:
        positions = self._morphed("POSITION", weights, 3)
        if positions is None or not len(indices := self._indices()):
            return None
        uvs, uvs2 = (self._morphed(f"TEXCOORD_{number}", weights, 2) for number in uv_sets)
        for rows in (uvs, uvs2):
            if rows is not None:
                rows[:, 1] = 1 - rows[:, 1]  # glTF counts v from the top
        if (colors := self._morphed("COLOR_0", weights, 3, 4)) is not None:
            colors[:, :3] = to_display(colors[:, :3])
            colors = colors if with_alpha else colors[:, :3]
        normals = self._morphed("NORMAL", weights, 3)
        tangents = None if normals is None else self._morphed("TANGENT", weights, 4)
        return Vertices(positions, indices, normals, uvs, uvs2, colors, tangents)

    def _indices(self) -> Array:
        if "indices" in self._json:
            indices = self._document.accessor(self._json["indices"], 1, stored=self._decoded.get("indices"))[:, 0]
        else:
            indices = np.arange(self._count)
        limits.require_at_most(len(indices) // 3, limits.TRIANGLES, "triangles", "simplify the model")
        indices = checked_indices(indices, self._count, lambda place: f"indices[{place}]")
        mode = self._json.get("mode", _TRIANGLES)
        if mode in (_POINTS, _LINES, _TRIANGLES):
            width = {_POINTS: 1, _LINES: 2, _TRIANGLES: 3}[mode]
            if len(indices) % width:
                raise SceneError(f"{len(indices)} indices are not a multiple of {width}; export the file again")
            return indices.reshape(-1, width)
        if mode in (_LINE_LOOP, _LINE_STRIP):
            return np.stack([indices, np.roll(indices, -1)], axis=1)[: None if mode == _LINE_LOOP else -1]
        step = np.arange(max(len(indices) - 2, 0))
        if mode == _TRIANGLE_STRIP:
            return indices[np.stack([step, step + 1 + step % 2, step + 2 - step % 2], axis=1)]
        if mode == _TRIANGLE_FAN:
            return indices[np.stack([step + 1, step + 2, step * 0], axis=1)]
        raise SceneError(f"there is no mode {mode}; export the file again")

    def skinned(self, vertices: Vertices, joints: Array) -> Vertices:
        """The vertices in world space, moved by each joint's matrix."""
        blend, total = np.zeros((self._count, 4, 4)), np.zeros(self._count)
        for number in range(len(self._json["attributes"])):
            chosen, weights = self._attribute(f"JOINTS_{number}", 4), self._attribute(f"WEIGHTS_{number}", 4)
            if chosen is None or weights is None:
                break
            for joint, weight in zip(chosen.T.astype(np.int64), weights.T, strict=True):
                blend += joints[np.where(weight > 0, joint, 0)] * weight[:, None, None]
                total += weight
        blend = np.where(total[:, None, None] > 0, blend / total[:, None, None], np.eye(4))
        linear = blend[:, :3, :3]
        posed = replace(vertices, positions=np.einsum("nij,nj->ni", linear, vertices.positions) + blend[:, :3, 3])
        cofactors = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]])
        handedness = np.where(dot(cofactors[:, 0], linear[:, 0]) < 0, -1, 1)[:, None]
        if vertices.indices.shape[1] == 3:  # a mirrored triangle is wound the other way, and keeps its front
            is_mirrored = handedness[vertices.indices].sum(axis=1) < 0
            posed = replace(posed, indices=np.where(is_mirrored, vertices.indices[:, ::-1], vertices.indices))
        if vertices.normals is not None:
            posed = posed.with_normals(handedness * unit(np.einsum("nij,nj->ni", cofactors, vertices.normals)))
        if vertices.tangents is not None:
            turned = unit(np.einsum("nij,nj->ni", linear, vertices.tangents[:, :3]))
            posed = replace(posed, tangents=np.column_stack([turned, handedness * vertices.tangents[:, 3:]]))
        return posed


def _decode_draco(document: Document, primitive: Json) -> dict[str, Array]:
    if (draco := extension(primitive, "KHR_draco_mesh_compression")) is None:
        return {}
    with document.item("accessors", primitive["attributes"]["POSITION"]) as positions:
        if "bufferView" in positions:  # the file holds an uncompressed copy as well
            return {}
    try:
        import DracoPy
    except ImportError:
        raise SceneError(
            "KHR_draco_mesh_compression needs the draco extra of shader-renderer: pip install '.[draco]' in its folder"
        ) from None
    data = bytes(document.view(draco["bufferView"])[0])
    try:
        mesh = DracoPy.decode(data)
    except Exception as error:  # the decoder's own kinds of error
        raise SceneError(f"the Draco data is damaged ({error}); export the file again") from None
    decoded = {
        name: np.asarray(mesh.get_attribute_by_unique_id(key)["data"]) for name, key in draco["attributes"].items()
    }
    return decoded | ({"indices": np.asarray(mesh.faces)} if hasattr(mesh, "faces") else {})
