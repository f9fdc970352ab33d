"""What is cached from frame to frame, and what renews it.

    an edit to              renews
    a mesh                  its Geometry, and the rest
    objects, textures, or   the SceneGraph, and the rest
      the MaterialSettings
    a transform             the World, and all that is cached `per_world`
    a material's numbers    the MaterialTable's rows

Cameras, lights and all other keys of the scene are read afresh for each frame.
"""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary, ref

from renderer.drawlist.materials import MaterialSettings
from renderer.drawlist.scene_graph import SceneGraph
from renderer.drawlist.world import World
from renderer.scene import Scene
from renderer.scene.attachments import NodeCache
from renderer.scene.node import move_times

_Inputs = ParamSpec("_Inputs")
_Value = TypeVar("_Value")

_worlds = NodeCache[World]()


def world_of(scene: Scene) -> World:
    world, settings = _worlds.last(scene), MaterialSettings.of(scene)
    if not (
        world is not None and world.graph.holds_for(scene.objects, settings) and world.graph.material_table.refresh()
    ):
        world = World(SceneGraph(scene.objects, settings))
    elif move_times(world.graph.objects) != world.move_times:
        world = World(world.graph, world)
    return _worlds.put(scene, None, world)


def per_world(
    size: int,
) -> Callable[[Callable[Concatenate[World, _Inputs], _Value]], Callable[Concatenate[World, _Inputs], _Value]]:
    """`lru_cache` for a function of a world and hashable values, whose results are freed with the world.

    Scene nodes are not hashable, so a result cannot depend on a key that changes unseen. It must not hold the world.
    """

    def decorate(function: Any) -> Any:
        caches: WeakKeyDictionary[World, Callable[..., Any]] = WeakKeyDictionary()

        @wraps(function)
        def cached(world: World, *inputs: Any) -> Any:
            if world not in caches:
                weak = ref(world)
                caches[world] = lru_cache(size)(lambda *inputs: function(weak(), *inputs))
            return caches[world](*inputs)

        return cached

    return decorate
