"""A picture or a pattern, and how it lies on a surface."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import numpy as np

from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.scene.array_like import as_array
from renderer.scene.keys import Reads
from renderer.scene.node import Node
from renderer.scene.pixels import read_image
from renderer.scene.problems import Problem, shown
from renderer.scene.values import (
    COLOR_SCHEMA,
    Number,
    Triple,
    between,
    file_of,
    grey,
    is_list,
    list_schema,
    one_or,
    or_in_a_file,
    read_color,
    read_word,
    word_from,
)

Pattern = Literal["checker", "stripes", "disc", "noise", "wood", "marble"]
Wrap = Literal["repeat", "clamp", "mirror"]
Filter = Literal["nearest", "pixelated", "linear", "mipmap", "anisotropic"]
SOLID_PATTERNS = ("noise", "wood", "marble")
_SOURCES = ("file", "pattern", "image")
_BLACK_AND_WHITE = (grey(0.0), grey(1.0))
_WRAP_SCHEMA = {"enum": list(get_args(Wrap))}


def _read_colors(value: Any) -> tuple[Triple, ...]:
    if not is_list(value := as_array(value, 2)) or len(value) != 2:
        raise SceneError(f'expected two colours, such as ["black", "white"], not {shown(value)}')
    return tuple(map(read_color, value))


def _read_wrap(value: Any) -> str | tuple[str, ...]:
    if is_list(value) and len(value) == 2:
        return tuple(read_word(mode, get_args(Wrap)) for mode in value)
    return read_word(value, get_args(Wrap))


class Texture(Node):
    """A picture or a pattern. A path alone stands for `{"file": path}`."""

    file: Annotated[Path, file_of("image")] | None = None
    """PNG, JPEG, WebP, AVIF, GIF, BMP, TIFF, TGA, DDS, PPM, JPEG 2000, PSD, QOI, PCX, SGI, KTX2, EXR or HDR."""
    pattern: Annotated[Pattern, word_from(Pattern)] | None = None
    """A pattern in place of a picture. The solid ones, `noise`, `wood` and `marble`, need no UVs."""
    image: Annotated[Array, or_in_a_file(Reads(read_image, {"type": "array"}))] | None = None
    """An array, or in Python a Pillow image, with the top row first."""
    colors: Annotated[tuple[Triple, ...], Reads(_read_colors, list_schema(COLOR_SCHEMA, 2))] = _BLACK_AND_WHITE
    """The two colours that a pattern blends."""
    scale: Annotated[float | tuple[float, ...], one_or(2, 3)] = 1.0
    """The lookup is at `offset + R(rotation) · (scale · uv)`. Solid patterns take the mesh's x, y, z in place of uv."""
    offset: Annotated[float | tuple[float, ...], one_or(2, 3)] = 0.0
    """Shifts the lookup."""
    rotation: Number = 0.0
    """Turns the lookup, anticlockwise."""
    wrap: Annotated[
        str | tuple[str, ...], Reads(_read_wrap, {"anyOf": [_WRAP_SCHEMA, list_schema(_WRAP_SCHEMA, 2)]})
    ] = "repeat"
    """What lies outside the unit square; a pair gives u and v their own."""
    filter: Annotated[Filter, word_from(Filter)] = "mipmap"
    """`pixelated` is `nearest` up close and `mipmap` far away. The filters with mipmaps also smooth patterns."""
    uv_set: Annotated[int, between(0, 1, whole=True)] = 0
    """0 reads the mesh's `uvs`, and 1 its `uvs2`."""

    @classmethod
    def _expand(cls, data: Any) -> Any:
        if isinstance(data, str | os.PathLike):
            return {"file": data}
        is_picture = not isinstance(data, Mapping) and (hasattr(data, "__array__") or hasattr(data, "getbands"))
        return {"image": data} if is_picture else data

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if assigned in _SOURCES and getattr(self, assigned) is not None:
            for other in {*_SOURCES, "colors"} - {assigned} - ({"colors"} if assigned == "pattern" else set()):
                self._reset(other)
        sources = [key for key in _SOURCES if getattr(self, key) is not None]
        if not sources:
            yield Problem((), 'a texture needs a "file" or a "pattern"; add one')
        elif len(sources) > 1:
            yield Problem((sources[1],), f'cannot stand beside "{sources[0]}"; remove one of the two')
        elif self.pattern is None and self.colors != _BLACK_AND_WHITE:
            yield Problem(("colors",), 'are for patterns; to tint a picture, set the material\'s "diffuse"')
        for key in ("scale", "offset"):
            if np.size(getattr(self, key)) == 3 and self.pattern not in SOLID_PATTERNS:
                yield Problem((key,), "takes three numbers only for a solid pattern; give one or two")
