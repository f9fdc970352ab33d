"""The scene's lights, environment and colour settings, as the shaders take them."""

from functools import lru_cache

import numpy as np

from renderer.drawlist import DrawList, environment
from renderer.drawlist.lights import PlacedLight, ambient_color, light_colors
from renderer.formats.models.rig import CARRIER
from renderer.gpu.device import Device
from renderer.gpu.glsl import Define, Loop
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.resources.textures import environment_colors
from renderer.scene.color import LUMINANCE
from renderer.scene.lights import has_default_rig
from renderer.scene.pixels import Pixels

MOST_UNROLLED = 16
MOST_SOFT_UNROLLED = 2  # llvmpipe takes minutes to compile four copies of their loops


def shadow_counts(lights: list[PlacedLight]) -> tuple[int, int, int]:
    """How many have sharp maps; how many have maps; how many have any shadows."""
    methods = [light.shadow for light in lights]
    return methods.count("map"), methods.count("map") + methods.count("soft"), len(lights) - methods.count("none")


def color_inputs(device: Device, drawlist: DrawList, *, linear: bool, only: PlacedLight | None = None) -> Inputs:
    """All that depends on the colour space. With `only`, all other lights are black."""
    colors = np.zeros((max(len(drawlist.lights), 1), 3, 4))
    for index, light in enumerate(drawlist.lights):
        if only in (None, light):
            colors[index, :, :3] = light_colors(light.source, drawlist.scene, linear=True) if linear else light.colors
        colors[index, 1, 3] = light.emitter.softness
        colors[index, 2, 3] = 1 / (getattr(light.source, "range", None) or np.inf)
    values = {
        "ColorBlock": device.stream("linear light colors" if linear else "light colors", colors),
        "global_ambient": floats(ambient_color(drawlist.scene, linear=linear)),
    }
    if drawlist.catches_shadows:
        values["sky_luminance"] = _sky_luminance(device, drawlist, linear)
    return Inputs({"DISPLAY_PICTURE": linear and not drawlist.linear}, values) | _environment_inputs(
        device, drawlist, linear
    )


def lighting_inputs(device: Device, drawlist: DrawList) -> Inputs:
    scene, lights = drawlist.scene, drawlist.lights
    sharp, mapped, shadowed = shadow_counts(lights)
    places = np.array(
        [light.row(drawlist.view.frustum.eye) for light in lights] or [[0] * 12]
    )  # GLSL has no empty arrays
    # Unrolled, a light's type is a constant, and its numbers are read once and not for every pixel.
    with_shadows = (
        (range(sharp), MOST_UNROLLED),
        (range(sharp, mapped), MOST_SOFT_UNROLLED),
        (range(mapped, shadowed), MOST_UNROLLED),
    )
    without = ((range(shadowed, len(lights)), MOST_UNROLLED),)
    defines: dict[str, Define] = {
        "LIGHTS": len(places),
        "LIGHT_TYPES": tuple(light.source.type.upper() for light in lights) or "POINT",
        "LIGHTS_HAVE_AMBIENT": any(light.colors[0].any() for light in lights),
        "LIGHTS_HAVE_OWN_SPECULAR": any((light.colors[1] != light.colors[2]).any() for light in lights),
        "LIGHTS_HAVE_RANGE": any(getattr(light.source, "range", None) for light in lights),
        "SHARP_MAP_LIGHTS": sharp,
        "MAP_LIGHTS": mapped,
        "MASK_LIGHTS": shadowed - sum(light.shadow == "ray" for light in lights),
        "SHADOWED_LIGHTS": shadowed,
        "FOR_SHADOWED_LIGHTS": Loop(with_shadows),
        "FOR_UNSHADOWED_LIGHTS": Loop(without),
        "FOR_EACH_LIGHT": Loop(with_shadows + without),
        "TONE_MAPPING": scene.tone_mapping != "none",
        "EXPOSED": scene.exposure != 1,
        "DITHER": scene.dither,
    }
    values = {"PlaceBlock": device.stream("light places", places), "exposure": scene.exposure}
    return Inputs(defines, values) | color_inputs(device, drawlist, linear=drawlist.linear)


def with_both_spaces(given: Inputs, device: Device, drawlist: DrawList) -> Inputs:
    """For rays, which may meet materials of either colour space: the sky is linear, and the lights are in both."""
    if not given.defines["MIXED_SPACES"]:
        return given
    linear = color_inputs(device, drawlist, linear=True).values
    kept = {name: given.values[name] for name in ("ColorBlock", "global_ambient")}
    return given | Inputs(values={**linear, **kept, "LinearColorBlock": linear["ColorBlock"]})


def surroundings_of(drawlist: DrawList) -> Pixels | None:
    """The environment, or else a studio. That comes with the default lights, and with a coated model's own."""
    lights, materials = drawlist.scene.lights, drawlist.materials
    has_studio = has_default_rig(lights) and any(each.reflectance == "ggx" for each in materials)
    has_studio = has_studio or (any(map(CARRIER.of, lights)) and any(each.coatings.kinds for each in materials))
    return drawlist.environment or (environment.studio() if has_studio else None)


def _sky_luminance(device: Device, drawlist: DrawList, linear: bool) -> float:
    """What a floor gets from all around. The environment counts where it lights anything."""
    light, pixels = ambient_color(drawlist.scene, linear=linear), surroundings_of(drawlist)
    is_lighting = drawlist.bounces_light or any(each.reflectance == "ggx" for each in drawlist.materials)
    if pixels is not None and is_lighting and not drawlist.aims_at_environment:
        light = light + device.textures.once(
            pixels, ("from above", linear), lambda: environment.from_above(environment_colors(pixels, linear))
        )
    return float(light @ LUMINANCE)


def _environment_inputs(device: Device, drawlist: DrawList, linear: bool) -> Inputs:
    textures, scene, materials, pixels = device.textures, drawlist.scene, drawlist.materials, surroundings_of(drawlist)
    has_ggx = any(material.reflectance == "ggx" for material in materials)
    lights_ggx, blurs = has_ggx and pixels is not None, pixels is None and drawlist.has_patches
    if pixels is None and any(material.reflectivity or material.glass for material in materials):
        pixels = _plain_environment(drawlist.background_color)
    values: dict[str, object] = {}
    if pixels is not None:
        values["environment_image"] = textures.environment(pixels, linear=linear)
    if pixels is not None and lights_ggx:
        values["environment_layers"] = textures.environment_layers(pixels, linear=linear)
    if has_ggx and (lights_ggx or drawlist.has_patches or drawlist.has_sheen):
        values["reflectance_table"] = textures.reflectance_table(for_rays=False, with_sheen=drawlist.has_sheen)
    if lights_ggx or drawlist.has_patches:
        values["environment_terms"] = floats([term in scene.terms for term in ("diffuse", "specular")])
    return Inputs({"ENVIRONMENT_LIGHTS": lights_ggx, "BLURRED_MIRRORS": blurs}, values)


@lru_cache(1)
def _plain_environment(color: tuple[float, ...]) -> Pixels:
    return Pixels(np.array([[color]], np.float32), "background")
