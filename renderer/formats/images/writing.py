"""From arrays and Pillow images to picture files."""

import io
import os
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import PathLike
from renderer.formats.images.png import write_png
from renderer.formats.images.radiance import write_radiance
from renderer.formats.output import writing
from renderer.geometry.arrays import Array
from renderer.scene.problems import shown
from renderer.scene.values import read_word

if TYPE_CHECKING:
    from PIL.Image import Image

_SIGNATURE = "Software", "shader-renderer"
_LARGEST_WEBP = 16_383
_PICTURE_FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".gif": "GIF",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".bmp": "BMP",
    ".exr": "EXR",
    ".hdr": "HDR",
}
RADIANCE_FORMATS = "EXR", "HDR"

Target = PathLike | BinaryIO


def picture_format(path: Path) -> str:
    if path.suffix.lower() not in _PICTURE_FORMATS:
        raise SceneError(f"{path}: not a kind of picture that can be written; use {', '.join(_PICTURE_FORMATS)}")
    return _PICTURE_FORMATS[path.suffix.lower()]


def format_for(target: Target, given: str | None) -> str:
    """The one that is given, or else that of the target's name. A file without one gets PNG."""
    if given is not None:
        return _PICTURE_FORMATS["." + read_word(str(given).lstrip("."), [suffix[1:] for suffix in _PICTURE_FORMATS])]
    if isinstance(target, str | os.PathLike):
        return picture_format(Path(target))
    return _PICTURE_FORMATS.get(Path(str(getattr(target, "name", ""))).suffix.lower(), "PNG")


def _opened(target: Target) -> AbstractContextManager[BinaryIO]:
    if isinstance(target, str | os.PathLike):
        return writing(target)
    if isinstance(target, io.TextIOBase) or not hasattr(target, "write") or not _can_write(target):
        raise SceneError(
            f'expected a path or an open binary file, not {shown(target)}; use io.BytesIO(), or open with "wb"'
        )
    return nullcontext(target)


def _can_write(file: BinaryIO) -> bool:
    return not getattr(file, "closed", False) and getattr(file, "writable", lambda: True)()


def save_array(pixels: Array, target: Target, kind: str | None = None) -> None:
    kind = kind or format_for(target, None)
    if kind == "EXR":
        from renderer.formats.images.exr import write_exr

        with _opened(target) as file:
            write_exr(file, pixels)
    elif kind == "HDR":
        with _opened(target) as file:
            write_radiance(file, pixels[..., :3])
    elif kind == "PNG" and pixels.dtype == np.uint8 and pixels.shape[2:] == (4,) and pixels.size > 0:
        with _opened(target) as file:
            write_png(file, pixels, _SIGNATURE)
    else:
        from PIL import Image

        save_picture(Image.fromarray(pixels), target, kind)


def save_picture(image: "Image", target: Target, kind: str | None = None) -> None:
    kind = kind or format_for(target, None)
    place = f"{target}: " if isinstance(target, str | os.PathLike) else ""
    if kind in ("JPEG", "BMP") and image.mode == "RGBA":
        if image.getchannel("A").getextrema() != (255, 255):
            raise SceneError(f"{place}{kind} cannot hold transparency; write a PNG, or set a background colour")
        image = image.convert("RGB")
    if kind == "WEBP" and max(image.size) > _LARGEST_WEBP:
        raise SceneError(f"{place}a WebP's sides are at most {_LARGEST_WEBP:,}; write a PNG")
    from PIL.PngImagePlugin import PngInfo

    (signature := PngInfo()).add_text(*_SIGNATURE)
    with _opened(target) as file:  # each format takes the options that it knows
        image.save(file, kind, compress_level=2, pnginfo=signature, quality=95, lossless=True)


def is_own_picture(path: Path) -> bool:
    """Whether this program wrote it."""
    with suppress(OSError), path.open("rb") as file:
        return "\0".join(_SIGNATURE).encode() in file.read(100)
    return False
