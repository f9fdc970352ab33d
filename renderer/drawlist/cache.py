"""What is cached from frame to frame, and what renews it.

    an edit to              renews
    the tree of objects,    the SceneGraph, and the rest
      or MaterialSettings
    a mesh                  its Geometry, its instances in the graph, and the World
    a texture, `visible`    those instances, and the World
    a transform             the World, and all that is cached `per_world`
    a material's numbers    the MaterialTable's rows

Cameras, lights and all other keys of the scene are read afresh for each frame.
"""

from collections.abc import Callable, Hashable
from dataclasses import is_dataclass, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from renderer.drawlist.materials import MaterialSettings
from renderer.drawlist.scene_graph import SceneGraph
from renderer.drawlist.world import World
from renderer.scene import Scene
from renderer.scene.attachments import NodeCache
from renderer.scene.node import Node, move_times
from renderer.scene.root import BOUNCING

_Inputs = ParamSpec("_Inputs")
_Value = TypeVar("_Value")

_worlds = NodeCache[World]()


def world_of(scene: Scene) -> World:
    world, settings = _worlds.last(scene), MaterialSettings.of(scene)
    graph = world.graph.renewed(scene.objects, settings) if world is not None else None
    # Hiding an object may change the one colour space of `_graph_of`.
    if world is None or graph is None or (graph is not world.graph and _needs_one_space(settings)):
        world = World(_graph_of(scene, settings))
    elif graph is not world.graph or move_times(graph.objects) != world.move_times:
        world = World(graph, world)
    return _worlds.put(scene, None, world)


def _needs_one_space(settings: MaterialSettings) -> bool:
    return settings.illumination in BOUNCING


def _graph_of(scene: Scene, settings: MaterialSettings) -> SceneGraph:
    """Light that goes from surface to surface needs one colour space. If some materials are linear, all become so."""
    graph = SceneGraph(scene.objects, settings)
    if _needs_one_space(settings) and len({each.material.linear for each in graph.instances}) > 1:
        return SceneGraph(scene.objects, replace(settings, is_all_linear=True))
    return graph


def per_world(
    size: int,
) -> Callable[[Callable[Concatenate[World, _Inputs], _Value]], Callable[Concatenate[World, _Inputs], _Value]]:
    """Cache a function of a world, for the last few values of its other arguments. Results are freed with the world.

    A world outlives changes to lights and to the material table's rows, so a function that needs those takes them as
    arguments. Its result must not hold the world.
    """

    def decorate(function: Any) -> Any:
        caches: WeakKeyDictionary[World, dict[Hashable, Any]] = WeakKeyDictionary()

        @wraps(function)
        def cached(world: World, *inputs: Any) -> Any:
            results, key = caches.get(world, {}), by_value(inputs)
            result = results[key] if key in results else function(world, *inputs)
            # A new dictionary each time, as threads may share a world. The most recently used stand last.
            caches[world] = dict([*(item for item in results.items() if item[0] != key), (key, result)][-size:])
            return result

        return cached

    return decorate


def by_value(value: Any) -> Hashable:
    """A key that is equal for equal arrays, lists, dataclasses and scene nodes, and does not change with them."""
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, Node) or is_dataclass(value):
        value = list(vars(value).values())
    return tuple(map(by_value, value)) if isinstance(value, list | tuple) else value
