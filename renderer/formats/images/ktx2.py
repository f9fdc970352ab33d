"""KTX2 textures: Basis Universal, or plain bytes. Only the largest level of the first layer is read."""

import struct
import zlib

import numpy as np

from renderer.errors import SceneError
from renderer.formats.isolation import Library, isolated
from renderer.formats.native import transcode_basis
from renderer.formats.text import CUT_OFF
from renderer.geometry.arrays import Array
from renderer.scene.pixels import check_texture_size, read_image

BASIS = Library("opengl_basisu", "formats")
_CHANNELS = {9: 1, 15: 1, 23: 3, 29: 3, 37: 4, 43: 4}  # by Vulkan's number for a format of one byte a channel
_PLAIN, _ZLIB = 0, 3


def decode_ktx2(data: bytes) -> Array:
    form, _, width, height, _, _, _, _, scheme = struct.unpack_from("<9I", data, 12)
    check_texture_size(width, height := max(height, 1))
    if form == 0:
        return read_image(isolated(BASIS, "KTX2 texture", transcode_basis, data))
    if form not in _CHANNELS or scheme not in (_PLAIN, _ZLIB):
        raise SceneError(
            f"KTX2 of format {form} and supercompression {scheme} is not read; encode it as ETC1S or UASTC"
        )
    (start, length), size = struct.unpack_from("<2Q", data, 80), width * height * _CHANNELS[form]
    level = data[start : start + length]
    if len(level := zlib.decompressobj().decompress(level, size or 1) if scheme == _ZLIB else level) < size:
        raise SceneError(CUT_OFF)
    return read_image(np.frombuffer(level, np.uint8, size).reshape(height, width, _CHANNELS[form]))
