"""A material with every default filled in: which shader draws it, with which maps."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from renderer.drawlist.coatings import COATING_MAPS, NO_COATINGS, Coatings, coatings_of
from renderer.drawlist.geometry import Geometry, Layout
from renderer.drawlist.maps import FRAMED_MAPS, Map, can_lie_on, gives_alpha, map_of, with_holes
from renderer.errors import warn
from renderer.formats.files import Files
from renderer.formats.models.parts import IS_FILES_DEFAULT, IS_LINEAR, SPECULAR_IS_F0, WHEN_TRACED
from renderer.formats.scene_file import files_of
from renderer.geometry.vertices import ATTRIBUTES
from renderer.scene import Material, Scene
from renderer.scene.material import MAP_KEYS
from renderer.scene.node import given_keys
from renderer.scene.root import WITH_PATCHES
from renderer.scene.values import Triple, grey

_PER_PIXEL_MAPS = {"normal_map", "bump_map", "metallic_roughness_map", "direction_map", "shininess_map", *COATING_MAPS}
_UNUSED_MAPS = {
    "phong": {"metallic_roughness_map", "direction_map"},
    "blinn-phong": {"metallic_roughness_map", "direction_map"},
    "cook-torrance": {"shininess_map", "direction_map"},
    "ggx": {"shininess_map", "specular_map"},
}
_MISSING_SHADINGS = {"local": (), "ray-tracing": ("fast-phong",)}  # and for the rest, Gouraud too
_FEWEST_POINTS_OF_A_SURFACE = 200
_WIRE = Material(unlit=True)
_UNLIT_MAPS = {"texture", "opacity_map", "emission_map", "transmission_map"}


class Glass(NamedTuple):
    transmission: float
    is_thin: bool
    absorption: Triple


class Scattering(NamedTuple):
    reduced: Triple
    absorption: Triple


@dataclass(frozen=True)
class MaterialState:
    """What instances must have in common to share a draw call."""

    shading: str  # or "unlit", or "replace"
    reflectance: str
    maps: tuple[Map, ...]
    two_sided: bool
    alpha_cutoff: float | None
    translucent: bool  # what lies behind shows through it, by its alpha or as it is glass
    receives_shadow: bool
    normal_scale: tuple[float, float]
    bump_height: float
    occlusion_strength: float
    anisotropy: tuple[float, float] | None  # strength, and angle in radians
    reflectivity: float
    ior: float
    glass: Glass | None
    specular_is_f0: bool
    estimates_normals: bool
    linear: bool  # its colours, and the mesh's, are decoded from sRGB
    has_patches: bool  # it takes light from a radiosity solution
    scattering: Scattering | None
    width: float | None  # of points or lines, in pixels
    has_wireframe: bool
    is_holdout: bool
    coatings: Coatings

    @property
    def uses_alpha(self) -> bool:
        return self.translucent or self.alpha_cutoff is not None

    @property
    def scatters(self) -> bool:
        return self.scattering is not None

    @property
    def may_be_divided(self) -> bool:
        """Adaptively. Patches belong to the mesh's own triangles."""
        return self.shading in ("flat", "gouraud") and not (self.has_patches or self.scatters)

    def adapted(self, geometry: Geometry) -> Geometry:
        """Where both sides show, the normals say which is the front. Otherwise the winding does."""
        if self.estimates_normals:
            return geometry.with_estimated_normals
        return (geometry.wound_as_its_normals if self.two_sided else None) or geometry

    @property
    def layout(self) -> Layout:
        framed = [used.uv_set for used in self.maps if used.key in FRAMED_MAPS]
        return Layout(
            {"flat": "flat", "fast-phong": "smooth"}.get(
                self.shading, "smooth" if self.has_patches or self.scatters else None
            ),
            next(iter(framed), 0 if self.anisotropy else None),
            self.width is not None,
        )


class Use(NamedTuple):
    """A material, with all else that its state depends on."""

    material: Material
    geometry: Geometry
    label: str
    receives: bool
    in_model: bool
    is_holdout: bool = False


