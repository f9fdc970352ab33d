"""OpenEXR pictures."""

import io
import threading
from contextlib import redirect_stdout
from typing import BinaryIO

import numpy as np
import OpenEXR

from renderer.errors import SceneError, warn
from renderer.formats.text import CUT_OFF
from renderer.geometry.arrays import Array
from renderer.scene.pixels import check_texture_size, read_image

_STDOUT = threading.Lock()  # two redirections that crossed would never be undone


def decode_exr(data: bytes, name: str) -> Array:
    """The first part's colours, with straight alpha."""
    with _STDOUT, redirect_stdout(io.StringIO()):  # it prints what it should raise
        for part in OpenEXR.File(io.BytesIO(data), header_only=True).parts:
            low, high = np.array(part.header["dataWindow"], int)
            width, height = (high - low + 1).tolist()
            check_texture_size(width, height * -(-len(part.header["channels"]) // 4))
        file = OpenEXR.File(io.BytesIO(data), separate_channels=True)
    if not file.parts:
        raise SceneError(CUT_OFF)
    channels = file.channels()
    picture = np.stack([channels[each].pixels for each in _color_channels(list(channels))], axis=-1).astype(np.float32)
    if count := np.count_nonzero(np.isnan(picture)):
        warn(f"{name}: {count:,} of its values are NaN, and are taken for 0")
    # Filters leave values just below 0, and half floats overflow in a sun.
    picture = np.nan_to_num(picture, posinf=65504).clip(0, None)
    if picture.shape[2] in (2, 4):
        np.divide(picture[..., :-1], picture[..., -1:], out=picture[..., :-1], where=picture[..., -1:] > 0)
        picture[..., -1] = picture[..., -1].clip(0, 1)
    return read_image(picture)


def _color_channels(names: list[str]) -> list[str]:
    """Those outside any layer, or else of the first layer that has colours."""
    for layer in sorted({name[: name.rfind(".") + 1] for name in names}):
        for colors in ("RGB", "Y"):
            if all(layer + color in names for color in colors) and f"{layer}RY" not in names:
                return [layer + channel for channel in f"{colors}A" if layer + channel in names]
    if len(names) == 1:
        return names
    raise SceneError(f"its channels are {', '.join(names[:8])}; save it with R, G and B")


def write_exr(file: BinaryIO, pixels: Array) -> None:
    """RGB, or RGBA with premultiplied alpha."""
    header = {"type": OpenEXR.scanlineimage, "compression": OpenEXR.ZIP_COMPRESSION}
    # It writes the wrong pixels of an array that is not contiguous, and needs a file that it can seek in.
    channels = {"RGBA"[: pixels.shape[2]]: np.ascontiguousarray(pixels, np.float32)}
    OpenEXR.File(header, channels).write(whole := io.BytesIO())
    file.write(whole.getvalue())
