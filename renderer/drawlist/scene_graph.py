"""The tree of objects laid out flat: transform nodes, and the meshes that hang on them."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from renderer.drawlist.geometry import Geometry
from renderer.drawlist.material_table import MaterialTable
from renderer.drawlist.materials import MaterialSettings, MaterialState, Use
from renderer.drawlist.mesh_building import geometries_of
from renderer.formats.models.loading import IS_MODEL, model_in
from renderer.formats.models.parts import FACE_IDS
from renderer.geometry.arrays import Array
from renderer.scene import Object
from renderer.scene.mesh import primitive_count
from renderer.scene.node import Node, edit_times, given_keys, keys_of
from renderer.scene.objects import times_split
from renderer.scene.tree_limits import check_tree

_HANDED_DOWN = frozenset({"material", "crease_angle", "subdivide", "subdivide_tolerance"})
_TOLERANCE = keys_of(Object)["subdivide_tolerance"].default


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
    tolerance: float  # of adaptive subdivision, or 0

    @property
    def title(self) -> str:
        return f'{self.label} "{self.name}"' if self.name else self.label


class _Visit(NamedTuple):
    node: Object
    parent: int
    label: str
    handed: dict[str, Any]  # by groups, for objects without their own
    forced: dict[str, Any]  # by the object that names a model, on all its parts
    owner: int | None  # that object's id
    flags: tuple[bool, bool, bool]  # visible, casts, receives


class SceneGraph:
    """It never sees the `Scene`, and watches every node that it reads. So it can tell when it is out of date."""

    def __init__(self, objects: list[Object], settings: MaterialSettings) -> None:
        self.objects: list[Object] = []
        self.object_transforms: list[int] = []
        self.parents: list[int] = []  # of each transform; -1 for the world
        self.fitted: list[tuple[int, Object]] = []  # the transforms that "up" and "fit" add
        self.instances: list[Instance] = []
        self._object_count = 0
        self._faces_so_far: dict[int, int] = {}
        self._meshes: list[Node] = []
        self.material_table = MaterialTable(settings)

        check_tree(objects, lambda holder: model_in(holder, settings.files).root)
        visit = partial(_Visit, parent=-1, handed={}, forced={}, owner=None, flags=(True, True, True))
        waiting = [visit(node, label=f"objects[{index}]") for index, node in enumerate(objects)][::-1]
        while waiting:
            waiting += reversed(self._add(waiting.pop()))
        self._watched = [*self.objects, *self._meshes, *self.material_table.sources.values()]
        self._state = self._state_with(objects)

    def _state_with(self, roots: list[Object]) -> tuple[list[int], ...]:
        """Who is whose child, as lists change without notice, and when each node was last edited.

        It is read on every frame, so it runs no Python code for each object.
        """
        lists = [roots, *map(operator.attrgetter("children"), self.objects)]
        return list(map(len, lists)), list(map(id, chain.from_iterable(lists))), edit_times(self._watched)

    def holds_for(self, objects: list[Object], settings: MaterialSettings) -> bool:
        """Whether nothing has changed but transforms and the materials' own keys."""
        return settings == self.material_table.settings and self._state_with(objects) == self._state

    def _add_transform(self, parent: int) -> int:
        self.parents.append(parent)
        return len(self.parents) - 1

    def _add(self, visit: _Visit) -> list[_Visit]:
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
            self._add_mesh(visit._replace(flags=flags), content, object_id, keys)
        elif node.model is not None and flags[0]:
            model = model_in(node, self.material_table.settings.files)
            below.append(_Visit(model.root, content, label, keys, own, object_id, flags))
        if node.mesh is None and node.model is None:
            transform, handed, forced = content, keys, own | forced if IS_MODEL.of(node) else forced
        for index, child in enumerate(node.children):
            path = f"{label}.children[{index}]" if owner is None else label
            below.append(_Visit(child, transform, path, handed, forced, owner, flags))
        return below

    def _add_mesh(self, visit: _Visit, transform: int, object_id: int, keys: dict[str, Any]) -> None:
        mesh, (_, casts, receives) = visit.node.mesh, visit.flags
        assert mesh is not None
        self._meshes.append(mesh)
        face_ids: Array | int = 0
        if visit.owner is not None:  # a model's parts share an id, so their triangles are numbered through the file
            first = self._faces_so_far.get(object_id, 0)
            self._faces_so_far[object_id] = first + primitive_count(mesh)
            face_ids = first if (in_file := FACE_IDS.of(mesh)) is None else in_file
        is_files_own = visit.owner is not None and "material" not in visit.forced
        for geometry in geometries_of(mesh, keys.get("crease_angle"), times_split(keys.get("subdivide", 0))):
            material = self.material_table.find(keys.get("material"), visit.label)
            state, row = self.material_table.add(Use(material, geometry, visit.label, receives, is_files_own))
            casts = casts and geometry.vertices_per_primitive == 3
            self.instances.append(
                Instance(
                    transform,
                    state.adapted(geometry),
                    state,
                    row,
                    casts,
                    object_id,
                    face_ids,
                    visit.label,
                    visit.node.name,
                    keys.get("subdivide_tolerance", _TOLERANCE) if keys.get("subdivide") == "adaptive" else 0,
                )
            )

    def column(self, key: str, dtype: type) -> Array:
        values: Iterable[Any] = map(operator.attrgetter(key), self.instances)
        return np.array(list(values), dtype)
