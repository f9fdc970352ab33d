"""The far side of a large mesh, which its sun cannot reach, and where no shadow need be looked up."""

import numpy as np

from renderer.drawlist.build import DrawList
from renderer.drawlist.cache import per_world
from renderer.drawlist.geometry import Layout
from renderer.drawlist.world import Batch, World
from renderer.geometry.arrays import Array
from renderer.geometry.transforms import cofactors

_TRIANGLES = range(20_000, 2_000_000)  # fewer do not repay a second shader, and more would take too much memory


def split_by_facing(drawlist: DrawList, batch: Batch) -> tuple[Array, Array] | None:
    """The triangles that face a light with shadows, and the rest, if that is possible and worth it."""
    world, (geometry, material) = drawlist.world, (batch.drawable.geometry, batch.drawable.material)
    lights = [light for light in drawlist.lights if light.shadow != "none"]
    are_fixed_suns = all(light.emitter.position is None and not light.source.follow_camera for light in lights)
    # Any other layout numbers the vertices anew, and a bump map may turn a normal towards the light.
    is_drawn_as_given = material.shading == "phong" and batch.drawable.layout == Layout()
    is_drawn_as_given &= all(used.key != "bump_map" for used in material.maps)
    is_large = (
        len(batch.instances) == 1
        and geometry.vertices_per_primitive == 3
        and len(geometry.vertices.indices) in _TRIANGLES
    )
    if not (lights and are_fixed_suns and is_drawn_as_given and material.receives_shadow and is_large):
        return None

    directions = np.array([light.emitter.direction for light in lights])
    splits, instance = _splits(world, directions), int(batch.instances[0])
    parts = splits.get(instance) or splits.setdefault(instance, _split(world, instance, directions))
    return parts if all(map(len, parts)) else None


@per_world(1)
def _splits(_world: World, _directions: Array) -> dict[int, tuple[Array, Array]]:
    """By instance, filled as they come into view."""
    return {}


def _split(world: World, instance: int, directions: Array) -> tuple[Array, Array]:
    mesh = world.columns.geometries[instance].vertices
    turn = cofactors(world.matrices[instance]) * (-1 if world.mirrored[instance] else 1)
    # A normal between three that face away faces away too.
    is_lit = (mesh.normals @ (directions @ turn).T < 0).any(axis=1)
    towards = is_lit[mesh.indices[:, 0]] | is_lit[mesh.indices[:, 1]] | is_lit[mesh.indices[:, 2]]
    return mesh.indices.compress(towards, axis=0), mesh.indices.compress(~towards, axis=0)
