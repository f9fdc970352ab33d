"""A glTF scene's nodes, as a tree of objects."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files
from renderer.formats.models.gltf.camera_and_lights import scene_keys
from renderer.formats.models.gltf.document import Document, Json, extension, whole
from renderer.formats.models.gltf.materials import Materials
from renderer.formats.models.gltf.primitives import Primitive
from renderer.formats.models.parts import Model, check_triangle_count, mesh_of
from renderer.geometry.arrays import Array
from renderer.geometry.transforms import affine, quaternion_rotations
from renderer.scene import Object, limits
from renderer.scene.mesh import primitive_count
from renderer.scene.node import make


def read_gltf(data: bytes, path: Path, files: Files) -> Model:
    document = Document(data, path, files)
    with document.at("scene"):
        if document.json.get("animations"):
            warn(f"{document.name}: animation is not played; the default pose is drawn")
        tree = _Tree(document)
        if not tree.has_meshes and (meshes := document.json.get("meshes")):
            raise SceneError(
                f"no node in it places any of the file's {len(meshes)} meshes; export the file with its scene"
            )
        if not tree.has_parts:
            raise SceneError("holds no meshes; export the file again with its geometry")
    return Model(tree.root, partial(scene_keys, document.without_data(), tree.world, tree.hidden, tree.placed))


def _local_matrix(node: Json) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    rotation = quaternion_rotations(np.array(node.get("rotation", [0, 0, 0, 1]), float))
    return affine(rotation * np.array(node.get("scale", 1), float), np.array(node.get("translation", 0), float))


class _Tree:
    def __init__(self, document: Document) -> None:
        self._document, self._materials = document, Materials(document)
        self._parts: dict[Any, list[Json]] = {}
        self._triangles = self._objects = 0
        self._parents = self._find_parents()
        self.root = Object()
        self.has_meshes = self.has_parts = False
        self.hidden: set[int] = set()  # nodes
        self.world: dict[int, Array] = {}  # of the nodes in the scene
        self.placed: list[tuple[Json, Array]] = []  # each visible part's keys, with its world matrices

        waiting = [(index, self.root, np.eye(4)) for index in reversed(self._roots())]
        while waiting:
            index, parent, above = waiting.pop()
            with document.item("nodes", index) as node:
                if index in self.world:
                    raise SceneError("is in the scene twice; give each node one parent")
                local = _local_matrix(node)
                self.world[index] = above @ local
                holder = make(Object, name=node.get("name"), matrix=local)
                parent.children.append(holder)
                if self._parents.get(index) in self.hidden or not (extension(node, "KHR_node_visibility") or {}).get(
                    "visible", True
                ):
                    self.hidden.add(index)
                    holder.visible = False
                if "mesh" in node:
                    self._fill(holder, node, self.world[index])
                waiting += [(child, holder, self.world[index]) for child in reversed(node.get("children", []))]

    def _find_parents(self) -> dict[int, int]:
        parents: dict[int, int] = {}
        nodes = self._document.json.get("nodes", [])
        limits.require_at_most(len(nodes), limits.OBJECTS, "nodes", "merge some")
        for index in range(len(nodes)):
            with self._document.item("nodes", index) as node:
                for child in node.get("children", []):
                    if whole(child) in parents:
                        raise SceneError(f"nodes[{child}] has two parents, or is in a loop; nodes must form a tree")
                    parents[child] = index
        reached = [index for index in range(len(nodes)) if index not in parents]
        for index in reached:
            with self._document.item("nodes", index) as node:
                reached += node.get("children", [])
        if looped := parents.keys() - set(reached):
            raise SceneError(f"nodes[{min(looped)}] is in a loop of nodes, a cycle; nodes must form a tree")
        return parents

    def _roots(self) -> list[int]:
        source = self._document.json
        if not source.get("scenes"):
            return [index for index in range(len(source.get("nodes", []))) if index not in self._parents]
        with self._document.item("scenes", source.get("scene", 0)) as scene:
            return list(scene.get("nodes", []))

    def _fill(self, holder: Object, node: Json, world: Array) -> None:
        parts, self.has_meshes = self._mesh_parts(node), True
        copies = self._instances(node)
        self.has_parts |= bool(parts)
        count = 1 if copies is None else len(copies)
        self._triangles += count * sum(primitive_count(part["mesh"]) for part in parts)
        self._objects += count * len(parts)
        check_triangle_count(self._triangles, "with its instances")
        limits.require_at_most(self._objects, limits.OBJECTS, "objects", "use fewer instances")
        if "skin" in node:  # its joints place it, and its own node does not
            holder, world = Object(name=node.get("name"), visible=holder.visible), np.eye(4)
            self.root.children.append(holder)
        if holder.visible:
            self.placed += [(part, world[None] if copies is None else world @ copies) for part in parts]
        if copies is not None:
            holder.children += [make(Object, **part, matrix=copy) for copy in copies for part in parts]
        elif len(parts) == 1:
            for key, value in parts[0].items():
                setattr(holder, key, value)
        else:
            holder.children += [Object(**part) for part in parts]

    def _instances(self, node: Json) -> Array | None:
        if (instancing := extension(node, "EXT_mesh_gpu_instancing")) is None:
            return None
        given = instancing["attributes"]
        offsets, turns, scales = (
            self._document.accessor(given[name], len(default)) if name in given else np.array([default])
            for name, default in [("TRANSLATION", [0, 0, 0]), ("ROTATION", [0, 0, 0, 1]), ("SCALE", [1, 1, 1])]
        )
        count = max(map(len, (offsets, turns, scales)))
        limits.require_at_most(count, limits.OBJECTS, "objects", "use fewer instances")
        return affine(
            np.broadcast_to(quaternion_rotations(turns.astype(float)) * scales[:, None], (count, 3, 3)), offsets
        )

    def _mesh_parts(self, node: Json) -> list[Json]:
        """Object keys for each primitive. Nodes that pose a mesh alike share them, and so are drawn instanced."""
        with self._document.item("meshes", node["mesh"]) as mesh:
            weights = node.get("weights", mesh.get("weights", []))
            pose = node["mesh"], tuple(weights), node.get("skin")
            if pose not in self._parts:
                joints = self._joint_matrices(node["skin"]) if "skin" in node else None
                self._parts[pose] = []
                for number, source in enumerate(mesh["primitives"]):
                    with self._document.at(place := f"meshes[{node['mesh']}].primitives[{number}]"):
                        self._parts[pose] += self._part(source, weights, joints, f"{self._document.name}: {place}")
        return self._parts[pose]

    def _part(self, source: Json, weights: list[float], joints: Array | None, place: str) -> list[Json]:
        material, uv_sets, with_alpha = self._materials.get(
            source.get("material"), colored="COLOR_0" in source["attributes"]
        )
        primitive = Primitive(self._document, source)
        vertices = primitive.vertices(weights, uv_sets, with_alpha=with_alpha)
        if vertices is None:
            warn(f"{place}: has nothing to draw")
            return []
        if joints is not None:
            vertices = primitive.skinned(vertices, joints)
        flat = {"crease_angle": 0} if vertices.normals is None else {}  # as the specification asks
        return [{"mesh": mesh_of(vertices, place), "material": material, **flat}]

    def _joint_matrices(self, index: int) -> Array:
        with self._document.item("skins", index) as skin:
            matrices = np.array([self._world_matrix(joint) for joint in skin["joints"]])
            if "inverseBindMatrices" in skin:
                unbind = self._document.accessor(skin["inverseBindMatrices"], 16).reshape(-1, 4, 4).mT
                matrices = matrices @ unbind[: len(matrices)]
        return matrices

    def _world_matrix(self, index: int | None) -> Array:
        matrix = np.eye(4)
        while index is not None:
            with self._document.item("nodes", index) as node:
                matrix, index = _local_matrix(node) @ matrix, self._parents.get(index)
        return matrix