@dataclass(frozen=True)
class MaterialSettings:
    """All that materials take from the scene as a whole.

    They are resolved from this and never see the `Scene`. So a key that matters to them must be a field here, and
    comparing two of these tells whether what was resolved still holds.
    """

    illumination: str
    shading: str
    reflectance: str
    replaces_models_reflectance: bool
    color_space: str | None  # None if the scene leaves it to the materials
    shows_emission: bool
    has_environment: bool
    has_lights: bool
    files: Files
    # Nodes compare by value, but it is a particular node whose edits are watched. So their ids are compared.
    override: Material | None = field(compare=False)
    named: dict[str, Material] = field(compare=False)
    identities: tuple[object, ...]
    is_all_linear: bool = field(default=False, compare=False)  # follows from the materials; see `world_of`

    @classmethod
    def of(cls, scene: Scene) -> Self:
        return cls(
            scene.illumination,
            scene.shading,
            scene.reflectance,
            "reflectance" in given_keys(scene),
            scene.color_space if "color_space" in given_keys(scene) else None,
            "emission" in scene.terms,
            scene.environment is not None,
            bool(scene.lights),
            files_of(scene),
            scene.override,
            dict(scene.materials),
            (id(scene.override), *scene.materials, *map(id, scene.materials.values())),
        )

    def is_linear(self, material: Material) -> bool:
        return self.color_space == "linear" if self.color_space else self.is_all_linear or bool(IS_LINEAR.of(material))


def traits_of(geometry: Geometry) -> tuple[object, ...]:
    """All that `final_keys` and `material_state` read of it."""
    mesh = geometry.vertices
    return mesh.indices.shape, geometry.has_alpha, *(getattr(mesh, key) is None for key in ATTRIBUTES)


def final_keys(use: Use, settings: MaterialSettings) -> dict[str, Any]:
    """The material's keys, with the scene's `override` applied."""
    keys = dict(use.material.__dict__)
    if use.geometry.vertices.colors is not None and "diffuse" not in given_keys(use.material):
        keys["diffuse"] = grey(1.0)  # the default grey would dull the mesh's colours
    if settings.illumination != "local" and (traced := WHEN_TRACED.of(use.material)):
        keys |= {key: new for key, (as_read, new) in traced.items() if getattr(use.material, key) == as_read}
    keys["ambient"] = keys["ambient"] or keys["diffuse"]
    if use.in_model and settings.replaces_models_reflectance:
        keys["reflectance"] = None
    if (override := settings.override) is not None:
        keys |= {key: getattr(override, key) for key in given_keys(override)}
    if use.is_holdout:
        keys |= {"shading": "phong", "transmission": 0, "reflectivity": 0, "wireframe": None, "scattering": grey(0.0)}
    if use.geometry.is_wireframe:
        keys = vars(_WIRE) | {"diffuse": keys["wireframe"] or grey(0.0), "line_width": keys["line_width"]}
    return keys


