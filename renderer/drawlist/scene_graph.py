"""The tree of objects laid out flat: transform nodes, and the meshes that hang on them."""

import operator
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np

from renderer.drawlist.geometry import Geometry
from renderer.drawlist.material_table import MaterialTable
from renderer.drawlist.materials import MaterialSettings, MaterialState, Use
from renderer.drawlist.mesh_building import geometries_of
from renderer.drawlist.overrides import overridden
from renderer.drawlist.variants import material_in
from renderer.errors import warn
from renderer.formats.models.loading import IS_MODEL, model_in
from renderer.formats.models.parts import FACE_IDS
from renderer.geometry.arrays import Array
from renderer.scene import Object
from renderer.scene.mesh import primitive_count
from renderer.scene.node import Node, edit_times, edited_at, given_keys, keys_of
from renderer.scene.objects import times_split
from renderer.scene.tree_limits import check_tree

_HANDED_DOWN = frozenset({"material", "variant", "crease_angle", "subdivide", "subdivide_tolerance"})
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


class _Flags(NamedTuple):
    """They hold for all that is below an object."""

    visible: bool = True
    casts: bool = True
    receives: bool = True
    holdout: bool = False

    def within(self, node: Object) -> "_Flags":
        visible, casts, receives, holdout = self
        return _Flags(
            visible and node.visible,
            casts and node.cast_shadow,
            receives and node.receive_shadow,
            holdout or node.holdout,
        )


class _Visit(NamedTuple):
    node: Object
    parent: int
    label: str
    handed: dict[str, Any]  # by groups, for objects without their own
    forced: dict[str, Any]  # by the object that names a model, on all its parts
    owner: int | None  # that object's id
    flags: _Flags


class _Hanging(NamedTuple):
    """A mesh in its place in the tree. Its instances are made when it is first shown."""

    visit: _Visit
    transform: int
    object_id: int
    keys: dict[str, Any]
    face_ids: Array | int
    instances: tuple[Instance, ...] | None = None
    edited: int = 0  # when the mesh that they were made from was


def _handed_down(node: Object) -> dict[str, Any]:
    return {key: value for key in _HANDED_DOWN & given_keys(node) if (value := getattr(node, key)) is not None}


