"""glTF mesh primitives, with their morph targets and joints."""

import numpy as np

from renderer.errors import SceneError
from renderer.formats.models.gltf.document import Document, Json, extension
from renderer.formats.models.parts import checked_indices
from renderer.formats.native import decode_draco
from renderer.geometry.arrays import Array
from renderer.geometry.vertices import ATTRIBUTES, Vertices
from renderer.scene import limits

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

    def vertices(self, uv_sets: list[int], *, with_alpha: bool) -> Vertices | None:
        """As stored, with linear colours."""
        positions = self._attribute("POSITION", 3)
        if positions is None or not len(indices := self._indices()):
            return None
        uvs, uvs2 = (self._attribute(f"TEXCOORD_{number}", 2) for number in uv_sets)
        for rows in (uvs, uvs2):
            if rows is not None:
                rows[:, 1] = 1 - rows[:, 1]  # glTF counts v from the top
        if (colors := self._attribute("COLOR_0", 3, 4)) is not None and not with_alpha:
            colors = colors[:, :3]
        normals = self._attribute("NORMAL", 3)
        tangents = None if normals is None else self._attribute("TANGENT", 4)
        return Vertices(positions, indices, normals, uvs, uvs2, colors, tangents)

    def targets(self, vertices: Vertices, uv_sets: list[int], wanted: list[float] | None) -> list[dict[str, Array]]:
        """With `wanted`, only those whose weights are not 0 are read."""
        names = "POSITION", "NORMAL", *(f"TEXCOORD_{number}" for number in uv_sets), "COLOR_0", "TANGENT"
        targets: list[dict[str, Array]] = []
        for number, source in enumerate(self._json.get("targets", [])):
            targets.append({})
            for key, name in zip(ATTRIBUTES, names, strict=True) if wanted is None or any(wanted[number:][:1]) else ():
                if name in source and (rows := getattr(vertices, key)) is not None:
                    change = self._document.accessor(source[name], 3, 4, rows.shape[1])[:, : rows.shape[1]].astype(
                        np.float32
                    )
                    change = change * np.array([1, -1], np.float32) if key.startswith("uvs") else change
                    targets[-1][key] = np.broadcast_to(change, (len(rows), change.shape[1]))
        return targets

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

    def influences(self, joint_count: int) -> tuple[Array, Array]:
        """Each vertex's joints, and their weights."""
        joints, weights = [np.empty((self._count, 0))], [np.empty((self._count, 0), np.float32)]
        for number in range(len(self._json["attributes"])):
            chosen, shares = self._attribute(f"JOINTS_{number}", 4), self._attribute(f"WEIGHTS_{number}", 4)
            if chosen is None or shares is None:
                break
            joints.append(np.where(shares > 0, chosen, 0))
            weights.append(shares)
        if (most := np.hstack(joints).max(initial=0)) >= joint_count:
            raise SceneError(f"joint {most:g} is out of range, as the skin has {joint_count}; export the file again")
        return np.hstack(joints).astype(np.int32), np.hstack(weights)


def _decode_draco(document: Document, primitive: Json) -> dict[str, Array]:
    if (draco := extension(primitive, "KHR_draco_mesh_compression")) is None:
        return {}
    with document.item("accessors", primitive["attributes"]["POSITION"]) as positions:
        if "bufferView" in positions:  # the file holds an uncompressed copy as well
            return {}
    from renderer.formats.isolation import Library, isolated

    data = bytes(document.view(draco["bufferView"])[0])
    return isolated(Library("DracoPy", "draco"), "Draco data", decode_draco, data, draco["attributes"])
