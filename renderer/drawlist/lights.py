"""Lights in world space."""

import math
from dataclasses import dataclass

import numpy as np

from renderer.drawlist.frustum import Frustum
from renderer.errors import SceneError, warn
from renderer.geometry.arrays import Array, unit
from renderer.scene import DirectionalLight, Light, Scene, SpotLight
from renderer.scene.color import to_linear
from renderer.scene.lights import check_light_counts
from renderer.scene.problems import shown
from renderer.scene.root import TRACED

POLYGON_SHADOWS = "scan-line", "object-precision"
HARD_SHADOWS = "volume", "planar", *POLYGON_SHADOWS
SHADOW_ORDER = "map", "soft", *HARD_SHADOWS, "ray", "none"  # the shaders want lights in this order


@dataclass(frozen=True, eq=False)
class Emitter:
    """Where a light is and what shape it has, which is all that its shadows depend on."""

    position: Array | None  # None for a directional light
    direction: Array  # the way it shines
    cutoff: float  # the half-angle of its cone, up to 180
    softness: float  # a lamp's radius, or the tangent of a directional light's spread

    def homogeneous(self, origin: Array) -> Array:
        """Where it is, measured from `origin`; w is 0 if it is infinitely far."""
        return np.append(-self.direction, 0) if self.position is None else np.append(self.position - origin, 1)


@dataclass(frozen=True, eq=False)
class PlacedLight:
    index: int  # in the scene's list
    source: Light
    emitter: Emitter
    colors: Array  # rows La, Ld, Ls, as written
    shadow: str  # one of SHADOW_ORDER

    @property
    def label(self) -> str:
        return f"lights[{self.index}]"

    def row(self, origin: Array) -> list[float]:
        """Three vectors, as `lib/scene_lights.glsl` reads them."""
        light, cone = self.source, [-1.0, -1.0, 0.0]
        if isinstance(light, SpotLight):
            inner = light.cutoff if light.inner_cutoff is None else light.inner_cutoff
            cone = [math.cos(math.radians(light.cutoff)), math.cos(math.radians(inner)), light.exponent]
        attenuation = (1.0, 0.0, 0.0) if isinstance(light, DirectionalLight) else light.attenuation
        return [*self.emitter.homogeneous(origin)[:3], cone[0], *self.emitter.direction, cone[1], *attenuation, cone[2]]


def light_colors(light: Light, scene: Scene, *, linear: bool) -> Array:
    """Rows La, Ld and Ls."""
    colors = np.array([light.ambient, light.color, light.specular or light.color])
    shown_terms = [[light.intensity * (term in scene.terms)] for term in ("ambient", "diffuse", "specular")]
    return np.asarray((to_linear(colors) if linear else colors) * shown_terms)


def ambient_color(scene: Scene, *, linear: bool) -> Array:
    return np.asarray((to_linear(scene.ambient) if linear else np.array(scene.ambient)) * ("ambient" in scene.terms))


def place_lights(scene: Scene, camera: Frustum, *, anything_casts: bool) -> list[PlacedLight]:
    for light in scene.lights:
        if not isinstance(light, Light):
            raise SceneError(f"lights: holds {shown(light)}; use DirectionalLight, PointLight or SpotLight")
    check_light_counts(scene.lights)
    placed = [_place(index, light, scene, camera, anything_casts) for index, light in enumerate(scene.lights)]
    return sorted(placed, key=lambda light: SHADOW_ORDER.index(light.shadow))


def _place(index: int, light: Light, scene: Scene, camera: Frustum, anything_casts: bool) -> PlacedLight:
    position = None if isinstance(light, DirectionalLight) else np.array(light.position)
    direction = np.array(getattr(light, "direction", (0.0, -1.0, 0.0)))
    if isinstance(light, SpotLight) and light.target is not None:
        direction = np.subtract(light.target, light.position)
    if light.follow_camera:
        direction = direction @ camera.rotation
        position = None if position is None else camera.eye + position @ camera.rotation

    colors = light_colors(light, scene, linear=False)
    softness = math.tan(math.radians(light.spread)) if isinstance(light, DirectionalLight) else light.radius
    shadow: str = "ray" if scene.illumination in TRACED and light.shadow != "none" else light.shadow
    if softness and shadow in HARD_SHADOWS:
        fix = 'use "shadow": "map"'
        warn(f"lights[{index}]: {shadow} shadows have no penumbra, so the light's size is left out; {fix}")
    if not anything_casts or not colors[1:].any():
        shadow = "none"
    shadow = "soft" if shadow == "map" and softness else shadow
    cutoff = light.cutoff if isinstance(light, SpotLight) else 180.0
    return PlacedLight(index, light, Emitter(position, unit(direction), cutoff, softness), colors, shadow)
