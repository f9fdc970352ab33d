"""A texture as a material uses it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from renderer.drawlist.bleed import CLEAR
from renderer.drawlist.geometry import Geometry
from renderer.errors import warn
from renderer.formats.files import Files
from renderer.formats.images.reading import pixels_of
from renderer.scene import Texture
from renderer.scene.color import to_linear
from renderer.scene.pixels import Pixels
from renderer.scene.texture import SOLID_PATTERNS

_COLOR_MAPS = ("texture", "ambient_map", "specular_map", "emission_map", "specular_color_map", "sheen_map")
FRAMED_MAPS = "normal_map", "direction_map", "clearcoat_normal_map"  # they need tangents


@dataclass(frozen=True)
class Map:
    key: str
    source: Pixels | str  # a picture, or a pattern's name
    decoded: bool  # its colours are converted from sRGB
    colors: tuple[float, ...]  # a pattern's two
    lookup: tuple[float, ...]  # three rows of four, from UV or position to the place looked up
    wrap: tuple[str, str]
    filter: str
    uv_set: int
    has_holes: bool = False  # the colours of its clear texels must not show
    mask: Pixels | None = None  # an opacity map that makes such texels


def map_of(key: str, texture: Texture, files: Files, *, linear: bool) -> Map:
    decoded = key in _COLOR_MAPS and linear
    colors = to_linear(texture.colors) if decoded else np.array(texture.colors)
    scale, offset = (
        np.append(value, rest)[:3] if isinstance(value, tuple) else np.full(3, value)
        for value, rest in [(texture.scale, 1), (texture.offset, 0)]
    )
    sine, cosine = math.sin(math.radians(texture.rotation)), math.cos(math.radians(texture.rotation))
    lookup = np.column_stack([np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]) * scale, offset])
    wrap_u, wrap_v = (texture.wrap,) * 2 if isinstance(texture.wrap, str) else texture.wrap
    source = texture.pattern or pixels_of(texture, files)
    if isinstance(source, Pixels) and key not in ("emission_map", "bump_map") and source.looks_unscaled:
        warn(f"{key}: the picture holds floats far above 1; divide them by 255, or pass uint8")
    return Map(
        key,
        source,
        decoded,
        tuple(colors.flat),
        tuple(lookup.flat),
        (wrap_u, wrap_v),
        texture.filter,
        texture.uv_set,
    )


def can_lie_on(geometry: Geometry, key: str, texture: Texture, label: str) -> bool:
    wanted = "uvs2" if texture.uv_set else "uvs"
    needs_uvs = texture.pattern not in SOLID_PATTERNS or key in FRAMED_MAPS
    if needs_uvs and getattr(geometry.vertices, wanted) is None:
        warn(f'{label}: the "{key}" is left out, as the mesh has no UVs ("{wanted}") to place it; add some')
        return False
    return True


def with_holes(texture: Map, maps: tuple[Map, ...], cutoff: float | None) -> Map:
    if not isinstance(texture.source, Pixels) or (cutoff is not None and cutoff <= CLEAR):
        return texture
    placing = texture.lookup, texture.wrap, texture.uv_set
    masks = (
        each.source for each in maps if each.key == "opacity_map" and (each.lookup, each.wrap, each.uv_set) == placing
    )
    mask = next((source for source in masks if isinstance(source, Pixels)), None)
    return replace(texture, has_holes=texture.source.has_alpha or mask is not None, mask=mask)


def gives_alpha(used: Map) -> bool:
    return used.key == "opacity_map" or (
        used.key == "texture" and isinstance(used.source, Pixels) and used.source.has_alpha
    )
