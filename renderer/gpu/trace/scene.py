"""A draw list, as the tables and defines that rays need."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.coatings import COATING_MAPS
from renderer.drawlist.maps import Map
from renderer.drawlist.materials import MaterialState
from renderer.drawlist.trace.emitters import area_lights
from renderer.drawlist.trace.instances import instance_records
from renderer.drawlist.trace.materials import map_places, material_record
from renderer.drawlist.trace.meshes import Addresses, MeshKey, add_mesh, meshes_of, octant_count
from renderer.drawlist.trace.table import Table
from renderer.drawlist.trace.top_level import TopLevel, loose_records, top_level
from renderer.drawlist.world import Drawable
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.glsl import Define
from renderer.gpu.materials import as_define
from renderer.gpu.programs import Inputs
from renderer.gpu.trace.atlas import Atlas
from renderer.gpu.trace.tables import row_bits, upload
from renderer.scene.texture import SOLID_PATTERNS

_Value = TypeVar("_Value")
_MOST_CACHED = 2  # the two sides of a split view


def _cached(cache: dict[Hashable, _Value], key: Hashable, make: Callable[[], _Value]) -> _Value:
    if key not in cache and len(cache) == _MOST_CACHED:
        del cache[next(iter(cache))]
    cache[key] = cache.pop(key) if key in cache else make()
    return cache[key]


class TracedScenes:
    """The table of meshes and the atlas are cached. The world's table is measured from the eye, and made afresh."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._meshes: dict[Hashable, tuple[Any, list[Addresses]]] = {}
        self._atlases: dict[Hashable, Atlas] = {}

    def inputs(self, drawlist: DrawList) -> Inputs:
        """It may leave another target in use."""
        world, eye, table = drawlist.world, drawlist.view.frustum.eye, Table()
        keys, octants = meshes_of(world), octant_count(world)
        name = octants, *((geometry.serial, tangent_set) for geometry, tangent_set in keys)
        mesh_table, addresses = _cached(self._meshes, name, lambda: self._upload_meshes(keys, octants))
        records = instance_records(world, eye, drawlist.material_rows, dict(zip(keys, addresses, strict=True)))

        trees = _add_top_level(table, top_level(world), eye, records["flags"])

        # Shadow rays alone need only the materials that they may go through.
        faced = [each for each in world.columns.drawables if each.geometry.vertices_per_primitive == 3]
        needed = [each for each in faced if drawlist.is_traced or drawlist.needs_solution or each.material.uses_alpha]
        materials, material_inputs = self._add_materials(table, list(dict.fromkeys(each.material for each in needed)))
        material_of = np.array([materials.get(each.material, 0) for each in world.columns.drawables], int)
        records["material"] = material_of[world.columns.drawable_of[top_level(world).instances]]

        defines = {"ROW_BITS": row_bits(self._device), "OCTANTS": octants, **_features(needed)}
        values = {"mesh_table": mesh_table}
        if drawlist.scene.illumination != "ray-tracing":
            defines["VERTEX_LIT"] = False  # flat shading then means only the triangles' own normals
        if drawlist.scene.illumination == "path-tracing":
            texels, records["glow_density_root"] = area_lights(world, drawlist.material_rows)
            if defines["SCATTERS"]:
                defines["USES_PHONG"] = True  # for the plain matte surface where light goes in
            defines["AREA_LIGHTS"], values["area_lights"] = bool(len(texels)), (table.add(texels), len(texels))
        values["first_instance"] = table.add(records)
        return Inputs(defines, {**values, "world_table": upload(self._device, table)}) | material_inputs | trees

    def _upload_meshes(self, keys: tuple[MeshKey, ...], octants: int) -> tuple[Any, list[Addresses]]:
        table = Table()
        addresses = [add_mesh(table, key, octants) for key in keys]
        return upload(self._device, table), addresses

    def _add_materials(self, table: Table, materials: list[MaterialState]) -> tuple[dict[MaterialState, int], Inputs]:
        textures, places = self._device.textures, map_places(materials)
        pictures = {
            (material.linear, used): textures.of_map(used, linear=material.linear)[0]
            for material in materials
            for used in material.maps
            if not isinstance(used.source, str)
        }
        atlas = _cached(self._atlases, frozenset(pictures.values()), lambda: Atlas(self._device, pictures.values()))

        def add_picture(linear: bool, used: Map) -> int:
            return table.add(atlas.record(pictures[linear, used], used.filter))

        addresses = {
            each: table.add(material_record(each, places, partial(add_picture, each.linear))) for each in materials
        }
        defines: dict[str, Define] = {key.upper(): place for key, place in places.items() if key not in COATING_MAPS}
        defines["COATING_MAPS"] = bool(places.keys() & COATING_MAPS) and tuple(
            places.get(key, -1) for key in COATING_MAPS
        )
        defines["PICTURES"] = bool(pictures)
        defines["ANISOTROPIC_FILTERS"] = any(used.filter == "anisotropic" for _, used in pictures)
        return addresses, Inputs(defines, {"atlas": textures.exact(atlas.texture)})


def _add_top_level(table: Table, top: TopLevel, eye: Array, flags: Array) -> Inputs:
    nodes, (loose_nodes, quads, unit) = top.tree.nodes(eye, 1, top.whole), loose_records(top, eye, flags)
    values = {
        "top_tree": (table.add(nodes), nodes.shape[1]),
        "loose_tree": (table.add(loose_nodes), loose_nodes.shape[1]),
        "loose_quads": table.add(quads),
        "loose_unit": unit,
    }
    return Inputs({"INSTANCED": bool(nodes.size), "LOOSE_QUADS": bool(len(quads))}, values)


def _features(drawables: list[Drawable]) -> dict[str, Define]:
    """A program holds only what some material or mesh uses."""
    materials, meshes = [each.material for each in drawables], [each.geometry.vertices for each in drawables]
    patterns = {used.source for each in materials for used in each.maps if isinstance(used.source, str)}
    models, shadings = {as_define(each.reflectance) for each in materials}, {each.shading for each in materials}
    return {
        **{f"USES_{model}": True for model in models},
        "REFLECTANCE": len(models) == 1 and min(models),
        "MAPS": any(each.maps for each in materials),
        "HAS_PATTERN": bool(patterns),
        "HAS_SOLID_PATTERN": not patterns.isdisjoint(SOLID_PATTERNS),
        "HAS_COLORS": any(mesh.colors is not None for mesh in meshes),
        "HAS_TANGENTS": any(each.layout.tangent_set is not None for each in drawables),
        "FLAT_SHADING": "flat" in shadings,
        "VERTEX_LIT": not shadings.isdisjoint(["flat", "gouraud"]),
        "UNLIT": not shadings.isdisjoint(["unlit", "replace"]),
        "SEE_THROUGH": any(each.uses_alpha for each in materials),
        "ONE_SIDED": not all(each.two_sided for each in materials),
        **{kind: True for each in materials for kind in each.coatings.kinds},
        "COATED": any(each.coatings.kinds for each in materials),
        "HOLDOUTS": any(each.is_holdout for each in materials),
        "MIRRORS": any(each.reflectivity for each in materials),
        "GLASS": any(each.glass for each in materials),
        "SCATTERS": any(each.scatters for each in materials),
        "ABSORBS": any(each.glass and any(each.glass.absorption) for each in materials),
        "HAS_IOR": any(each.ior != 1.5 for each in materials),
        "ANISOTROPIC": any(each.anisotropy for each in materials),
        "SPECULAR_IS_F0": any(each.specular_is_f0 for each in materials),
        "MIXED_SPACES": len({each.linear for each in materials}) > 1,
    }
