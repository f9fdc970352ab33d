"""What the rasteriser knows of a material from defines and uniforms, as a record for `trace/material.glsl`."""

from collections.abc import Callable
from typing import get_args

import numpy as np

from renderer.drawlist.maps import Map
from renderer.drawlist.materials import Glass, MaterialState
from renderer.drawlist.trace.table import bits
from renderer.geometry.arrays import Array
from renderer.scene.material import Reflectance
from renderer.scene.texture import SOLID_PATTERNS

# In the order of the shaders' constants.
_SHADINGS = "phong", "flat", "gouraud", "unlit", "replace"
_SOURCES = "picture", "checker", "stripes", "disc", "noise", "wood", "marble"
_WRAPS = "repeat", "clamp", "mirror"

_HEAD, _MAP = 11, 7  # texels
_NO_GLASS = Glass(0, False, (0, 0, 0))


def map_places(materials: list[MaterialState]) -> dict[str, int]:
    """Where in each record a map lies. There is room for those that any of the materials has."""
    keys = sorted({used.key for material in materials for used in material.maps})
    return {key: _HEAD + _MAP * number for number, key in enumerate(keys)}


def material_record(material: MaterialState, places: dict[str, int], picture_of: Callable[[Map], int]) -> Array:
    glass, cutoff = material.glass or _NO_GLASS, material.alpha_cutoff
    switches = (
        glass.is_thin,
        material.specular_is_f0,
        material.anisotropy is not None,
        material.linear,
        material.is_holdout,
    )
    record = np.zeros((_HEAD + _MAP * len(places), 4), np.int32)
    record[0, 0] = get_args(Reflectance).index(material.reflectance)
    record[0, 1] = _SHADINGS.index(material.shading.removeprefix("fast-"))
    record[0, 2] = sum(switch << bit for bit, switch in enumerate(switches))
    record[1:_HEAD] = bits(
        [
            (material.reflectivity, glass.transmission, material.ior, -1 if cutoff is None else cutoff),
            (*glass.absorption, 0),
            (*(material.anisotropy or (0, 0)), *material.normal_scale),
            (material.bump_height, material.occlusion_strength, 0, 0),
            *((*coefficients, 0) for coefficients in material.scattering or [(0, 0, 0)] * 2),
            *np.reshape(material.coatings.numbers, (4, 4)),
        ]
    )
    record[list(places.values()), 1] = -1  # no map
    for used in material.maps:
        if used.key in places:
            record[places[used.key] :][:_MAP] = _map_record(used, picture_of)
    return record


def _map_record(used: Map, picture_of: Callable[[Map], int]) -> Array:
    pattern = used.source if isinstance(used.source, str) else None
    kind = [
        (
            0 if pattern else picture_of(used),
            _SOURCES.index(pattern or "picture"),
            2 if pattern in SOLID_PATTERNS else used.uv_set,
            0,
        ),
        (*map(_WRAPS.index, used.wrap), used.filter not in ("nearest", "linear"), 0),
    ]
    colors = np.pad(np.reshape(used.colors, (2, 3)), [(0, 0), (0, 1)])
    return np.vstack([kind, bits(np.reshape(used.lookup, (3, 4))), bits(colors)])
