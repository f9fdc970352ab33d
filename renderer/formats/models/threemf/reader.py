"""A 3MF file's build, as a tree of objects. An object that is used again is the same node again."""

import re
from copy import copy
from pathlib import Path

import numpy as np

from renderer.errors import SceneError
from renderer.formats.archives import Archive
from renderer.formats.files import Files, short
from renderer.formats.models.parts import Model, check_triangle_count, checked_indices, part_of, with_corner_values
from renderer.formats.models.threemf.parsing import Attributes, Part, Resource
from renderer.formats.models.threemf.properties import Properties, opaque, part_path, properties_of
from renderer.formats.text import plain_text
from renderer.geometry.arrays import Array, groups_of
from renderer.geometry.transforms import Z_UP_TO_Y_UP, affine
from renderer.geometry.vertices import Vertices
from renderer.scene import Material, Object
from renderer.scene.node import make
from renderer.scene.values import grey

_DEEPEST = 100


def read_3mf(data: bytes, path: Path, _files: Files) -> Model:
    reader = _Reader(Archive(data, path))
    try:
        items = reader.build()
    except SceneError:
        raise
    except (ValueError, LookupError) as error:
        problem = f"{error} is missing or unknown" if isinstance(error, KeyError) else f"not valid 3MF ({error})"
        raise SceneError(f"{short(path)}: {problem}; export the file again") from None
    if not reader.has_faces:
        raise SceneError(f"{short(path)}: its build holds no triangles; export it again with its geometry")
    return Model(Object(children=[make(Object, matrix=Z_UP_TO_Y_UP, children=items)]))


class _Reader:
    def __init__(self, archive: Archive) -> None:
        self._archive, self.has_faces = archive, False
        self._parts: dict[Path, Part] = {}
        self._objects: dict[tuple[Part, int], Object] = {}
        self._properties: dict[tuple[Part, int], Properties] = {}

    def build(self) -> list[Object]:
        relations = self._archive.folder / "_rels/.rels"
        text = plain_text(self._archive.read(relations)).decode() if self._archive.exists(relations) else ""
        start = next((each for each in text.split("<") if '/3dmodel"' in each or "/3dmodel'" in each), "")
        target = re.search(r"Target\s*=\s*[\"']([^\"']+)", start)
        root = self._part(target[1] if target else "3D/3dmodel.model")
        return [self._placed(item, root, 0) for item in root.items]

    def _part(self, uri: str) -> Part:
        if (path := part_path(uri, self._archive)) not in self._parts:
            self._parts[path] = Part(self._archive.read(path), short(path))
        return self._parts[path]

    def _placed(self, use: Attributes, part: Part, depth: int) -> Object:
        part, number = self._part(use["path"]) if "path" in use else part, int(use["objectid"])
        if depth > _DEEPEST:
            raise SceneError(
                f"{part.name}: object {number} is among its own components, or they are nested too deeply; flatten them"
            )
        if (part, number) not in self._objects:
            if (source := part.resources.get(number)) is None or source.kind != "object":
                raise SceneError(f"{part.name}: there is no object {number}; export the file again")
            children = [*self._meshes(source, part), *(self._placed(each, part, depth + 1) for each in source.members)]
            self._objects[part, number] = Object(name=source.attributes.get("name"), children=children)
        placed = copy(self._objects[part, number])
        if "transform" in use:
            rows = np.array(use["transform"].split(), float).reshape(4, 3)  # for row vectors
            if not np.isfinite(rows).all() or np.abs(rows).max() > 1e30:
                raise ValueError("a transform is not finite")
            placed.matrix = affine(rows[:3].T, rows[3])  # type: ignore[assignment]
        return placed

    def _meshes(self, source: Resource, part: Part) -> list[Object]:
        """One for each group of properties."""
        positions, rows = np.array(source.vertices).reshape(-1, 3), np.array(source.triangles, np.int32).reshape(-1, 7)
        place = f"{part.name}: object {source.attributes['id']}"
        check_triangle_count(len(rows), place)
        faces = checked_indices(rows[:, :3], len(positions), lambda at: f"{place}, triangle {at // 3}")
        is_default = rows[:, 4] < 0
        groups = np.where(is_default | (rows[:, 3] < 0), int(source.attributes.get("pid", -1)), rows[:, 3])
        first = np.where(is_default, int(source.attributes.get("pindex", 0)), rows[:, 4])[:, None]
        corners = np.where(rows[:, 4:] < 0, first, rows[:, 4:])
        self.has_faces |= bool(len(rows))
        return [
            self._mesh(Vertices(positions, faces[own]), int(groups[own[0]]), corners[own], part, place)
            for own in (groups_of(groups) if len(rows) else [])
        ]

    def _mesh(self, vertices: Vertices, group: int, corners: Array, part: Part, place: str) -> Object:
        if group < 0:
            return part_of(vertices, place)
        if (part, group) not in self._properties:
            found = properties_of(part.resources[group], part, self._archive)
            self._properties[part, group] = found._replace(texture=found.texture and opaque(found.texture))
        colors, uvs, texture = self._properties[part, group]
        colors, uvs = (None if table is None else table[corners.ravel()] for table in (colors, uvs))
        if colors is not None and part.resources[group].kind != "basematerials":
            colors = colors[:, :3]  # alpha says how the colour covers the material, and not that one sees through
        if colors is not None and uvs is None and (colors == colors[0]).all():
            return part_of(vertices, place, make(Material, diffuse=colors[0, :3], opacity=[*colors[0, 3:], 1][0] or 1))
        material = Material(diffuse=grey(1), texture=texture)
        return part_of(with_corner_values(vertices, colors=colors, uvs=uvs), place, material)