class SceneGraph:
    """It never sees the `Scene`, and watches every node that it reads. So it can tell when it is out of date."""

    def __init__(self, objects: list[Object], settings: MaterialSettings) -> None:
        self.objects: list[Object] = []
        self.object_transforms: list[int] = []
        self.parents: list[int] = []  # of each transform; -1 for the world
        self.fitted: list[tuple[int, Object]] = []  # the transforms that "up" and "fit" add
        self._object_count = 0
        self._faces_so_far: dict[int, int] = {}
        self._hangings: list[_Hanging] = []
        self._keys_read: list[tuple[dict[str, Any], dict[str, Any]]] = []  # of each object: all, and those handed down
        self._unread_models: list[int] = []  # the transforms of those that were hidden
        self.material_table = MaterialTable(settings)

        check_tree(objects, lambda holder: model_in(holder, settings.files).root)
        visit = partial(_Visit, parent=-1, handed={}, forced={}, owner=None, flags=_Flags())
        waiting = [visit(node, label=f"objects[{index}]") for index, node in enumerate(objects)][::-1]
        while waiting:
            waiting += reversed(self._add(waiting.pop()))
        self.instances = [each for hanging in self._hangings for each in hanging.instances or ()]
        self.choosers = [node for node in self.objects if node.animation is not None]  # of clips
        self.with_variants = [node for node in self.objects if node.variant is not None]
        self._overrides = [node.overrides for node in self.objects if node.overrides is not None]
        self._meshes = [hanging.visit.node.mesh for hanging in self._hangings]
        self._watch(objects)

    def _watch(self, roots: list[Object]) -> None:
        self._watched: list[Node] = [*self.objects, *self.material_table.sources.values(), *filter(None, self._meshes)]
        self._state = self._state_with(roots)

    def _state_with(self, roots: list[Object]) -> tuple[list[Any], ...]:
        """Who is whose child, as lists change without notice, and when each node was last edited.

        It is read on every frame, so it runs no Python code for each object.
        """
        lists = [roots, *map(operator.attrgetter("children"), self.objects)]
        overrides = [
            (name, isinstance(keys, Node) and edited_at(keys))
            for each in self._overrides
            for name, keys in each.items()
        ]
        return [*map(len, lists), *overrides], list(map(id, chain.from_iterable(lists))), edit_times(self._watched)

    def renewed(self, objects: list[Object], settings: MaterialSettings) -> Self | None:
        """Itself, if only transforms and materials' numbers have changed. None if it must be laid out afresh.

        It is a copy if meshes were deformed, textures edited, or objects hidden or shown.
        """
        if settings != self.material_table.settings or (state := self._state_with(objects))[:2] != self._state[:2]:
            return None
        if state == self._state:
            return self if self.material_table.refresh() else None
        edited = np.flatnonzero(np.not_equal(state[2], self._state[2])).tolist()
        if not all(self._has_same_layout(index) for index in edited if index < len(self.objects)):
            return None
        table, shown = self.material_table.renewed([self._watched[index] for index in edited]), self._shown()
        if table is None or any(shown[transform] for transform in self._unread_models):
            return None
        graph = copy(self)
        graph.material_table, graph._hangings, graph.instances = table, self._hangings.copy(), []
        for index, hanging in enumerate(self._hangings):
            if shown[hanging.transform]:
                if (filled := graph._refilled(hanging)) is None:
                    return None
                graph._hangings[index] = filled
                graph.instances += filled.instances or ()
        graph._watch(objects)
        return graph

    def _has_same_layout(self, index: int) -> bool:
        node, (keys, own) = self.objects[index], self._keys_read[index]
        free = node._MOVING_KEYS | {"visible"}
        return own.keys() == _handed_down(node).keys() and all(
            key in free or value is keys[key] for key, value in vars(node).items()
        )

    def _shown(self) -> list[bool]:
        """For each transform. Parents come before their children."""
        hidden = {at for at, node in zip(self.object_transforms, self.objects, strict=True) if not node.visible}
        shown: list[bool] = []
        for transform, parent in enumerate(self.parents):
            shown.append(transform not in hidden and (parent < 0 or shown[parent]))
        return shown

    def _add_transform(self, parent: int) -> int:
        self.parents.append(parent)
        return len(self.parents) - 1

    def _add(self, visit: _Visit) -> list[_Visit]:
        """Lay out one object, and return those below it."""
        node, _, label, handed, forced, owner, flags = visit
        transform = content = self._add_transform(visit.parent)
        self.objects.append(node)
        self.object_transforms.append(transform)
        if node.fit is not None or node.up != "y":
            content = self._add_transform(transform)
            self.fitted.append((content, node))
        object_id = self._object_count if owner is None else owner
        self._object_count += owner is None
        flags = flags.within(node)
        own = _handed_down(node)
        self._keys_read.append((vars(node).copy(), own))
        keys = handed | own | forced
        if "variant" in keys and node.material is not None and "material" not in forced:
            keys["material"] = material_in(keys["variant"], node)

        if node.overrides and node.model is None:
            warn(f'{label}.overrides: are left out, as the object has no "model"; change its materials themselves')
        below = []
        if node.mesh is not None:
            self._add_mesh(visit._replace(flags=flags), content, object_id, keys)
        elif node.model is not None and flags.visible:
            model = model_in(node, self.material_table.settings.files)
            changed = overridden(node, model.root, keys.get("variant"), label) if node.overrides else {}
            below.append(_Visit(model.root, content, label, keys | {"overridden": changed}, own, object_id, flags))
        elif node.model is not None:
            self._unread_models.append(content)
        else:
            transform, handed, forced = content, keys, own | forced if IS_MODEL.of(node) else forced
        for index, child in enumerate(node.children):
            path = f"{label}.children[{index}]" if owner is None else label
            below.append(_Visit(child, transform, path, handed, forced, owner, flags))
        return below

    def _add_mesh(self, visit: _Visit, transform: int, object_id: int, keys: dict[str, Any]) -> None:
        mesh, visible = visit.node.mesh, visit.flags.visible
        assert mesh is not None
        face_ids: Array | int = 0
        # A model's parts share an id, so their triangles are numbered through the file.
        if visit.owner is not None and visible:
            first = self._faces_so_far.get(object_id, 0)
            self._faces_so_far[object_id] = first + primitive_count(mesh)
            face_ids = first if (in_file := FACE_IDS.of(mesh)) is None else in_file
        if changed := keys.get("overridden", {}).get(id(keys.get("material"))):
            keys = keys | {"material": changed}
        hanging = _Hanging(visit, transform, object_id, keys, face_ids)
        self._hangings.append(self._filled(hanging) if visible else hanging)

    def _filled(self, hanging: _Hanging) -> _Hanging:
        visit, transform, object_id, keys, face_ids, *_ = hanging
        _, casts, receives, holdout = visit.flags
        is_files_own = visit.owner is not None and "material" not in visit.forced
        tolerance = keys.get("subdivide_tolerance", _TOLERANCE) if keys.get("subdivide") == "adaptive" else 0
        instances, (geometries, edited) = [], _geometries_in(hanging)
        for geometry in geometries:
            material = self.material_table.find(keys.get("material"), visit.label)
            state, row = self.material_table.add(Use(material, geometry, visit.label, receives, is_files_own, holdout))
            casts = casts and geometry.vertices_per_primitive == 3
            drawn, names = state.adapted(geometry), (visit.label, visit.node.name)
            instances.append(Instance(transform, drawn, state, row, casts, object_id, face_ids, *names, tolerance))
            if state.has_wireframe:
                state, row = self.material_table.add(
                    Use(material, geometry.wireframe, visit.label, False, is_files_own)
                )
                instances.append(Instance(transform, geometry.wireframe, state, row, False, object_id, 0, *names, 0))
        return _Hanging(visit, transform, object_id, keys, face_ids, tuple(instances), edited)

    def _refilled(self, hanging: _Hanging) -> _Hanging | None:
        """With the mesh and the textures as they are now. None if the mesh needs other rows of the table."""
        table, instances, mesh = self.material_table, hanging.instances, hanging.visit.node.mesh
        assert mesh is not None
        if instances is None:
            return self._filled(hanging)
        if edited_at(mesh) == hanging.edited and all(
            table.state(each.material_row) is each.material for each in instances
        ):
            return hanging
        geometries, edited = _geometries_in(hanging)
        if any(each.geometry.is_wireframe for each in instances):
            geometries = [part for each in geometries for part in _with_wireframe(each)]
        if len(geometries) != len(instances):
            return None
        renewed = []
        for instance, geometry in zip(instances, geometries, strict=True):
            if not table.suits(instance.material_row, geometry):
                return None
            state = table.state(instance.material_row)
            renewed.append(replace(instance, geometry=state.adapted(geometry), material=state))
        return hanging._replace(instances=tuple(renewed), edited=edited)

    def column(self, key: str, dtype: type) -> Array:
        values: Iterable[Any] = map(operator.attrgetter(key), self.instances)
        return np.array(list(values), dtype)


def _with_wireframe(geometry: Geometry) -> list[Geometry]:
    return [geometry, geometry.wireframe] if geometry.vertices_per_primitive == 3 else [geometry]


def _geometries_in(hanging: _Hanging) -> tuple[list[Geometry], int]:
    """And when their mesh was edited."""
    mesh, keys = hanging.visit.node.mesh, hanging.keys
    assert mesh is not None
    return geometries_of(mesh, keys.get("crease_angle"), times_split(keys.get("subdivide", 0))), edited_at(mesh)
