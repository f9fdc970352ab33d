"""Tables as textures. An address counts texels, row after row."""

from typing import Any

import moderngl

from renderer.drawlist.trace.table import Table
from renderer.errors import SceneError
from renderer.gpu.device import Device


def row_bits(device: Device) -> int:
    return min(int(device.info["max_size"]).bit_length() - 1, 13)


def capacity(device: Device) -> int:
    """In texels. Drivers take no texture of 2 GiB."""
    return min(int(device.info["max_size"]), 16_000) << row_bits(device)


def empty_table(device: Device, size: int, dtype: str) -> moderngl.Texture:
    if size > capacity(device):
        raise SceneError('the scene is too large for this driver to trace; simplify it, or use "illumination": "local"')
    return device.gl.texture((1 << row_bits(device), (size >> row_bits(device)) + 1), 4, dtype=dtype)


def upload(device: Device, table: Table) -> tuple[Any, moderngl.Sampler]:
    """Part by part, so that no second copy of it all is made."""
    texture, address = empty_table(device, table.size, "i4"), 0
    for part in table.parts:
        while len(part):
            row, column = divmod(address, texture.width)
            width = min(len(part), texture.width - column)
            height = len(part) // width if width == texture.width else 1
            texture.write(part[: width * height], (column, row, width, height))
            part, address = part[width * height :], address + width * height
    return device.textures.exact(texture)
