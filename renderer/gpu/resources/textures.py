"""Pictures on the GPU. Each is uploaded once, and freed when its `Pixels` are gone."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary, ref

import moderngl
import numpy as np

from renderer.drawlist import albedo, environment
from renderer.drawlist.bleed import bled
from renderer.drawlist.bump import slopes_of
from renderer.drawlist.maps import Map
from renderer.errors import warn
from renderer.geometry.arrays import Array
from renderer.scene.color import to_linear
from renderer.scene.pixels import Pixels

Bound = tuple[Any, moderngl.Sampler]  # a texture, and how it is read

_GL_SRGB8_ALPHA8 = 0x8C43
_LARGEST_HALF_FLOAT, _BRIGHTEST = 65504, 1e12
_FILTERS = {
    "nearest": (moderngl.NEAREST, moderngl.NEAREST),
    "pixelated": (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.NEAREST),
    "linear": (moderngl.LINEAR, moderngl.LINEAR),
    "mipmap": (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR),
    "anisotropic": (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR),
}


class Textures:
    def __init__(self, gl: moderngl.Context, info: dict[str, Any]) -> None:
        self._gl, self._info = gl, info
        self._uploaded: WeakKeyDictionary[Pixels, dict[Any, Any]] = WeakKeyDictionary()
        self._tables: dict[tuple[bool, bool], moderngl.Texture] = {}
        self._samplers: dict[Any, moderngl.Sampler] = {}

    def sampler(
        self, kind: str = "nearest", wrap: tuple[str, str] = ("clamp", "clamp"), compare: str = ""
    ) -> moderngl.Sampler:
        if (key := (kind, wrap, compare)) not in self._samplers:
            self._samplers[key] = self._gl.sampler(
                repeat_x=wrap[0] == "repeat",  # the shader folds mirrored coordinates itself
                repeat_y=wrap[1] == "repeat",
                filter=_FILTERS[kind],
                anisotropy=min(self._gl.max_anisotropy, 16) if kind == "anisotropic" else 1,
                compare_func=compare,
            )
        return self._samplers[key]

    def exact(self, texture: moderngl.Texture) -> Bound:
        return texture, self.sampler()

    def once(self, pixels: Pixels, use: Any, upload: Callable[[], Any]) -> Any:
        uses = self._uploaded.setdefault(pixels, {})
        if use not in uses:
            uses[use] = upload()
        return uses[use]

    def of_map(self, used: Map, *, linear: bool) -> Bound:
        pixels = used.source
        assert isinstance(pixels, Pixels)
        if used.has_holes:
            pixels = self._bled(pixels, used.mask)
        is_mask = used.key == "opacity_map"
        upload = partial(self._upload, name=pixels.name, is_mask=is_mask)
        if used.key == "bump_map":
            texture = self.once(pixels, used.wrap, lambda: upload(slopes_of(pixels, used.wrap)))
        elif not pixels.is_8_bit and (used.decoded or pixels.radiance):
            key = "colors", linear, is_mask
            texture = self.once(pixels, key, lambda: upload(environment.in_working_space(pixels, linear=linear)))
        else:
            texture = self.once(
                pixels, ("as it is", used.decoded, is_mask), lambda: upload(pixels.array, srgb=used.decoded)
            )
        return texture, self.sampler(used.filter, used.wrap)

    def _bled(self, pixels: Pixels, mask: Pixels | None) -> Pixels:
        # None stands for the picture itself, which its own cache must not keep alive.
        key = "bled", mask and ref(mask)
        return self.once(pixels, key, lambda: None if (made := bled(pixels, mask)) is pixels else made) or pixels

    def environment(self, pixels: Pixels, *, linear: bool) -> Bound:
        def upload() -> moderngl.Texture:
            colors = environment_colors(pixels, linear)
            kind = np.float16 if colors.max() <= _LARGEST_HALF_FLOAT else np.float32  # a sun can be brighter
            return self._upload(colors.astype(kind), pixels.name)

        return self.once(pixels, ("environment", linear), upload), self.sampler("mipmap", ("repeat", "clamp"))

    def environment_layers(self, pixels: Pixels, *, linear: bool) -> Bound:
        def upload() -> moderngl.TextureArray:
            layers = environment.prefiltered_layers(environment_colors(pixels, linear))
            return self._gl.texture_array(layers.shape[2::-1], 3, np.ascontiguousarray(layers), dtype="f4")

        return self.once(pixels, ("layers", linear), upload), self.sampler("linear", ("repeat", "clamp"))

    def reflectance_table(self, *, for_rays: bool, with_sheen: bool) -> Bound:
        """That of GGX. For rays, that of Cook and Torrance is beside it. That of sheen is below."""
        if (for_rays, with_sheen) not in self._tables:
            table = np.dstack([albedo.ggx_table(), *([albedo.cook_torrance_table()] if for_rays else [])])
            if with_sheen:
                table = np.vstack([table, np.broadcast_to(albedo.sheen_table(), table.shape)])
            self._tables[for_rays, with_sheen] = self._upload(table, "table")
        return self._tables[for_rays, with_sheen], self.sampler("linear")

    def _upload(self, array: Array, name: str, *, srgb: bool = False, is_mask: bool = False) -> moderngl.Texture:
        if max(array.shape[:2]) > (limit := self._info["max_size"]):
            warn(f"{name}: {array.shape[1]}x{array.shape[0]} is over the driver's {limit} a side, and is shrunk")
            array = _shrunk(array, limit)
        if array.shape[2] != 2:
            array = _rgba(array)
        kind = "f1" if array.dtype == np.uint8 else f"f{array.itemsize}"
        height, width, channels = array.shape
        data = np.ascontiguousarray(array)
        form = _GL_SRGB8_ALPHA8 if srgb else None
        texture = self._gl.texture((width, height), channels, data, dtype=kind, internal_format=form)
        self._add_mipmaps(texture, data, form, is_mask)
        return texture

    def _add_mipmaps(
        self, texture: moderngl.Texture, _array: Array, _internal_format: int | None, _is_mask: bool
    ) -> None:
        texture.build_mipmaps()


def environment_colors(pixels: Pixels, linear: bool) -> Array:
    if pixels.is_8_bit and linear:
        colors = to_linear(np.arange(256) / 255).astype(np.float32)[pixels.array[..., :3]]
    else:
        colors = environment.in_working_space(pixels, linear=linear)[..., :3]
    return np.broadcast_to(np.minimum(colors, _BRIGHTEST), (*colors.shape[:2], 3))


def _rgba(array: Array) -> Array:
    """Drivers keep, filter and make mipmaps of four channels best."""
    if array.shape[2] == 4:
        return array
    rgba = np.full((*array.shape[:2], 4), 255 if array.dtype == np.uint8 else 1, array.dtype)
    for channel in range(3):
        rgba[..., channel] = array[..., channel % array.shape[2]]
    return rgba


def _shrunk(array: Array, limit: int) -> Array:
    smaller = array.astype(np.float32)
    for axis in (0, 1):
        smaller = environment.resampled(smaller, min(array.shape[axis], limit), axis)
    return (smaller.round() if array.dtype == np.uint8 else smaller).astype(array.dtype)
