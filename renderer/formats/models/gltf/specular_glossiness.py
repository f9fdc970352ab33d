"""KHR_materials_pbrSpecularGlossiness.

It becomes the metallic-roughness values that reflect the same light. Those mix the diffuse and the specular colour, so
where the two maps lie differently, or vertex colours multiply the diffuse one alone, it is drawn by its own formula.
"""

from typing import Any

import numpy as np

from renderer.formats.files import Files
from renderer.formats.images.reading import pixels_of, texture_of
from renderer.formats.models.gltf.document import Json
from renderer.geometry.arrays import Array
from renderer.scene import Texture
from renderer.scene.color import to_display, to_linear
from renderer.scene.node import given_keys
from renderer.scene.pixels import Pixels

_DIELECTRIC = 0.04


def lie_alike(first: Texture | None, second: Texture | None) -> bool:
    keys = "scale", "offset", "rotation", "wrap", "uv_set"
    return first is None or second is None or all(getattr(first, key) == getattr(second, key) for key in keys)


def specular_keys(source: Json, diffuse_map: Texture | None, gloss_map: Texture | None, files: Files) -> Json:
    colors = {
        key: to_display(np.clip(source.get(f"{key}Factor", [1, 1, 1])[:3], 0, 1)) for key in ("diffuse", "specular")
    }
    keys = colors | {"texture": diffuse_map, "specular_map": gloss_map, "metallic": 0}
    roughness = (1 - _linear_rgba(gloss_map, files)[..., 3] * float(source.get("glossinessFactor", 1))).clip(0, 1)
    if gloss_map is None:
        return keys | {"roughness": roughness[0, 0]}
    return keys | {"roughness": 1, "metallic_roughness_map": _like(gloss_map, [roughness] * 3)}


def metallic_roughness_keys(source: Json, diffuse_map: Texture | None, gloss_map: Texture | None, files: Files) -> Json:
    pictures = [_linear_rgba(texture, files) for texture in (diffuse_map, gloss_map)]
    diffuse, gloss = (resized(picture, np.max([p.shape[:2] for p in pictures], axis=0)) for picture in pictures)
    color = diffuse[..., :3] * np.array(source.get("diffuseFactor", [1, 1, 1])[:3], np.float32)
    specular = gloss[..., :3] * np.array(source.get("specularFactor", [1, 1, 1]), np.float32)
    roughness = (1 - gloss[..., 3] * float(source.get("glossinessFactor", 1))).clip(0, 1)
    base, metallic = _solve(color, specular)
    placed = diffuse_map or gloss_map
    if placed is None:
        return {"diffuse": base[0, 0], "metallic": metallic[0, 0], "roughness": roughness[0, 0]}
    return {
        "diffuse": np.ones(3),
        "metallic": 1,
        "roughness": 1,
        "texture": _like(placed, [*np.moveaxis(base, 2, 0), diffuse[..., 3]]),
        "metallic_roughness_map": _like(gloss_map or placed, [metallic, roughness, metallic]),
    }


def _solve(diffuse: Array, specular: Array) -> tuple[Array, Array]:
    """With base colour c and metalness m, diffuse = c (1 - m) and specular = 0.04 (1 - m) + c m: a quadratic in m."""
    bright_specular = specular.max(axis=-1)
    diffuse = diffuse * ((1 - bright_specular) / (1 - _DIELECTRIC))[..., None]
    b, c = diffuse.max(axis=-1) + bright_specular - 2 * _DIELECTRIC, _DIELECTRIC - bright_specular
    metallic = np.where(c < 0, (np.sqrt(np.maximum(b * b - 4 * _DIELECTRIC * c, 0)) - b) / (2 * _DIELECTRIC), 0).clip(
        0, 1
    )
    return to_display(
        (diffuse + (specular - _DIELECTRIC * (1 - metallic[..., None])) * (c < 0)[..., None]).clip(0, 1)
    ), metallic


def _linear_rgba(texture: Texture | None, files: Files) -> Array:
    values = np.ones((1, 1, 4), np.float32) if texture is None else pixels_of(texture, files).floats()
    rgba = np.ones((*values.shape[:2], 4), np.float32)
    rgba[..., :3] = to_linear(values[..., :3])
    rgba[..., 3] = values[..., 3] if values.shape[2] == 4 else 1
    return rgba


def resized(picture: Array, shape: Array) -> Array:
    rows, columns = (np.arange(new) * old // new for old, new in zip(picture.shape, shape, strict=False))
    return np.asarray(picture[rows][:, columns])


def _like(texture: Texture, channels: list[Any]) -> Texture:
    keys = {key: getattr(texture, key) for key in given_keys(texture) - {"file", "image"}}
    return texture_of(
        Pixels(np.round(np.stack(channels, axis=-1) * 255).astype(np.uint8), "specular-glossiness"), **keys
    )
