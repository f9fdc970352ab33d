"""How a surface answers light."""

from contextlib import suppress
from typing import Annotated, Any, Literal

import numpy as np

from renderer.errors import SceneError
from renderer.scene.keys import Reads, Then, without_none
from renderer.scene.node import Node, keys_of
from renderer.scene.texture import Texture
from renderer.scene.values import (
    Coefficients,
    Color,
    Flag,
    Fraction,
    Name,
    NotNegative,
    Number,
    Triple,
    between,
    grey,
    list_schema,
    one_or,
    read_coefficients,
    read_color,
    word_from,
)

Shading = Literal["flat", "gouraud", "phong", "fast-phong"]
Reflectance = Literal["phong", "blinn-phong", "cook-torrance", "ggx"]
TextureMode = Literal["modulate", "replace"]


_TINT_SCHEMA = {
    "anyOf": [{"type": "number", "minimum": 0}, list_schema({"type": "number", "minimum": 0}, 3), {"type": "string"}]
}
_STRONGEST_TINT = 16  # a colour from 0 to 255 is far above this


def _read_tint(value: Any) -> Triple:
    with suppress(SceneError):
        if 1 < max(parts := read_coefficients(value)) <= _STRONGEST_TINT:
            return parts
    return read_color(value)


def _not_negative(value: float | tuple[float, ...]) -> float | tuple[float, ...]:
    if np.min(value) < 0:
        raise SceneError(f"must be at least 0, not {np.min(value):g}")
    return value


