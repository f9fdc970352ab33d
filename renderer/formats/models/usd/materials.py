"""UsdPreviewSurface."""

import re
from typing import Any, NamedTuple

import numpy as np
from pxr import Usd, UsdShade

from renderer.errors import SceneError, warn
from renderer.formats.archives import Archive
from renderer.formats.files import Files
from renderer.formats.images.reading import open_image, pixels_of, texture_of
from renderer.formats.models.gltf.materials import classic_keys, display_color
from renderer.formats.models.gltf.specular_glossiness import resized
from renderer.formats.models.parts import IS_LINEAR, SPECULAR_IS_F0
from renderer.formats.models.usd.layers import Layers
from renderer.geometry.arrays import Array
from renderer.scene import Material, Texture
from renderer.scene.color import to_display, to_linear
from renderer.scene.pixels import Pixels

AT_REST = Usd.TimeCode.EarliestTime()
_WRAPS = {"clamp": "clamp", "mirror": "mirror", "black": "clamp"}


class Binding(NamedTuple):
    """A material, and the primvars that it takes its UVs and its colours from."""

    material: Material | None = None
    uv_name: str = "st"
    color_name: str | None = "displayColor"


class Materials:
    def __init__(self, layers: Layers, name: str) -> None:
        self._layers, self._name, self._uv_name = layers, name, "st"
        self._made: dict[Any, Binding] = {}

    def bound_to(self, prim: Any) -> Binding:
        material, _ = UsdShade.MaterialBindingAPI(prim).ComputeBoundMaterial(UsdShade.Tokens.preview)
        if not material:
            return Binding()
        if (path := material.GetPath()) not in self._made:
            shader, self._uv_name = material.ComputeSurfaceSource()[0], "st"
            if shader and shader.GetIdAttr().Get() == "UsdPreviewSurface":
                self._made[path] = Binding(self._material(shader, path.name), self._uv_name, _color_name(shader))
            else:
                warn(f"{self._name}: {path} has no UsdPreviewSurface, and is left out")
                self._made[path] = Binding()
        return self._made[path]

    def _material(self, shader: Any, name: str) -> Material:
        def share(key: str, default: float) -> float:
            return float(np.clip(_value(shader, key, default), 0, 1))

        color, glow = (
            np.array(_value(shader, key, (level,) * 3)) for key, level in [("diffuseColor", 0.18), ("emissiveColor", 0)]
        )
        texture, glow_map = self._texture(shader, "diffuseColor"), self._texture(shader, "emissiveColor")
        color, glow = (
            (_scale(shader, "diffuseColor") if texture else color),
            (_scale(shader, "emissiveColor") if glow_map else glow),
        )
        if texture and (bias := np.array(_value(_source(shader, "diffuseColor")[0], "bias", (0,) * 4))[:3]).any():
            texels = to_linear(pixels_of(texture, Files()).floats()[..., :3]) * color + bias
            texture.image, color = (255 * to_display(texels.clip(0, 1))).round().astype(np.uint8), np.ones(3)
        if _color_name(shader):
            color = np.ones(3)
        maps = {key: self._channel(shader, key) for key in ("metallic", "roughness", "opacity", "occlusion")}
        keys: dict[str, Any] = {
            "diffuse": display_color(color),
            "texture": texture and _without_alpha(texture),
            "metallic": 1 if maps["metallic"] else share("metallic", 0),
            "roughness": 1 if maps["roughness"] else share("roughness", 0.5),
            "metallic_roughness_map": _joined(maps["roughness"], maps["metallic"]),
        }
        material = Material(
            **keys | classic_keys(keys, Files()),
            name=name,
            reflectance="ggx",
            emission=display_color(glow / max(glow.max(), 1)),
            emission_strength=max(glow.max(), 1),
            emission_map=glow_map,
            opacity=1 if maps["opacity"] else share("opacity", 1),
            opacity_map=maps["opacity"],
            alpha_cutoff=share("opacityThreshold", 0) or None,
            occlusion_map=maps["occlusion"],
            normal_map=self._texture(shader, "normal"),
            ior=float(np.clip(_value(shader, "ior", 1.5), 1, 1000)),
            clearcoat=share("clearcoat", 0),
            clearcoat_roughness=share("clearcoatRoughness", 0.01),
        )
        if _value(shader, "useSpecularWorkflow", 0):
            material.specular, material.metallic = display_color(_value(shader, "specularColor", (0, 0, 0))), 0
            SPECULAR_IS_F0.set(material, True)
        IS_LINEAR.set(material, True)
        return material

    def _texture(self, shader: Any, key: str) -> Texture | None:
        source, _ = _source(shader, key)
        if not source or (file := _value(source, "file", None)) is None or file.path not in self._layers.pictures:
            return None
        name, folder, files = self._layers.pictures[file.path]
        try:
            if "<UDIM>" in name:
                raise SceneError(f"{name}: UDIM tiles are not supported; bake them into one picture")
            if inside := re.fullmatch(r"(.+)\[(.+)]", name):  # as in a.usdz[b.png]
                folder = files.find(inside[1], folder)
                name, files = inside[2], Archive(files.read(folder), folder)
            pixels = open_image(files.find(name, folder), files)
        except SceneError as error:
            warn(f"{self._name}: a texture is left out: {error}")
            return None
        keys: dict[str, Any] = {"wrap": [_WRAPS.get(_value(source, axis, ""), "repeat") for axis in ("wrapS", "wrapT")]}
        place, _ = _source(source, "st")
        if place and place.GetIdAttr().Get() == "UsdTransform2d":
            keys |= {
                "scale": tuple(_value(place, "scale", (1, 1))),
                "offset": tuple(_value(place, "translation", (0, 0))),
            }
            keys["rotation"], (place, _) = _value(place, "rotation", 0), _source(place, "in")
        self._uv_name = str(_value(place, "varname", "st")) if place else self._uv_name
        return texture_of(pixels, **keys)

    def _channel(self, shader: Any, key: str) -> Texture | None:
        """As a grey picture, after its scale and bias."""
        if (texture := self._texture(shader, key)) is None:
            return None
        source, output = _source(shader, key)
        number, picture = max("rgba".find(output), 0), pixels_of(texture, Files())
        if number == 3 and not picture.has_alpha:
            return None
        values = Pixels(picture.array[..., number % picture.array.shape[2]], "").floats()
        values = values * _value(source, "scale", (1,) * 4)[number] + _value(source, "bias", (0,) * 4)[number]
        texture.image = (255 * values.clip(0, 1)).round().astype(np.uint8)
        return texture


