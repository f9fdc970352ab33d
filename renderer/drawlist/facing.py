"""The far side of a large mesh, which its sun cannot reach, and where no shadow need be looked up."""

import numpy as np

from renderer.drawlist.build import DrawList
from renderer.drawlist.geometry import Layout
from renderer.drawlist.world import Batch
from renderer.geometry.transforms import cofactors

_TRIANGLES = range(20_000, 2_000_000)  # fewer do not repay a second shader, and more would take too much memory


def split_by_facing(drawlist: DrawList, batch: Batch) -> Batch:
    """The batch with `facing` filled in, if that is possible and worth it."""
    world, (geometry, material) = drawlist.world, (batch.drawable.geometry, batch.drawable.material)
    lights = [light for light in drawlist.lights if light.shadow != "none"]
    are_fixed_suns = all(light.position is None and not light.source.follow_camera for light in lights)
    # Any other layout numbers the vertices anew, and a bump map may turn a normal towards the light.
    is_drawn_as_given = material.shading == "phong" and batch.drawable.layout == Layout()
    is_drawn_as_given &= all(used.key != "bump_map" for used in material.maps)
    is_large = (
        len(batch.instances) == 1
        and geometry.vertices_per_primitive == 3
        and len(geometry.vertices.indices) in _TRIANGLES
    )
    if not (lights and are_fixed_suns and is_drawn_as_given and material.receives_shadow and is_large):
        return batch

    (instance,), directions = batch.instances.tolist(), np.array([light.direction for light in lights])
    kept = world.memo.get(key := f"facing {instance}")
    if kept is None or not np.array_equal(kept[0], directions):
        mesh, turn = geometry.vertices, cofactors(world.matrices[instance]) * (-1 if batch.mirrored else 1)
        # A normal between three that face away faces away too.
        is_lit = (mesh.normals @ (directions @ turn).T < 0).any(axis=1)
        towards = is_lit[mesh.indices[:, 0]] | is_lit[mesh.indices[:, 1]] | is_lit[mesh.indices[:, 2]]
        kept = world.memo[key] = (
            directions,
            (mesh.indices.compress(towards, axis=0), mesh.indices.compress(~towards, axis=0)),
        )
    return batch._replace(facing=kept[1]) if all(map(len, kept[1])) else batch
