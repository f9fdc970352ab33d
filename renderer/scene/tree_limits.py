"""Counts a tree of objects before anything is built from it."""

from collections import Counter
from collections.abc import Callable

from renderer.errors import SceneError
from renderer.scene import limits
from renderer.scene.mesh import primitive_count
from renderer.scene.node import given_keys
from renderer.scene.objects import Object, times_split
from renderer.scene.problems import not_a_mapping, shown


def check_tree(objects: list[Object], content_of: Callable[[Object], Object]) -> None:
    """Refuse loops, and more objects or triangles than the limits allow.

    It goes level by level and counts a shared object's uses, so a tree that doubles at each level costs nothing.
    """
    known: dict[int, Object] = {}
    level: Counter[tuple[int, int]] = Counter()  # (object, the subdivision handed to it): uses

    def add(children: list[Object], subdivide: int, uses: int) -> None:
        for child in children:
            if not isinstance(child, Object):
                fix = "wrap it in Object(...)" if isinstance(child, dict) else not_a_mapping(child, "Object")
                raise SceneError(f"a list of objects holds {shown(child)}; {fix}")
            known[id(child)] = child
            level[id(child), subdivide] += uses

    add(objects, 0, 1)
    count = triangles = depth = 0
    while level:
        if (depth := depth + 1) > len(known):
            raise SceneError("an object is among its own children, which makes a loop; take it out of them")
        current, level = level, Counter()
        for (key, handed), uses in current.items():
            node = known[key]
            subdivide = times_split(node.subdivide) if "subdivide" in given_keys(node) else handed
            count += uses
            if node.mesh is not None:
                triangles += uses * primitive_count(node.mesh) * 4**subdivide
            elif node.model is not None:
                add([content_of(node)], subdivide, uses)
            add(node.children, subdivide if node.mesh is None and node.model is None else handed, uses)
    limits.require_at_most(count, limits.OBJECTS, "objects", "remove or merge some")
    limits.require_at_most(
        triangles, limits.TRIANGLES, "triangles", 'lower "subdivide", or use fewer or simpler meshes'
    )
