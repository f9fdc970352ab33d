"""Every picture that a ray may meet, with its mipmaps, end to end in one texture. So there may be any number."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from renderer.errors import warn
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.trace.tables import capacity, empty_table, row_bits

_FILTERS = "nearest", "linear", "pixelated", "mipmap", "anisotropic"  # as in `trace/pictures.glsl`


def _sizes(picture: Any, first: int) -> Array:
    """Of its mipmap levels, from the first that is kept."""
    levels = np.arange(first, max(picture.size).bit_length())
    sizes: Array = np.maximum(np.array(picture.size) >> levels[:, None], 1)
    return sizes


class Atlas:
    """They are copied from the rasteriser's own textures, so both filter the same texels. It leaves a target in use."""

    def __init__(self, device: Device, pictures: Iterable[Any]) -> None:
        firsts = dict.fromkeys(pictures, 0)
        counts = {picture: int(_sizes(picture, 0).prod(axis=1).sum()) for picture in firsts}
        while sum(counts.values()) > capacity(device):
            largest = max(counts, key=counts.__getitem__)
            firsts[largest] += 1
            counts[largest] = int(_sizes(largest, firsts[largest]).prod(axis=1).sum())
        if shrunk := sum(map(bool, firsts.values())):
            warn(f"tracing has room for {capacity(device):,} texels, so the {shrunk} largest textures are shrunk")
        self.texture = empty_table(device, sum(counts.values()), "f2")
        self._levels: dict[Any, list[tuple[int, int, int]]] = {}
        target, address = device.gl.framebuffer([self.texture]), 0
        device.set_state()
        for picture, first in firsts.items():
            for level, (width, height) in enumerate(_sizes(picture, first).tolist(), first):
                self._levels.setdefault(picture, []).append((address, width, height))
                top, bottom = (place >> row_bits(device) for place in (address, address + width * height - 1))
                target.viewport = 0, top, self.texture.width, bottom - top + 1
                target.use()
                values = {"source": (picture, device.textures.sampler("mipmap")), "level": level, "start": address}
                device.fill("trace/atlas.frag", Inputs({"ROW_BITS": row_bits(device)}, values))
                address += width * height

    def record(self, picture: Any, kind: str) -> Array:
        """A texel for each level: its address, width and height, and the last level's number with the filter."""
        levels = self._levels[picture]
        return np.array([(*level, (len(levels) - 1) * 8 + _FILTERS.index(kind)) for level in levels], np.int32)
