"""A record for each instance of a mesh: where it is, and where its mesh and material are stored."""

from collections.abc import Mapping

import numpy as np

from renderer.drawlist.coplanar import depth_ranks
from renderer.drawlist.trace.meshes import Addresses, MeshKey
from renderer.drawlist.trace.top_level import top_level
from renderer.drawlist.world import Drawable, World
from renderer.geometry.arrays import Array

# As in `trace/instances.glsl`.
INSTANCE = np.dtype(
    [
        ("to_mesh", "f4", (3, 4)),
        *((name, "i4") for name in ("nodes", "node_count", "quads", "flags")),
        ("to_world", "f4", (3, 4)),
        *((name, "i4") for name in ("normals", "uvs", "colors", "tangents")),
        ("material", "i4"),
        ("glow_density_root", "f4"),
        ("number", "i4"),
        ("quads_again", "i4"),
        ("mesh_center", "f4", 3),
        ("mesh_unit", "f4"),
        ("material_row", "f4", 16),
        ("object", "i4"),  # these two are of what scatters, and else -1 and 0
        ("outside", "i4"),
        ("", "i4", 2),
    ]
)
_OPAQUE, _ONE_SIDED, _CASTS, _RECEIVES, _MIRRORED, _CURVED, _RANK = (1 << bit for bit in range(7))


def instance_records(world: World, eye: Array, material_rows: Array, addresses: Mapping[MeshKey, Addresses]) -> Array:
    """All but where their materials are, and how they glow."""
    top, columns = top_level(world), world.columns
    own, records = top.instances, np.zeros(len(top.instances), INSTANCE)
    drawable_of, places = columns.drawable_of[own], (world.matrices[own, :3, 3] - eye)[..., None]
    records["to_world"] = np.concatenate([top.to_world, places], axis=2)
    records["to_mesh"] = np.concatenate([top.to_mesh, -top.to_mesh @ places], axis=2)
    parts = [addresses.get((each.geometry, each.layout.tangent_set), (0,) * 7) for each in columns.drawables]
    for name, column in zip(Addresses._fields, np.reshape(parts, (-1, 7))[drawable_of.astype(int)].T, strict=True):
        records[name] = column
    flags = np.array([_flags(each) for each in columns.drawables], int)[drawable_of]
    records["flags"] = (
        flags | _CASTS * columns.casts[own] | _MIRRORED * world.mirrored[own] | _RANK * depth_ranks(world)[own]
    )
    records["number"], records["mesh_center"], records["mesh_unit"] = own, columns.centers[own], top.mesh_units
    records["quads_again"] = records["quads"]  # so that a hit reads one texel fewer
    records["material_row"] = material_rows[columns.material_row[own]]
    records["object"] = -1
    for number in np.flatnonzero(columns.scatters[own]):
        instance = world.graph.instances[own[number]]
        records[["object", "outside"]][number] = instance.object_id, instance.geometry.outside
    return records


def _flags(drawable: Drawable) -> int:
    material = drawable.material
    is_curved = material.shading != "flat" and not drawable.geometry.is_smeared
    return (
        _OPAQUE * (not material.uses_alpha)
        | _ONE_SIDED * (not material.two_sided)
        | _RECEIVES * material.receives_shadow
        | _CURVED * is_curved
    )
