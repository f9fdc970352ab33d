"""What a 3MF triangle's properties come to: a colour for each corner, and perhaps a place on a texture."""

from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.archives import Archive
from renderer.formats.images.reading import open_image, texture_of
from renderer.formats.models.threemf.parsing import Part, Resource
from renderer.geometry.arrays import Array
from renderer.scene import Texture
from renderer.scene.pixels import Pixels

_WRAPS = {"wrap": "repeat", "mirror": "mirror", "clamp": "clamp", "none": "clamp"}


class Properties(NamedTuple):
    """A row for each index into a group."""

    colors: Array | None
    uvs: Array | None = None
    texture: Texture | None = None


def properties_of(group: Resource, part: Part, archive: Archive) -> Properties:
    if group.kind in ("basematerials", "colorgroup"):
        return Properties(np.array([_color(each.get("color") or each["displaycolor"]) for each in group.members]))
    if group.kind == "texture2dgroup":
        uvs = np.array([(float(each["u"]), float(each["v"])) for each in group.members])
        return Properties(None, uvs, _texture(part.resources[int(group.attributes["texid"])], part, archive))
    if group.kind == "compositematerials":
        bases = np.array(
            [_color(each["displaycolor"]) for each in part.resources[int(group.attributes["matid"])].members]
        )
        bases = bases[list(map(int, group.attributes["matindices"].split()))]
        shares = np.array([_numbers(each["values"], len(bases)) for each in group.members]) + 1e-9
        return Properties(shares / shares.sum(axis=1, keepdims=True) @ bases)
    if group.kind == "multiproperties":
        return _layered(group, part, archive)
    raise ValueError(f"a pid names an {group.kind}")


def _layered(group: Resource, part: Part, archive: Archive) -> Properties:
    """Colours are blended. Of the textures the top one is kept, over the mean of the colours below it."""
    layers = [part.resources[int(each)] for each in group.attributes["pids"].split()]
    indices = np.array([_numbers(each["pindices"], len(layers)) for each in group.members], int)
    methods, result = (
        ["mix", *group.attributes.get("blendmethods", "").split(), *["mix"] * len(layers)],
        Properties(None),
    )
    for layer, rows, method in zip(layers, indices.T, methods, strict=False):
        if layer.kind == "multiproperties":
            raise ValueError("multiproperties hold others")
        colors, uvs, texture = properties_of(layer, part, archive)
        if result.texture and (texture or method != "multiply"):
            warn(f"{part.name}: of several layers, those that are mixed over a texture replace it")
            result = Properties(result.colors)
        if uvs is not None and texture is not None and method != "multiply" and result.colors is not None:
            result = Properties(None, uvs[rows], _over(texture, result.colors.mean(axis=0)))
        elif uvs is not None:
            result = Properties(result.colors, uvs[rows], texture)
        elif colors is not None:
            below, above = np.ones(4) if result.colors is None else result.colors, colors[rows]
            mixed = below + above[:, 3:] * (np.column_stack([above[:, :3], np.ones(len(rows))]) - below)
            result = result._replace(colors=below * above if method == "multiply" else mixed)
    return result


def _numbers(text: str, count: int) -> list[float]:
    return [*map(float, text.split()), *[0.0] * count][:count]


def _color(text: str) -> Array:
    return np.frombuffer(bytes.fromhex(text.strip().lstrip("#").ljust(8, "f")[:8]), np.uint8) / 255


def _texture(source: Resource, part: Part, archive: Archive) -> Texture | None:
    try:
        pixels = open_image(part_path(source.attributes["path"], archive), archive)
    except SceneError as error:
        warn(f"{part.name}: a texture is left out: {error}")
        return None
    wrap = [_WRAPS[source.attributes.get(key, "wrap")] for key in ("tilestyleu", "tilestylev")]
    return texture_of(
        pixels, wrap=wrap, filter="pixelated" if source.attributes.get("filter") == "nearest" else "mipmap"
    )


def _over(texture: Texture, color: Array) -> Texture:
    assert texture.image is not None
    if (picture := Pixels(texture.image, "")).has_alpha:
        rgba = picture.floats()
        texture.image = (255 * (color[:3] + rgba[..., 3:] * (rgba[..., :3] - color[:3]))).round().astype(np.uint8)
    return texture


def opaque(texture: Texture) -> Texture:
    """Alone, its clear parts show the white of the material that is printed on."""
    return _over(texture, np.ones(3))


def part_path(uri: str, archive: Archive) -> Path:
    decoded, literal = (archive.find(name.lstrip("/"), archive.folder) for name in (unquote(uri), uri))
    return decoded if archive.exists(decoded) else literal
