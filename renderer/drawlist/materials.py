"""A material with every default filled in, split into what picks a shader and what may differ between instances."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from renderer.drawlist.geometry import Geometry, Layout
from renderer.errors import SceneError, warn
from renderer.formats.images.reading import pixels_of
from renderer.formats.scene_file import files_of
from renderer.geometry.arrays import Array
from renderer.scene import Material, Scene, Texture
from renderer.scene.color import to_linear
from renderer.scene.material import MAP_KEYS
from renderer.scene.node import given_keys
from renderer.scene.objects import unknown_material
from renderer.scene.pixels import Pixels
from renderer.scene.problems import shown
from renderer.scene.texture import SOLID_PATTERNS

_COLOR_MAPS = ("texture", "ambient_map", "specular_map", "emission_map")
_PER_PIXEL_MAPS = {"normal_map", "bump_map", "metallic_roughness_map", "direction_map", "shininess_map"}
_UNUSED_MAPS = {
    "phong": {"metallic_roughness_map", "direction_map"},
    "blinn-phong": {"metallic_roughness_map", "direction_map"},
    "cook-torrance": {"shininess_map", "direction_map"},
    "ggx": {"shininess_map", "specular_map"},
}
_UNLIT_MAPS = {"texture", "opacity_map", "emission_map"}
_DEFAULT_MATERIAL = Material()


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


@dataclass(frozen=True)
class MaterialState:
    shading: str  # or "unlit", or "replace"
    reflectance: str
    maps: tuple[Map, ...]
    two_sided: bool
    alpha_cutoff: float | None
    translucent: bool
    receives_shadow: bool
    normal_scale: tuple[float, float]
    bump_height: float
    occlusion_strength: float
    anisotropy: tuple[float, float] | None  # strength, and angle in radians
    reflectivity: float

    @property
    def uses_alpha(self) -> bool:
        return self.translucent or self.alpha_cutoff is not None

    @property
    def layout(self) -> Layout:
        framed = [used.uv_set for used in self.maps if used.key in ("normal_map", "direction_map")]
        return Layout(
            {"flat": "flat", "fast-phong": "smooth"}.get(self.shading),
            next(iter(framed), 0 if self.anisotropy else None),
        )


class Use(NamedTuple):
    """A material, with all else that its state depends on."""

    material: Material
    geometry: Geometry
    label: str
    receives: bool
    in_model: bool


class MaterialResolver:
    """Resolves the materials of one scene."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        override = scene.override
        self._forced = {} if override is None else {key: getattr(override, key) for key in given_keys(override)}
        self._rows: list[tuple[float, ...]] = []
        self._known: dict[Any, tuple[MaterialState, int]] = {}
        self.read: list[Material | Texture] = [] if override is None else [override]  # beside the uses' materials
        self.uses: list[tuple[Use, MaterialState]] = []  # one for each row

    def material(self, given: Material | str | None, label: str) -> Material:
        return self._named(given, label) if isinstance(given, str) else given or _DEFAULT_MATERIAL

    def resolve(self, use: Use) -> tuple[MaterialState, int]:
        """The state, and the number of the row that holds the colours."""
        material, geometry, label, receives, in_model = use
        key = id(material), geometry, receives, in_model
        if key not in self._known:
            keys = {**material.__dict__, "ambient": material.ambient or material.diffuse}
            if in_model and "reflectance" in given_keys(self._scene):
                keys["reflectance"] = None
            keys |= self._forced
            self._known[key] = self._state(keys, geometry, label, receives), len(self._rows)
            self._rows.append(_row(keys))
            self.uses.append((use, self._known[key][0]))
        return self._known[key]

    def rows(self) -> Array:
        """Four vectors for each material, as `lib/material.glsl` reads them."""
        table = np.array(self._rows).reshape(-1, 17)
        rows = table[:, :16].reshape(-1, 4, 4)
        if self._scene.color_space == "linear":
            rows[..., :3] = to_linear(rows[..., :3])
        rows[:, 3, :3] *= table[:, 16:] * ("emission" in self._scene.terms)
        return rows.reshape(-1, 16).astype(np.float32)

    def _named(self, name: str, label: str) -> Material:
        if name not in self._scene.materials:
            raise SceneError(f"{label}.material: {unknown_material(name, self._scene.materials)}")
        if not isinstance(material := self._scene.materials[name], Material):
            raise SceneError(f"materials.{name}: holds {shown(material)}; wrap it in Material(...)")
        return material

    def _state(self, keys: dict[str, Any], geometry: Geometry, label: str, receives: bool) -> MaterialState:
        mesh = geometry.vertices
        shading, reflectance = keys["shading"] or self._scene.shading, keys["reflectance"] or self._scene.reflectance
        if geometry.vertices_per_primitive < 3:
            shading = "unlit" if mesh.normals is None else "phong"
        textures = {key: keys[key] for key in MAP_KEYS if keys[key] is not None}
        self.read += textures.values()
        textures = {key: texture for key, texture in textures.items() if _can_lie_on(geometry, key, texture, label)}
        if keys["texture_mode"] == "replace" and "texture" in textures:
            shading = "replace"
        elif keys["unlit"]:
            shading = "unlit"

        used = textures.keys() - _UNUSED_MAPS[reflectance]
        if shading != "phong" or geometry.vertices_per_primitive < 3:
            used = used & _UNLIT_MAPS if shading in ("unlit", "replace") else used - _PER_PIXEL_MAPS
        anisotropic = reflectance == "ggx" and keys["anisotropy"] > 0 and geometry.vertices_per_primitive == 3
        if anisotropic and mesh.uvs is None and mesh.tangents is None:
            warn(f"{label}: anisotropy follows the UVs, and the mesh has none; it runs around the Y axis instead")
        if keys["reflectivity"] and self._scene.environment is None:
            warn(f'{label}: "reflectivity" mirrors the "environment", and there is none; it shows the background')
        maps = tuple(
            self._map(key, texture)
            for key, texture in textures.items()
            if key in used and (anisotropic or key != "direction_map")
        )

        has_alpha = keys["opacity"] < 1 or geometry.has_alpha or any(map(_gives_alpha, maps))
        return MaterialState(
            shading,
            reflectance,
            maps,
            keys["two_sided"],
            keys["alpha_cutoff"] if has_alpha else None,
            has_alpha and keys["alpha_cutoff"] is None,
            receives,
            (keys["normal_scale"], keys["normal_scale"] * (-1 if keys["flip_green"] else 1)),
            keys["bump_height"],
            keys["occlusion_strength"],
            (keys["anisotropy"], math.radians(keys["anisotropy_rotation"])) if anisotropic else None,
            keys["reflectivity"],
        )

    def _map(self, key: str, texture: Texture) -> Map:
        decoded = key in _COLOR_MAPS and self._scene.color_space == "linear"
        colors = to_linear(texture.colors) if decoded else np.array(texture.colors)
        scale, offset = (
            np.append(value, rest)[:3] if isinstance(value, tuple) else np.full(3, value)
            for value, rest in [(texture.scale, 1), (texture.offset, 0)]
        )
        sine, cosine = math.sin(math.radians(texture.rotation)), math.cos(math.radians(texture.rotation))
        lookup = np.column_stack([np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]) * scale, offset])
        wrap_u, wrap_v = (texture.wrap,) * 2 if isinstance(texture.wrap, str) else texture.wrap
        source = texture.pattern or pixels_of(texture, files_of(self._scene))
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


def _row(keys: dict[str, Any]) -> tuple[float, ...]:
    return (
        *(*keys["diffuse"], keys["opacity"]),
        *(*(keys["ambient"] or keys["diffuse"]), keys["shininess"]),
        *(*keys["specular"], keys["roughness"]),
        *(*keys["emission"], keys["metallic"]),
        keys["emission_strength"],
    )


def _can_lie_on(geometry: Geometry, key: str, texture: Texture, label: str) -> bool:
    wanted = "uvs2" if texture.uv_set else "uvs"
    needs_uvs = texture.pattern not in SOLID_PATTERNS or key in ("normal_map", "direction_map")
    if needs_uvs and getattr(geometry.vertices, wanted) is None:
        warn(f'{label}: the "{key}" is left out, as the mesh has no UVs ("{wanted}") to place it; add some')
        return False
    return True


def _gives_alpha(used: Map) -> bool:
    return used.key == "opacity_map" or (
        used.key == "texture" and isinstance(used.source, Pixels) and used.source.has_alpha
    )
