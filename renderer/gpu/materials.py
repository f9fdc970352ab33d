"""A drawable, as the defines and uniforms that the shaders know it by."""

from typing import Any

from renderer.drawlist.materials import Map
from renderer.drawlist.world import Drawable
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.resources.textures import Textures
from renderer.scene.texture import SOLID_PATTERNS

_UNMOVED = 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0


def _as_define(word: str) -> str:
    return word.upper().replace("-", "_")


def shape_inputs(drawable: Drawable) -> Inputs:
    """All that a pass needs which asks only where a solid surface is."""
    return Inputs({"TRIANGLES": drawable.geometry.vertices_per_primitive == 3})


def drawable_inputs(drawable: Drawable, textures: Textures) -> Inputs:
    material, mesh = drawable.material, drawable.geometry.vertices
    patterns = [used.source for used in material.maps if isinstance(used.source, str)]
    defines: dict[str, Any] = {
        f"SHADING_{_as_define(material.shading)}": True,
        f"REFLECTANCE_{_as_define(material.reflectance)}": True,
        "HAS_NORMALS": mesh.normals is not None,
        "HAS_UVS": mesh.uvs is not None,
        "HAS_UVS2": mesh.uvs2 is not None,
        "HAS_COLORS": mesh.colors is not None,
        "HAS_TANGENTS": drawable.layout.tangent_set is not None,
        "HAS_PATTERN": bool(patterns),
        "HAS_SOLID_PATTERN": any(pattern in SOLID_PATTERNS for pattern in patterns),
        "CUT_OUT": material.alpha_cutoff is not None,
        "TRANSLUCENT": material.translucent,
        "RECEIVES_SHADOW": material.receives_shadow,
        "COARSE": material.shading != "flat" and drawable.geometry.is_coarse,
        "ANISOTROPIC": material.anisotropy is not None,
        "MIRRORS": material.reflectivity > 0,
        "LINEAR": material.linear,
    }
    values: dict[str, Any] = {
        "mesh_center": floats(drawable.geometry.center),
        "alpha_cutoff": material.alpha_cutoff,
        "normal_scale": material.normal_scale,
        "bump_height": material.bump_height,
        "occlusion_strength": material.occlusion_strength,
        "anisotropy": material.anisotropy,
        "reflectivity": material.reflectivity,
    }
    for used in material.maps:
        defines[used.key.upper()] = _map_kind(used)
        values[f"{used.key}_image"] = textures.of_map(used, linear=material.linear)
        values[f"{used.key}_place.lookup"] = floats(used.lookup)
        values[f"{used.key}_place.colors"] = floats(used.colors)
    return shape_inputs(drawable) | Inputs(defines, values)


def _map_kind(used: Map) -> str:
    source = used.source.upper() if isinstance(used.source, str) else "PICTURE"
    coordinates = "MESH_POSITION" if used.source in SOLID_PATTERNS else ("UVS", "UVS2")[used.uv_set]
    smoothed, moved = used.filter in ("mipmap", "anisotropic"), used.lookup != _UNMOVED
    flags = f"{smoothed}, {moved}".lower()
    return f"MapKind({source}, {coordinates}, ivec2({', '.join(used.wrap).upper()}), {flags})"
