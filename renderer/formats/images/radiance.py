"""Radiance .hdr pictures."""

import re
from typing import BinaryIO

import numpy as np

from renderer.errors import SceneError
from renderer.formats.text import CUT_OFF
from renderer.geometry.arrays import Array
from renderer.scene.pixels import check_texture_size, read_image


def decode_radiance(data: bytes) -> Array:
    """Ward's RGBE format: flat, or with each channel of each row run-length coded."""
    header = re.search(rb"\n\r?\n([-+])Y +(\d+) +([-+])X +(\d+) *\r?\n", data[:65536])
    if not header or b"32-bit_rle_xyze" in data[: header.start()] or not int(header[2]) * int(header[4]):
        raise SceneError("not an RGB Radiance picture stored in rows; save it again as .hdr")
    height, width, position = int(header[2]), int(header[4]), header.end()
    check_texture_size(width, height)
    rows = []
    for _ in range(height):
        if data[position : position + 4] == bytes([2, 2, width >> 8 & 127, width & 255]):
            row, position = _decode_runs(data, position + 4, 4 * width)
            rows.append(np.frombuffer(row, np.uint8).reshape(4, width).T)
        elif position + 4 * width <= len(data):
            rows.append(np.frombuffer(data, np.uint8, 4 * width, position).reshape(width, 4))
            position += 4 * width
        else:
            raise SceneError(CUT_OFF)
    rgbe = np.array(rows)[:: 1 if header[1] == b"-" else -1, :: 1 if header[3] == b"+" else -1]
    return read_image(np.ldexp(rgbe[..., :3].astype(np.float32), rgbe[..., 3:].astype(np.int32) - 136))


def _decode_runs(data: bytes, position: int, size: int) -> tuple[bytearray, int]:
    row = bytearray()
    while len(row) < size and position < len(data):
        count = data[position]
        taken = 1 if count > 128 else count
        row += data[position + 1 : position + 1 + taken] * max(count - 128, 1)
        position += 1 + taken
    if len(row) != size:
        raise SceneError(CUT_OFF)
    return row, position


def write_radiance(file: BinaryIO, colors: Array) -> None:
    """Flat RGBE: a pixel's three numbers share the exponent of the largest."""
    _, exponents = np.frexp(colors.max(axis=2, keepdims=True) * (256 / 255.5))  # so that rounding never reaches 256
    rgbe = np.dstack([np.ldexp(colors, 8 - exponents).round(), exponents + 128])
    rgbe *= colors.max(axis=2, keepdims=True) > 1e-32
    file.write(f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {len(colors)} +X {colors.shape[1]}\n".encode())
    file.write(rgbe.clip(0, 255).astype(np.uint8).tobytes())
