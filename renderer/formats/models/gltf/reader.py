"""A glTF scene's nodes, as a tree of objects."""

from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files
from renderer.formats.models.gltf.animation import local_matrix, read_clips, read_rig, read_skin
from renderer.formats.models.gltf.camera_and_lights import scene_keys
from renderer.formats.models.gltf.document import Document, Json, extension, whole
from renderer.formats.models.gltf.materials import Materials
from renderer.formats.models.gltf.primitives import Primitive
from renderer.formats.models.parts import VARIANT_NAMES, VARIANTS, Model, check_triangle_count, mesh_of
from renderer.formats.models.rig import DEFORMER, NODE, RIG, Deformer, Pose, Rig, Skin
from renderer.geometry.arrays import Array
from renderer.geometry.transforms import affine, quaternion_rotations
from renderer.scene import Material, Object, limits
from renderer.scene.mesh import primitive_count
from renderer.scene.node import make


def read_gltf(data: bytes, path: Path, files: Files) -> Model:
    document = Document(data, path, files)
    with document.at("scene"):
        tree = _Tree(document)
        if not tree.has_meshes and (meshes := document.json.get("meshes")):
            raise SceneError(
                f"no node in it places any of the file's {len(meshes)} meshes; export the file with its scene"
            )
        if not tree.has_parts:
            raise SceneError("holds no meshes; export the file again with its geometry")
    return Model(tree.root, partial(scene_keys, document.without_data(), tree.world, tree.hidden, tree.placed))


class _Tree:
    def __init__(self, document: Document) -> None:
        self._document, self._materials = document, Materials(document)
        self._parts: dict[Any, list[Json]] = {}
        self._triangles = self._objects = 0
        self._parents = self._find_parents()
        self.root, self._clips = Object(), read_clips(document)
        channels = [channel for clip in self._clips for channel in clip.channels]
        self._moved = {each.node for each in channels if each.path != "weights"}
        self._morphed = {each.node for each in channels if each.path == "weights"}
        if self._clips:
            RIG.set(self.root, self._rig)
        variants = (extension(document.json, "KHR_materials_variants") or {}).get("variants", [])
        self._variants = [str(variant["name"]) for variant in variants]
        if variants:
            VARIANT_NAMES.set(self.root, self._variants)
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
                local = local_matrix(node)
                self.world[index] = above @ local
                holder = make(Object, name=node.get("name"), matrix=local)
                parent.children.append(holder)
                if index in self._moved:
                    NODE.set(holder, index)
                if self._parents.get(index) in self.hidden or not (extension(node, "KHR_node_visibility") or {}).get(
                    "visible", True
                ):
                    self.hidden.add(index)
                    holder.visible = False
                if "mesh" in node:
                    self._fill(holder, index, node)
                waiting += [(child, holder, self.world[index]) for child in reversed(node.get("children", []))]

    @cached_property
    def _rig(self) -> Rig:
        return read_rig(self._document, self._parents, self._clips)

    @cached_property
    def _rest(self) -> Pose:
        return self._rig.pose()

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

    def _fill(self, holder: Object, index: int, node: Json) -> None:
        parts, world, self.has_meshes = self._mesh_parts(index, node), self.world[index], True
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

    def _mesh_parts(self, index: int, node: Json) -> list[Json]:
        """Object keys for each primitive. Nodes that pose a mesh alike share them, and so are drawn instanced."""
        with self._document.item("meshes", node["mesh"]) as mesh:
            weights = node.get("weights", mesh.get("weights", []))
            pose = node["mesh"], tuple(weights), node.get("skin"), index if index in self._morphed else None
            if pose not in self._parts:
                skin = read_skin(self._document, node["skin"]) if "skin" in node else None
                self._parts[pose] = []
                for number, source in enumerate(mesh["primitives"]):
                    with self._document.at(place := f"meshes[{node['mesh']}].primitives[{number}]"):
                        self._parts[pose] += self._part(index, source, weights, skin, f"{self._document.name}: {place}")
        return self._parts[pose]

    def _part(self, node: int, source: Json, weights: list[float], skin: Skin | None, place: str) -> list[Json]:
        material, uv_sets, with_alpha = self._materials.get(
            source.get("material"), colored="COLOR_0" in source["attributes"]
        )
        variants: dict[str | None, Material] = {}
        for mapping in (extension(source, "KHR_materials_variants") or {}).get("mappings", []):
            other, own_sets, heeds_alpha = self._materials.get(
                mapping["material"], colored="COLOR_0" in source["attributes"]
            )
            variants |= {self._variants[whole(number)]: other for number in mapping["variants"]}
            with_alpha |= heeds_alpha
            if own_sets != uv_sets:
                warn(f"{place}: a variant uses other UV sets than its own material, whose sets it gets instead")
        primitive = Primitive(self._document, source)
        if (stored := primitive.vertices(uv_sets, with_alpha=with_alpha)) is None:
            warn(f"{place}: has nothing to draw")
            return []
        targets = primitive.targets(stored, uv_sets, None if node in self._morphed else weights)
        influences = primitive.influences(len(skin.nodes)) if skin else None
        deformer = Deformer(node, stored, targets, np.array(weights, float), skin, influences)
        mesh = mesh_of(deformer.in_pose(self._rest if skin else None), place)
        if node in self._morphed or (skin and self._moved):
            DEFORMER.set(mesh, deformer)
        if variants:
            VARIANTS.set(mesh, variants | {None: material})
        flat = {"crease_angle": 0} if stored.normals is None else {}  # as the specification asks
        return [{"mesh": mesh, "material": material, **flat}]