def material_state(keys: dict[str, Any], use: Use, settings: MaterialSettings) -> MaterialState:
    """`keys` are those of `final_keys`."""
    geometry, label, mesh = use.geometry, use.label, use.geometry.vertices
    shading, reflectance = keys["shading"] or settings.shading, keys["reflectance"] or settings.reflectance
    is_bare_cloud = _is_bare_cloud(use, settings) and not keys["unlit"] and keys["texture"] is None
    if geometry.vertices_per_primitive < 3:
        shading = "unlit" if mesh.normals is None and not is_bare_cloud else "phong"
    linear = settings.is_linear(use.material)
    textures = {key: keys[key] for key in MAP_KEYS if keys[key] is not None}
    textures = {key: texture for key, texture in textures.items() if can_lie_on(geometry, key, texture, label)}
    if keys["texture_mode"] == "replace" and "texture" in textures:
        shading = "replace"
    elif keys["unlit"]:
        shading = "unlit"

    if shading in _MISSING_SHADINGS.get(settings.illumination, ("fast-phong", "gouraud")):
        warn(f"{settings.illumination} has no {shading} shading, and uses phong")
        shading = "phong"

    specular_is_f0 = reflectance == "ggx" and bool(SPECULAR_IS_F0.of(use.material))
    used = textures.keys() - (_UNUSED_MAPS[reflectance] - ({"specular_map"} if specular_is_f0 else set()))
    if shading != "phong" or geometry.vertices_per_primitive < 3:
        used = used & _UNLIT_MAPS if shading in ("unlit", "replace") else used - _PER_PIXEL_MAPS
    glass = _glass(keys, label)
    used -= set() if glass else {"transmission_map"}
    coatings = _coatings(keys, use, settings, reflectance if shading not in ("unlit", "replace") else None)
    used -= {key for key, kind in COATING_MAPS.items() if kind not in coatings.kinds}
    anisotropic = reflectance == "ggx" and keys["anisotropy"] > 0 and geometry.vertices_per_primitive == 3
    if anisotropic and mesh.uvs is None and mesh.tangents is None:
        warn(f"{label}: anisotropy follows the UVs, and the mesh has none; it runs around the Y axis instead")
    if keys["reflectivity"] and not settings.has_environment and settings.illumination == "local":
        warn(f'{label}: "reflectivity" mirrors the "environment", and there is none; it shows the background')
    maps = tuple(
        map_of(key, texture, settings.files, linear=linear)
        for key, texture in textures.items()
        if key in used and (anisotropic or key != "direction_map")
    )

    maps = tuple(with_holes(each, maps, keys["alpha_cutoff"]) if each.key == "texture" else each for each in maps)
    has_alpha = keys["opacity"] < 1 or geometry.has_alpha or any(map(gives_alpha, maps))
    is_lit_surface = geometry.vertices_per_primitive == 3 and shading not in ("unlit", "replace")
    return MaterialState(
        shading,
        reflectance,
        maps,
        keys["two_sided"] or (glass is not None and not glass.is_thin),  # light leaves a solid through its backs
        keys["alpha_cutoff"] if has_alpha else None,
        (has_alpha and keys["alpha_cutoff"] is None and not use.is_holdout) or glass is not None,
        use.receives,
        (keys["normal_scale"], keys["normal_scale"] * (-1 if keys["flip_green"] else 1)),
        keys["bump_height"],
        keys["occlusion_strength"],
        (keys["anisotropy"], math.radians(keys["anisotropy_rotation"])) if anisotropic else None,
        keys["reflectivity"],
        keys["ior"],
        glass,
        specular_is_f0,
        is_bare_cloud,
        linear,
        is_lit_surface and settings.illumination in WITH_PATCHES,
        Scattering(keys["scattering"], keys["absorption"]) if is_lit_surface and any(keys["scattering"]) else None,
        (keys["point_size"], keys["line_width"], None)[geometry.vertices_per_primitive - 1],
        keys["wireframe"] is not None and geometry.vertices_per_primitive == 3,
        use.is_holdout,
        coatings,
    )


def _coatings(keys: dict[str, Any], use: Use, settings: MaterialSettings, reflectance: str | None) -> Coatings:
    coatings = coatings_of(keys, linear=settings.is_linear(use.material))
    if coatings.kinds and reflectance not in ("ggx", None):
        warn(f'{use.label}: coats, sheen, films and specular tints need "reflectance": "ggx", and are left out')
    if coatings.kinds and settings.illumination == "path-tracing" and keys["transmission"] and keys["roughness"] > 0.03:
        warn(f"{use.label}: paths through rough glass leave its coatings out; use ray-tracing, or a roughness of 0")
    return coatings if reflectance == "ggx" else NO_COATINGS


def _glass(keys: dict[str, Any], label: str) -> Glass | None:
    if not keys["transmission"]:
        return None
    if keys["thin"] and any(keys["absorption"]) and not any(keys["scattering"]):
        warn(f'{label}: "thin" glass has no inside, so its "absorption" is left out; tint it with "diffuse"')
    return Glass(keys["transmission"], keys["thin"], grey(0.0) if keys["thin"] else keys["absorption"])


def _is_bare_cloud(use: Use, settings: MaterialSettings) -> bool:
    """Nobody has chosen its colours, and unlit it would be one grey blot."""
    mesh, given = use.geometry.vertices, given_keys(use.material) | given_keys(settings.override or use.material)
    is_cloud = use.geometry.vertices_per_primitive == 1 and len(mesh.indices) >= _FEWEST_POINTS_OF_A_SURFACE
    has_color = "diffuse" in given and not IS_FILES_DEFAULT.of(use.material)
    return is_cloud and mesh.normals is None and mesh.colors is None and settings.has_lights and not has_color