class Material(Node):
    """The colours, maps and formulas of a surface."""

    name: Name | None = None
    """Names the material in the probe and in warnings."""
    diffuse: Color = grey(0.8)
    """kd; the base colour under `ggx`. On a mesh with colours it is 1 by default."""
    ambient: Color | None = None
    """ka. By default, `diffuse`."""
    specular: Color = grey(0.2)
    """ks; the reflectance head-on under `cook-torrance`. `ggx` does not use it."""
    emission: Color = grey(0.0)
    """ke. It lights other things only under path tracing, radiosity and the hybrid."""
    emission_strength: NotNegative = 1.0
    """Multiplies ke, for a glow brighter than white."""
    shininess: NotNegative = 32.0
    """n, the highlight's exponent under `phong` and `blinn-phong`."""
    shading: Annotated[Shading, word_from(Shading)] | None = None
    """By default, the scene's."""
    reflectance: Annotated[Reflectance, word_from(Reflectance)] | None = None
    """By default, the scene's."""
    unlit: Flag = False
    """Shows `diffuse` times the texture and vertex colour, whatever the light."""
    two_sided: Flag = True
    """The back is lit with the normal reversed. If false, the back is hidden."""
    opacity: Fraction = 1.0
    """Alpha is this times the texture's and the vertices' alpha."""
    alpha_cutoff: Fraction | None = None
    """Makes a cut-out: solid where alpha is at least this, and a hole elsewhere."""
    point_size: Annotated[float, between(0, 1024, ends="(]")] | None = None
    """Points are discs this many pixels across. By default they are squares, sized so that a cloud closes up."""
    line_width: Annotated[float, between(0, 1024, ends="(]")] | None = None
    """Lines are this many pixels wide, with round ends. By default they take one pixel."""
    wireframe: Color | None = None
    """The faces' edges are drawn over them in this colour, `line_width` wide."""
    texture: Texture | None = None
    """T, which colours the ambient and diffuse terms, and a `ggx` metal's highlight."""
    texture_mode: Annotated[TextureMode, word_from(TextureMode)] = "modulate"
    """`replace` shows the texture alone, unlit."""
    ambient_map: Texture | None = None
    """Takes the texture's place in the ambient terms."""
    specular_map: Texture | None = None
    """Multiplies ks."""
    shininess_map: Texture | None = None
    """Its luminance multiplies n."""
    emission_map: Texture | None = None
    """Multiplies ke."""
    opacity_map: Texture | None = None
    """Its luminance multiplies alpha."""
    normal_map: Texture | None = None
    """Normals in tangent space: red along +u, green along +v."""
    normal_scale: Number = 1.0
    """Multiplies the normal map's tilt."""
    flip_green: Flag = False
    """For normal maps made for Direct3D, whose green runs along -v."""
    bump_map: Texture | None = None
    """Shades as if the surface were raised along its normal by `bump_height` times the luminance."""
    bump_height: Number = 0.02
    """The height of white, in the mesh's own units."""
    roughness: Fraction = 0.5
    """For `cook-torrance` and `ggx`. The facets' slope is its square."""
    metallic: Fraction = 0.0
    """For `ggx`."""
    metallic_roughness_map: Texture | None = None
    """Green multiplies `roughness`, and blue `metallic`."""
    occlusion_map: Texture | None = None
    """Red multiplies the ambient and environment light."""
    occlusion_strength: Fraction = 1.0
    """How much of the occlusion map applies."""
    anisotropy: Fraction = 0.0
    """For `ggx`: stretches the highlight along the tangent."""
    anisotropy_rotation: Number = 0.0
    """Turns that direction from +u towards +v."""
    direction_map: Texture | None = None
    """Red and green give that direction in tangent space, and blue multiplies `anisotropy`."""
    reflectivity: Fraction = 0.0
    """How much of the colour is a mirror's: of the environment, or when traced of the scene."""
    transmission: Fraction = 0.0
    """t, how much of the body is glass. `diffuse` tints it, so clear glass has `diffuse` 1."""
    transmission_map: Texture | None = None
    """Red multiplies t."""
    ior: Annotated[float, between(0.001, 1000)] = 1.5
    """The index of refraction inside. Under `ggx` it also sets how much a dielectric reflects."""
    thin: Flag = False
    """Glass that is a sheet with no inside: light goes through it unbent."""
    absorption: Coefficients = grey(0.0)
    """σa, one number or three: over a length d inside glass, light keeps exp(−σa d). It acts with `scattering` too."""
    scattering: Coefficients = grey(0.0)
    """The reduced scattering coefficient, likewise. Above 0, diffuse light spreads under the surface."""
    specular_strength: Fraction = 1.0
    """For `ggx`, as are all the keys below: multiplies what a dielectric reflects."""
    specular_strength_map: Texture | None = None
    """Alpha multiplies it."""
    specular_color: Annotated[Triple, Reads(_read_tint, _TINT_SCHEMA)] = grey(1.0)
    """Multiplies what a dielectric reflects head-on. Its numbers may be above 1."""
    specular_color_map: Texture | None = None
    """Multiplies it."""
    iridescence: Fraction = 0.0
    """How much of the surface has a thin film, whose reflections interfere."""
    iridescence_map: Texture | None = None
    """Red multiplies it."""
    iridescence_ior: Annotated[float, between(1, 1000)] = 1.3
    """The film's index of refraction."""
    iridescence_thickness: Annotated[float | tuple[float, ...], one_or(2), Then(_not_negative)] = 400.0
    """In nanometres. A pair is the thickness where its map is 0 and where it is 1; a lone number pairs with 100."""
    iridescence_thickness_map: Texture | None = None
    """Green picks between those two."""
    sheen: Color = grey(0.0)
    """The colour of a layer of fibres, as on velvet."""
    sheen_map: Texture | None = None
    """Multiplies it."""
    sheen_roughness: Fraction = 0.0
    """At 0 the sheen shows only at the outline."""
    sheen_roughness_map: Texture | None = None
    """Alpha multiplies it."""
    clearcoat: Fraction = 0.0
    """How much of the surface has a varnish over all else."""
    clearcoat_map: Texture | None = None
    """Red multiplies it."""
    clearcoat_roughness: Fraction = 0.0
    """The varnish's own."""
    clearcoat_roughness_map: Texture | None = None
    """Green multiplies it."""
    clearcoat_normal_map: Texture | None = None
    """The varnish's own. Without one it is smooth, whatever lies below."""
    clearcoat_normal_scale: Number = 1.0
    """Multiplies that map's tilt."""


MAP_KEYS = tuple(name for name, key in keys_of(Material).items() if without_none(key.annotation) is Texture)


def textures_of(material: Material) -> dict[str, Texture]:
    return {key: texture for key in MAP_KEYS if (texture := getattr(material, key)) is not None}
