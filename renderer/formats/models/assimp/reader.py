"""Assimp's scene, as a tree of objects. It has turned the model upright already."""

import math
import re
import tempfile
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import assimp_py
import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, short
from renderer.formats.images.reading import decode_image, open_image
from renderer.formats.models.assimp.embedded import embedded_pictures, last_part
from renderer.formats.models.obj.mtl_maps import map_keys
from renderer.formats.models.parts import checked_indices, mesh_of, unit_colors
from renderer.formats.text import plain_text
from renderer.geometry.arrays import Array
from renderer.geometry.vertices import Vertices
from renderer.scene import Material, Object, Texture
from renderer.scene.node import make
from renderer.scene.pixels import Pixels

_STEPS = assimp_py.Process_Triangulate | assimp_py.Process_SortByPType | assimp_py.Process_JoinIdenticalVertices
# For each of assimp's kinds of texture: the statement of an MTL file that means the same.
_SLOTS = {1: "map_kd", 2: "map_ks", 4: "map_ke", 5: "bump", 6: "norm", 8: "map_d"}
_UNUSED_SLOTS = {7: "shininess", 9: "displacement", 10: "light", 11: "reflection"}


def read_fbx(data: bytes, path: Path, files: Files) -> Object:
    data = data if data.startswith(b"Kaydara") else plain_text(data)
    data, lines = re.subn(
        rb'(?<=S\x04\0\0\0)Line|(?<=, ")Line(?=" *{)', b"None", data
    )  # assimp-py refuses a file with any
    if lines:
        warn(f"{short(path)}: its lines are left out; export it as glTF to keep them")
    root = _Converter(data, ".fbx", path, files, embedded_pictures(data)).root
    _warn_if(b"KeyValueFloat" in data, path)
    return root


def read_collada(data: bytes, path: Path, files: Files) -> Object:
    text = re.sub(rb"^\s*<\?xml[^>]*>", b"", plain_text(data))  # it is UTF-8 now, whatever that says
    text = re.sub(rb"(?s)<(lines|linestrips)\b([^>]*)(?<!/)>(.*?)</\1>", _as_triangles, text)
    root = _Converter(text, ".dae", path, files, {}).root
    _warn_if(b"<channel" in text, path)
    return root


def _as_triangles(lines: re.Match[bytes]) -> bytes:
    """assimp-py refuses a file with lines. So each becomes a triangle that ends in one corner twice."""
    kind, attributes, body = lines.groups()
    stride, corners = max(map(int, re.findall(rb"offset=.(\d+)", body)), default=0) + 1, []
    for run in map(bytes.split, re.findall(rb"<p>([^<]*)", body)):
        ends = [b" ".join(run[start : start + stride]) for start in range(0, len(run), stride)]
        corners += [b"%s %s %s" % (a, b, b) for a, b in list(pairwise(ends))[:: 2 if kind == b"lines" else 1]]
    attributes, inputs = re.sub(rb"count=.\d+.", b"", attributes), re.sub(rb"<p>[^<]*</p>", b"", body)
    return b'<triangles count="%d"%s>%s<p>%s</p></triangles>' % (len(corners), attributes, inputs, b" ".join(corners))


def read_3ds(data: bytes, path: Path, files: Files) -> Object:
    return _Converter(data, ".3ds", path, files, {}).root


def _warn_if(is_animated: bool, path: Path) -> None:
    if is_animated:
        warn(f"{short(path)}: its animation is left out, and it is drawn at rest; export it as glTF to play it")


