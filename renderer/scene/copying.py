"""Copies of a scene that can be changed freely, and a way to tell when the original has changed."""

from collections.abc import Iterator
from copy import copy, deepcopy
from typing import Any

from renderer.scene.material import Material, textures_of
from renderer.scene.node import Node, edit_times, move_times
from renderer.scene.objects import Object
from renderer.scene.root import Scene

HELD_KEYS = "objects", "materials", "override"  # what a scene's graph is laid out from


def distinct_objects(roots: list[Any], *, hidden: bool = True) -> list[Object]:
    """Each once, so that a loop does no harm."""
    found = {id(node): node for node in roots if isinstance(node, Object) and (hidden or node.visible)}
    nodes = list(found.values())
    for node in nodes:
        for child in node.children:
            if isinstance(child, Object) and id(child) not in found and (hidden or child.visible):
                nodes.append(found.setdefault(id(child), child))
    return nodes


def copied_objects(roots: list[Object], memo: dict[int, Any], keys: tuple[str, ...]) -> list[Object]:
    """Without recursion, as skeletons are deep. Of what the objects hold, only `keys` are copied too."""
    nodes = distinct_objects(roots)
    memo |= {id(node): copy(node) for node in nodes}
    for node in nodes:
        held = {key: deepcopy(getattr(node, key), memo) for key in keys}
        vars(memo[id(node)]).update(held, children=[memo.get(id(child), child) for child in node.children])
    return [memo.get(id(root), root) for root in roots]


def working_copy(scene: Scene) -> tuple[Scene, dict[int, Any]]:
    """And the copy of each node, by the id of the original."""
    memo: dict[int, Any] = {}
    objects, result = copied_objects(scene.objects, memo, ("mesh", "material", "overrides")), copy(scene)
    vars(result).update(
        deepcopy({key: value for key, value in vars(scene).items() if key != "objects"}, memo), objects=objects
    )
    return result, memo


def shape_state(scene: Scene) -> list[Any]:
    """Equal for as long as no object or mesh changes. The times of edits tell nodes apart."""
    objects = distinct_objects(scene.objects)
    lists = [list(map(id, children)) for children in (scene.objects, *(node.children for node in objects))]
    return [edit_times([*objects, *_nodes_among([node.mesh for node in objects])]), move_times(objects), lists]


def paint_state(scene: Scene) -> list[Any]:
    """Likewise, for the rest of what is in or below the `HELD_KEYS`."""
    own = (
        each for node in distinct_objects(scene.objects) for each in (node.material, *(node.overrides or {}).values())
    )
    return [edit_times(_nodes_among([*own, *scene.materials.values(), scene.override])), list(scene.materials)]


def _nodes_among(parts: list[Any]) -> Iterator[Node]:
    for part in {id(part): part for part in parts if isinstance(part, Node)}.values():
        yield part
        yield from textures_of(part).values() if isinstance(part, Material) else ()
