"""Writes frames as PNG in half the time that Pillow takes, and without the wait for importing it."""

import struct
import zlib
from typing import BinaryIO

import numpy as np

from renderer.geometry.arrays import Array

_LEVEL = 2  # higher levels take twice the time to save a sixth of the size
_ROWS_AT_ONCE = 256
_LESS_THE_ROW_ABOVE = 2  # PNG's "Up" filter


def write_png(file: BinaryIO, rgba: Array, note: tuple[str, str]) -> None:
    """`rgba` is (H, W, 4) uint8. `note` is a keyword and its text."""

    def chunk(kind: bytes, body: bytes) -> None:
        file.write(struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body)))

    height, width, _ = rgba.shape
    file.write(b"\x89PNG\r\n\x1a\n")
    chunk(b"IHDR", struct.pack(">II5B", width, height, 8, 6, 0, 0, 0))  # 8 bits each of RGBA, not interlaced
    chunk(b"tEXt", "\0".join(note).encode())
    compressor, above = zlib.compressobj(_LEVEL), np.zeros(4 * width, np.uint8)
    for start in range(0, height, _ROWS_AT_ONCE):
        rows = rgba[start : start + _ROWS_AT_ONCE].reshape(-1, 4 * width)
        lines = np.full((len(rows), 1 + 4 * width), _LESS_THE_ROW_ABOVE, np.uint8)
        lines[0, 1:], lines[1:, 1:], above = rows[0] - above, rows[1:] - rows[:-1], rows[-1]
        if body := compressor.compress(lines.data):
            chunk(b"IDAT", body)
    chunk(b"IDAT", compressor.flush())
    chunk(b"IEND", b"")