class _Converter:
    def __init__(self, data: bytes, suffix: str, path: Path, files: Files, embedded: dict[str, bytes]) -> None:
        self._path, self._name, self._files, self._embedded = path, short(path), files, embedded
        with tempfile.TemporaryDirectory() as folder:  # it reads only from the disk
            (copy := Path(folder, f"model{suffix}")).write_bytes(data)
            try:
                scene: Any = assimp_py.import_file(str(copy), _STEPS)
            except RuntimeError as error:
                raise RuntimeError(str(error).rpartition(f"{copy}': ")[2]) from None  # the copy's path says nothing
        self._picture = cache(self._read_picture)
        material = cache(lambda number: self._material(scene.materials[number]))
        self._parts = [self._part(mesh, material(mesh.material_index)) for mesh in scene.meshes]
        self.root = Object(children=[self._node(scene.root_node)])

    def _node(self, node: Any) -> Object:
        children = [*(Object(**self._parts[number]) for number in node.mesh_indices), *map(self._node, node.children)]
        return make(Object, name=node.name or None, matrix=node.transformation, children=children)

    def _part(self, mesh: Any, material: Material) -> dict[str, Any]:
        def rows(values: Any) -> Array | None:
            return None if values is None else np.array(values, np.float32).reshape(mesh.num_vertices, -1)

        positions, uvs, colors = (
            rows(mesh.vertices),
            rows((mesh.texcoords or [None])[0]),
            rows((mesh.colors or [None])[0]),
        )
        assert positions is not None
        indices = np.array(mesh.indices, np.int64).reshape(mesh.num_faces, -1)
        indices = checked_indices(indices, len(positions), lambda _: f"{self._name}: {mesh.name}")
        if (indices[:, 1] == indices[:, 2]).all():
            indices = indices[:, :2]
        if colors is not None and not colors[:, :3].any():  # a layer that was never painted
            colors = None
        uvs = None if uvs is None else np.pad(uvs, [(0, 0), (0, 1)])[:, :2]
        vertices = Vertices(
            positions, indices, rows(mesh.normals), uvs, colors=None if colors is None else unit_colors(colors)
        )
        return {"mesh": mesh_of(vertices, self._name), "material": material}

    def _material(self, source: dict[str, Any]) -> Material:
        def color(key: str, default: float) -> Array:
            return np.asarray(np.nan_to_num(np.resize(source.get(f"COLOR_{key}", default), 3)).clip(0, 1))

        shininess = max(source.get("SHININESS", 0), 0)
        strength = np.clip(source.get("SHININESS_STRENGTH", 1), 0, 1) * (shininess > 0)
        keys: dict[str, Any] = {
            "name": source.get("NAME"),
            "diffuse": color("DIFFUSE", 0.8),
            "specular": color("SPECULAR", 0) * strength,
            "emission": color("EMISSIVE", 0),
            "shininess": shininess or 32,
            "opacity": float(np.clip(source.get("OPACITY", 1), 0, 1)),
        }
        if not keys["opacity"]:  # exporters disagree on which way transparency runs
            warn(f'{self._name}: "{keys["name"]}" would be invisible, and is drawn solid')
            keys["opacity"] = 1
        textures = source.get("TEXTURES", {})
        for slot, names in textures.items():
            if slot in _UNUSED_SLOTS:
                warn(f"{self._name}: {_UNUSED_SLOTS[slot]} maps are not supported, and are left out")
            elif slot in _SLOTS and (found := self._picture(names[0])) and (slot != 8 or names != textures.get(1)):
                keys |= map_keys(_SLOTS[slot], *found, {})
        *offset, across, up, turn = source.get("UVTRANSFORM_BASE", [0, 0, 1, 1, 0])
        for texture in (value for value in keys.values() if isinstance(value, Texture)):
            texture.offset, texture.scale, texture.rotation = tuple(offset), (across, up), math.degrees(turn)
        # A map takes its colour's place.
        keys |= {key: 1 for key, its_map in [("diffuse", "texture"), ("emission", "emission_map")] if its_map in keys}
        return Material(**keys)

    def _read_picture(self, name: str) -> tuple[Pixels, Path | None] | None:
        try:
            if last_part(name) in self._embedded:
                return decode_image(self._embedded[last_part(name)], name), None
            if name.startswith("*"):
                raise SceneError(
                    "it lies inside the file, where the library does not reach; export it beside the model"
                )
            path = self._files.find(name.removeprefix("file://"), self._path.parent)
            return open_image(path, self._files), path
        except SceneError as error:
            warn(f"{self._name}: a texture is left out: {error}")
            return None