def _producer(shader: Any, key: str) -> Any:
    attributes = given.GetValueProducingAttributes() if (given := shader.GetInput(key)) else []
    return attributes[0] if attributes else None


def _value(shader: Any, key: str, default: Any) -> Any:
    value = attribute.Get(AT_REST) if (attribute := _producer(shader, key)) else None
    return default if value is None else value


def _source(shader: Any, key: str) -> tuple[Any, str]:
    """The shader whose output an input takes, and that output's name."""
    attribute = _producer(shader, key)
    is_output = attribute and attribute.GetName().startswith("outputs:")
    return (UsdShade.Shader(attribute.GetPrim()), attribute.GetBaseName()) if is_output else (None, "")


def _color_name(shader: Any) -> str | None:
    reader, _ = _source(shader, "diffuseColor")
    return str(_value(reader, "varname", "")) if reader and "PrimvarReader" in str(reader.GetIdAttr().Get()) else None


def _scale(shader: Any, key: str) -> Array:
    return np.array(_value(_source(shader, key)[0], "scale", (1,) * 4))[:3]


def _without_alpha(texture: Texture) -> Texture:
    """Alpha counts only where it is wired to the opacity."""
    if texture.image is not None and texture.image.shape[2] == 4:
        texture.image = texture.image[..., :3]
    return texture


def _joined(roughness: Texture | None, metallic: Texture | None) -> Texture | None:
    """In green and blue, as glTF has them."""
    pictures = [
        np.full((1, 1, 1), 255, np.uint8) if each is None or each.image is None else each.image
        for each in (roughness, metallic)
    ]
    if (joined := roughness or metallic) is not None:
        green, blue = (resized(each, np.max([each.shape[:2] for each in pictures], axis=0)) for each in pictures)
        joined.image = np.dstack([green, green, blue])
    return joined
