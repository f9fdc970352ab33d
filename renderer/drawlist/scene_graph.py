"""The tree of objects laid out flat: transform nodes, and the meshes that hang on them."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from renderer.drawlist.geometry import Geometry, geometries_of
from renderer.drawlist.materials import MaterialResolver, MaterialState, Use
from renderer.formats.files import Files
from renderer.formats.models.loading import IS_MODEL, model_in
from renderer.formats.models.parts import FACE_IDS
from renderer.formats.scene_file import files_of
from renderer.geometry.arrays import Array
from renderer.scene import Object, Scene
from renderer.scene.mesh import primitive_count
from renderer.scene.node import Node, given_keys
from renderer.scene.tree_limits import check_tree

_HANDED_DOWN = frozenset({"material", "crease_angle", "subdivide"})
_edited, _moved, _children = map(operator.attrgetter, ("_edited", "_moved", "children"))


@dataclass(slots=True)
class Instance:
    transform: int
    geometry: Geometry
    material: MaterialState
    material_row: int
    casts_shadow: bool
    object_id: int
    face_ids: Array | int  # the user's number for each triangle, or for the first
    label: str  # the key path of the object, for messages
    name: str | None


class _Visit(NamedTuple):
    node: Object
    parent: int
    label: str
    handed: dict[str, Any]  # by groups, for objects without their own
    forced: dict[str, Any]  # by the object that names a model, on all its parts
    owner: int | None  # that object's id
    flags: tuple[bool, bool, bool]  # visible, casts, receives


class SceneGraph:
    """What holds of a scene's objects until something other than a transform or a material's numbers changes."""

    def __init__(self, scene: Scene) -> None:
        self.objects: list[Object] = []
        self.object_transforms: list[int] = []
        self.parents: list[int] = []  # of each transform; -1 for the world
        self.fitted: list[tuple[int, Object]] = []  # the transforms that "up" and "fit" add
        self.instances: list[Instance] = []
        self._object_count = 0
        self._faces_so_far: dict[int, int] = {}
        self._meshes: list[Node] = []

        files, resolver = files_of(scene), MaterialResolver(scene)
        check_tree(scene.objects, lambda holder: model_in(holder, files).root)
        visit = partial(_Visit, parent=-1, handed={}, forced={}, owner=None, flags=(True, True, True))
        waiting = [visit(node, label=f"objects[{index}]") for index, node in enumerate(scene.objects)][::-1]
        while waiting:
            waiting += reversed(self._add(waiting.pop(), resolver, files))
        self.material_rows, self._uses = resolver.rows(), resolver.uses
        self.materials = [use.material for use, _ in resolver.uses]  # one for each row
        self._material_times = list(map(_edited, self.materials))
        self._read = set(map(id, resolver.read))
        self._watched = [*self.objects, *self._meshes, *resolver.read]
        self._materials_by_name = dict(scene.materials)  # held, so that the ids in the state stay theirs
        self._state = self._state_of(scene)

    def _state_of(self, scene: Scene) -> tuple[Any, ...]:
        """Read on every frame, so it runs no Python code for each object."""
        lists = [scene.objects, *map(_children, self.objects)]
        return (
            (scene.shading, scene.reflectance, "reflectance" in given_keys(scene), scene.color_space),
            ("emission" in scene.terms, scene.environment is None, id(scene.override)),
            (list(scene.materials), list(map(id, scene.materials.values()))),
            (list(map(len, lists)), list(map(id, chain.from_iterable(lists)))),
            list(map(_edited, self._watched)),
        )

    def catch_up(self, scene: Scene) -> bool:
        """Take in the materials' new numbers. False if more than those and the transforms have changed."""
        if self._state_of(scene) != self._state:
            return False
        if (times := list(map(_edited, self.materials))) == self._material_times:
            return True
        resolver, edited = MaterialResolver(scene), np.flatnonzero(np.not_equal(times, self._material_times))
        keeps_states = all(resolver.resolve(use)[0] == state for use, state in map(self._uses.__getitem__, edited))
        if not keeps_states or not self._read.issuperset(map(id, resolver.read)):
            return False
        rows = self.material_rows.copy()  # worlds hold on to the old ones
        rows[edited] = resolver.rows()
        self.material_rows, self._material_times = rows, times
        return True

    def move_times(self) -> Array:
        return np.fromiter(map(_moved, self.objects), np.int64, len(self.objects))

    def _add_transform(self, parent: int) -> int:
        self.parents.append(parent)
        return len(self.parents) - 1

    def _add(self, visit: _Visit, resolver: MaterialResolver, files: Files) -> list[_Visit]:
        """Lay out one object, and return those below it."""
        node, _, label, handed, forced, owner, (visible, casts, receives) = visit
        transform = content = self._add_transform(visit.parent)
        self.objects.append(node)
        self.object_transforms.append(transform)
        if node.fit is not None or node.up != "y":
            content = self._add_transform(transform)
            self.fitted.append((content, node))
        object_id = self._object_count if owner is None else owner
        self._object_count += owner is None
        flags = visible and node.visible, casts and node.cast_shadow, receives and node.receive_shadow
        own = {key: value for key in _HANDED_DOWN & given_keys(node) if (value := getattr(node, key)) is not None}
        keys = handed | own | forced

        below = []
        if node.mesh is not None and flags[0]:
            self._add_mesh(visit._replace(flags=flags), content, object_id, keys, resolver)
        elif node.model is not None and flags[0]:
            below.append(_Visit(model_in(node, files).root, content, label, keys, own, object_id, flags))
        if node.mesh is None and node.model is None:
            transform, handed, forced = content, keys, own | forced if IS_MODEL.of(node) else forced
        for index, child in enumerate(node.children):
            path = f"{label}.children[{index}]" if owner is None else label
            below.append(_Visit(child, transform, path, handed, forced, owner, flags))
        return below

    def _add_mesh(
        self, visit: _Visit, transform: int, object_id: int, keys: dict[str, Any], resolver: MaterialResolver
    ) -> None:
        mesh, (_, casts, receives) = visit.node.mesh, visit.flags
        assert mesh is not None
        self._meshes.append(mesh)
        face_ids: Array | int = 0
        if visit.owner is not None:  # a model's parts share an id, so their triangles are numbered through the file
            first = self._faces_so_far.get(object_id, 0)
            self._faces_so_far[object_id] = first + primitive_count(mesh)
            face_ids = first if (in_file := FACE_IDS.of(mesh)) is None else in_file
        is_files_own = visit.owner is not None and "material" not in visit.forced
        for geometry in geometries_of(mesh, keys.get("crease_angle", 60.0), keys.get("subdivide", 0)):
            material = resolver.material(keys.get("material"), visit.label)
            state, row = resolver.resolve(Use(material, geometry, visit.label, receives, is_files_own))
            casts = casts and geometry.vertices_per_primitive == 3
            self.instances.append(
                Instance(transform, geometry, state, row, casts, object_id, face_ids, visit.label, visit.node.name)
            )

    def column(self, key: str, dtype: type) -> Array:
        values: Iterable[Any] = map(operator.attrgetter(key), self.instances)
        return np.array(list(values), dtype)
