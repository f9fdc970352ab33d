"""A drawable, as the defines and uniforms that the shaders know it by."""

from typing import Any

from renderer.drawlist.coatings import COATING_MAPS
from renderer.drawlist.maps import Map
from renderer.drawlist.world import Drawable
from renderer.gpu.glsl import Define, Loop, spelled
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.resources.textures import Textures
from renderer.scene.texture import SOLID_PATTERNS

_UNMOVED = 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0


def as_define(word: str) -> str:
    return word.upper().replace("-", "_")


def shape_inputs(drawable: Drawable) -> Inputs:
    """All that a pass needs which asks only where a solid surface is."""
    return Inputs({"TRIANGLES": drawable.geometry.vertices_per_primitive == 3, "WIDENED": drawable.layout.is_widened})


def uv_inputs(drawable: Drawable) -> Inputs:
    mesh = drawable.geometry.vertices
    return Inputs({"HAS_UVS": mesh.uvs is not None, "HAS_UVS2": mesh.uvs2 is not None})


def is_smeared(drawable: Drawable) -> bool:
    return drawable.material.shading in ("gouraud", "phong", "fast-phong") and drawable.geometry.whole.is_smeared


def receiver_inputs(drawable: Drawable) -> Inputs:
    """What only shadows ask. Finding it out takes a look at the mesh."""
    is_coarse = drawable.material.shading != "flat" and drawable.geometry.whole.is_coarse
    return Inputs({"COARSE": is_coarse and not is_smeared(drawable), "SMEARED": is_smeared(drawable)})


def drawable_inputs(drawable: Drawable, textures: Textures) -> Inputs:
    material, mesh = drawable.material, drawable.geometry.vertices
    patterns = [used.source for used in material.maps if isinstance(used.source, str)]
    pictures = [used for used in material.maps if not isinstance(used.source, str)]
    maps = pictures + [used for used in material.maps if isinstance(used.source, str)]
    defines: dict[str, Define] = {
        "FLAT_SHADING": material.shading == "flat",
        "PHONG_SHADING": material.shading == "phong",
        "REPLACE": material.shading == "replace",
        "REFLECTANCE": as_define(material.reflectance),
        f"USES_{as_define(material.reflectance)}": True,
        "MAPS": len(maps) or False,
        "PICTURES": len(pictures) or False,
        "FOR_EACH_PICTURE": Loop(((range(len(pictures)), len(pictures)),)),
        **{
            used.key.upper(): map_kind(used, number) for number, used in enumerate(maps) if used.key not in COATING_MAPS
        },
        "HAS_NORMALS": mesh.normals is not None,
        **(uv_inputs(drawable).defines if maps else {}),  # or they would make another shader for nothing
        "HAS_COLORS": mesh.colors is not None,
        "HAS_TANGENTS": drawable.layout.tangent_set is not None,
        "HAS_PATTERN": bool(patterns),
        "HAS_SOLID_PATTERN": any(pattern in SOLID_PATTERNS for pattern in patterns),
        "CUT_OUT": material.alpha_cutoff is not None,
        "TRANSLUCENT": material.translucent,
        "RECEIVES_SHADOW": material.receives_shadow,
        "FINELY_DIVIDED": drawable.geometry.undivided is not None,
        "ON_PATCHES": material.has_patches or material.scatters,
        "SCATTERS": material.scatters,
        "ANISOTROPIC": material.anisotropy is not None,
        "SPECULAR_IS_F0": material.specular_is_f0,
        "MIRRORS": material.reflectivity > 0,
        "GLASS": material.glass is not None,
        "HAS_IOR": material.ior != 1.5,
        "LINEAR": material.linear,
    }
    values: dict[str, Any] = {
        "mesh_center": floats(drawable.geometry.center),
        "mesh_half_size": floats(drawable.geometry.half_size + 0.01 * drawable.geometry.half_size.max()),
        "alpha_cutoff": material.alpha_cutoff,
        "normal_scale": material.normal_scale,
        "bump_height": material.bump_height,
        "occlusion_strength": material.occlusion_strength,
        "anisotropy": material.anisotropy or (0, 0),
        "reflectivity": material.reflectivity,
        "ior": material.ior,
        "pictures": [textures.of_map(used, linear=material.linear) for used in pictures],
        "map_transforms": floats([used.lookup for used in maps]),
        "map_colors": floats([used.colors for used in maps]),
    }
    if material.coatings.kinds:
        kinds = {used.key: f"MapKind({spelled(map_kind(used, number))})" for number, used in enumerate(maps)}
        defines |= dict.fromkeys(["COATED", *material.coatings.kinds], True)
        defines["COATING_MAPS"] = bool(kinds.keys() & COATING_MAPS) and tuple(
            kinds.get(key, "ABSENT") for key in COATING_MAPS
        )
        values["coatings"] = floats(material.coatings.numbers)
    if material.glass is not None:
        values |= material.glass._asdict()
    return shape_inputs(drawable) | Inputs(defines, values)


def map_kind(used: Map, number: int) -> Define:
    """The fields of the shaders' `MapKind`."""
    source = used.source.upper() if isinstance(used.source, str) else "PICTURE"
    coordinates = "MESH_POSITION" if used.source in SOLID_PATTERNS else ("UVS", "UVS2")[used.uv_set]
    is_filtered, is_transformed = used.filter not in ("nearest", "linear"), used.lookup != _UNMOVED
    return number, source, coordinates, *(mode.upper() for mode in used.wrap), is_filtered, is_transformed
