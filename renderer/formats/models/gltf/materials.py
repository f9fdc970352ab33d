"""glTF materials and textures."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from renderer.errors import SceneError, needs_extra, warn
from renderer.formats.files import Files
from renderer.formats.images.reading import decode_image, open_image, pixels_of, texture_of
from renderer.formats.models.gltf.coatings import coating_keys
from renderer.formats.models.gltf.document import Document, Json, extension, whole
from renderer.formats.models.gltf.specular_glossiness import lie_alike, metallic_roughness_keys, specular_keys
from renderer.formats.models.parts import IS_FILES_DEFAULT, IS_LINEAR, SPECULAR_IS_F0
from renderer.scene import Material, Texture
from renderer.scene.color import to_display, to_linear
from renderer.scene.material import textures_of
from renderer.scene.pixels import Pixels

_WRAPS = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
_NEAREST, _LINEAR = 9728, 9729


def display_color(factor: Any) -> Any:
    """glTF's factors are linear; a scene's colours are as seen on screen."""
    return to_display(np.clip(np.array(factor, float)[:3], 0, 1))


def _fraction(value: Any) -> float:
    return min(max(float(value), 0), 1)


class Materials:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._made: dict[tuple[int | None, bool], tuple[Material, list[int], bool]] = {}
        self._images: dict[int, tuple[Pixels, Path | None] | None] = {}
        self._opaque: dict[Pixels, Pixels] = {}
        self._uv_sets: list[int] = []

    def get(self, index: int | None, *, colored: bool) -> tuple[Material, list[int], bool]:
        """A material, the numbers of the TEXCOORD sets that are its `uvs` and `uvs2`, and whether it heeds alpha.

        `colored` says that the mesh has vertex colours.
        """
        if (key := (index, colored)) not in self._made:
            if index is None:
                self._made[key] = self._material({}, colored)
                IS_FILES_DEFAULT.set(self._made[key][0], True)
            else:
                with self._document.item("materials", index) as material:
                    self._made[key] = self._material(material, colored)
        return self._made[key]

    def _material(self, source: Json, colored: bool) -> tuple[Material, list[int], bool]:
        self._uv_sets = []
        mode = source.get("alphaMode", "OPAQUE")
        keys = self._base_keys(source, with_alpha=mode != "OPAQUE", colored=colored)
        normal, occlusion = source.get("normalTexture"), source.get("occlusionTexture")
        anisotropy = extension(source, "KHR_materials_anisotropy") or {}
        glow = extension(source, "KHR_materials_emissive_strength") or {}
        is_unlit = extension(source, "KHR_materials_unlit") is not None
        cutoff = float(source.get("alphaCutoff", 0.5)) if mode == "MASK" else None
        if cutoff is not None and cutoff > 1:  # no alpha reaches it
            keys["opacity"] = 0
        material = Material(
            **(classic_keys(keys, self._document.files) | keys),
            **({} if is_unlit else self._glass_keys(source) | coating_keys(source, self._texture)),
            name=source.get("name"),
            reflectance="ggx",
            two_sided=source.get("doubleSided", False),
            unlit=is_unlit,
            alpha_cutoff=None if cutoff is None else _fraction(cutoff),
            emission=display_color([0, 0, 0] if is_unlit else source.get("emissiveFactor", [0, 0, 0])),
            emission_strength=glow.get("emissiveStrength", 1),
            emission_map=self._texture(source.get("emissiveTexture")),
            normal_map=self._texture(normal),
            normal_scale=(normal or {}).get("scale", 1),
            occlusion_map=self._texture(occlusion),
            occlusion_strength=_fraction((occlusion or {}).get("strength", 1)),
            anisotropy=_fraction(anisotropy.get("anisotropyStrength", 0)),
            anisotropy_rotation=math.degrees(anisotropy.get("anisotropyRotation", 0)),
            direction_map=self._texture(anisotropy.get("anisotropyTexture")),
        )
        IS_LINEAR.set(material, True)
        SPECULAR_IS_F0.set(material, "specular" in keys)
        if max(self._uv_sets, default=0) > 1:
            return material, (self._uv_sets * 2)[:2], mode != "OPAQUE"
        for texture in textures_of(material).values():  # sets 0 and 1 keep their own numbers
            texture.uv_set = self._uv_sets[texture.uv_set]
        return material, [0, 1], mode != "OPAQUE"

    def _base_keys(self, source: Json, *, with_alpha: bool, colored: bool) -> Json:
        if (older := extension(source, "KHR_materials_pbrSpecularGlossiness")) is not None:
            color = older.get("diffuseFactor", [1, 1, 1, 1])
            diffuse = self._texture(older.get("diffuseTexture"), with_alpha=with_alpha)
            gloss = self._texture(older.get("specularGlossinessTexture"))
            convert = specular_keys if colored or not lie_alike(diffuse, gloss) else metallic_roughness_keys
            keys = convert(older, diffuse, gloss, self._document.files)
        else:
            pbr = source.get("pbrMetallicRoughness", {})
            color = pbr.get("baseColorFactor", [1, 1, 1, 1])
            keys = {
                "diffuse": display_color(color),
                "texture": self._texture(pbr.get("baseColorTexture"), with_alpha=with_alpha),
                "metallic": _fraction(pbr.get("metallicFactor", 1)),
                "roughness": _fraction(pbr.get("roughnessFactor", 1)),
                "metallic_roughness_map": self._texture(pbr.get("metallicRoughnessTexture")),
            }
        return keys | {"opacity": _fraction(color[3]) if with_alpha else 1}

    def _glass_keys(self, source: Json) -> Json:
        ior = float((extension(source, "KHR_materials_ior") or {}).get("ior", 1.5))
        keys: Json = {} if ior == 1.5 else {"ior": min(max(ior or math.inf, 1), 1000)}  # 0 stands for infinity
        if (transmission := extension(source, "KHR_materials_transmission")) is None:
            return keys
        # The thickness and its map stand in for the way through the mesh, which is measured instead.
        volume = extension(source, "KHR_materials_volume") or {}
        is_solid = float(volume.get("thicknessFactor", 0)) > 0
        kept = np.clip(np.array(volume.get("attenuationColor", [1, 1, 1]), float), 1e-6, 1)
        distance = max(float(volume.get("attenuationDistance", math.inf)), 1e-20)
        return keys | {
            "transmission": _fraction(transmission.get("transmissionFactor", 0)),
            "transmission_map": self._texture(transmission.get("transmissionTexture")),
            "thin": not is_solid,
            "absorption": np.log(1 / kept) / distance if is_solid else 0,
        }

    def _texture(self, use: Json | None, *, with_alpha: bool = True) -> Texture | None:
        if use is None:
            return None
        with self._document.item("textures", use["index"]) as texture:
            source = _source_of(texture)
            sampler = self._document.json["samplers"][whole(texture["sampler"])] if "sampler" in texture else {}
        if source is None:
            warn(f"{self._document.name}: textures[{use['index']}] has no picture that can be read, and is left out")
        if source is None or (image := self._image(source)) is None:
            return None
        pixels, path = image
        if not with_alpha and pixels.has_alpha:
            if pixels not in self._opaque:
                self._opaque[pixels] = Pixels(np.ascontiguousarray(pixels.array[..., :3]), pixels.name)
            pixels, path = self._opaque[pixels], None

        transform = extension(use, "KHR_texture_transform") or {}
        (u, v), (scale_u, scale_v) = transform.get("offset", (0, 0)), transform.get("scale", (1, 1))
        turn = transform.get("rotation", 0)
        is_sharp, has_mipmaps = (
            sampler.get("magFilter") == _NEAREST,
            sampler.get("minFilter") not in (_NEAREST, _LINEAR),
        )
        return texture_of(
            pixels,
            path,
            uv_set=self._uv_set(whole(transform.get("texCoord", use.get("texCoord", 0)))),
            scale=(scale_u, scale_v),
            rotation=math.degrees(turn),
            # The same transform, for v counted from the bottom.
            offset=(u + math.sin(turn) * scale_v, 1 - v - math.cos(turn) * scale_v),
            wrap=[self._wrap(sampler, axis) for axis in ("wrapS", "wrapT")],
            filter=(("linear", "mipmap"), ("nearest", "pixelated"))[is_sharp][has_mipmaps],
        )

    def _wrap(self, sampler: Json, axis: str) -> str:
        if (mode := sampler.get(axis, 10497)) not in _WRAPS:
            warn(f"{self._document.name}: a sampler's {axis} is {mode}, which glTF does not have; it clamps instead")
        return _WRAPS.get(mode, "clamp")

    def _uv_set(self, number: int) -> int:
        if number not in self._uv_sets and len(self._uv_sets) == 2:
            warn(f"{self._document.name}: a material uses over two UV sets; TEXCOORD_{number} is replaced by the first")
            return 0
        if number not in self._uv_sets:
            self._uv_sets.append(number)
        return self._uv_sets.index(number)

    def _image(self, index: int) -> tuple[Pixels, Path | None] | None:
        document = self._document
        if index not in self._images:
            with document.item("images", index) as image:
                stored = bytes(document.view(image["bufferView"])[0]) if "bufferView" in image else None
                try:
                    if stored is None and not image["uri"].startswith("data:"):
                        path = document.file_at(image["uri"])
                        self._images[index] = open_image(path, document.files), path
                    else:
                        data = document.data_at(image["uri"]) if stored is None else stored
                        self._images[index] = decode_image(data, f"images[{index}]"), None
                except SceneError as error:
                    warn(f"{document.name}: a texture is left out: {error}")
                    self._images[index] = None
        return self._images[index]


def classic_keys(keys: Json, files: Files) -> Json:
    """A highlight of about the same size and colour, for the reflectance models that know no roughness."""
    roughness, metallic = keys["roughness"], keys["metallic"]
    if (texture := keys.get("metallic_roughness_map")) is not None:
        sample = Pixels(pixels_of(texture, files).array[::16, ::16], "").floats().mean(axis=(0, 1))
        _, green, blue = np.broadcast_to(sample[:3], 3)
        roughness, metallic = roughness * green, metallic * blue
    head_on = 0.12 * (1 - metallic) + to_linear(keys["diffuse"]) * metallic
    return {
        "specular": display_color(head_on * (1 - 0.9 * roughness)),
        "shininess": float(np.clip(2 / max(roughness, 0.01) ** 4 - 2, 4, 1024)),  # Walter et al. 2007, section 5.2
    }


def _source_of(texture: Json) -> Any:
    """KTX2 is the last choice, as it needs an extra, and loses the most."""
    choices = (extension(texture, "EXT_texture_webp"), texture, extension(texture, "EXT_texture_avif"))
    source = next((each["source"] for each in choices if each and "source" in each), None)
    if source is not None or (basis := extension(texture, "KHR_texture_basisu")) is None:
        return source
    from renderer.formats.images.ktx2 import BASIS

    if not BASIS.is_installed:
        raise needs_extra("KHR_texture_basisu", BASIS.extra)
    return basis.get("source")
