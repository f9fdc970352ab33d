"""From arrays and Pillow images to picture files."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import PathLike
from renderer.formats.images.png import write_png
from renderer.formats.output import writing
from renderer.geometry.arrays import Array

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
}


def picture_format(path: Path) -> str:
    if path.suffix.lower() not in _PICTURE_FORMATS:
        raise SceneError(f"{path}: not a kind of picture that can be written; use {', '.join(_PICTURE_FORMATS)}")
    return _PICTURE_FORMATS[path.suffix.lower()]


def save_array(pixels: Array, target: PathLike) -> None:
    is_rgba = pixels.dtype == np.uint8 and pixels.shape[2:] == (4,) and pixels.size > 0
    if is_rgba and picture_format(Path(target)) == "PNG":
        with writing(target) as file:
            write_png(file, pixels, _SIGNATURE)
    else:
        from PIL import Image

        save_picture(Image.fromarray(pixels), target)


def save_picture(image: "Image", target: PathLike) -> None:
    kind = picture_format(Path(target))
    if kind in ("JPEG", "BMP") and image.mode == "RGBA":
        if image.getchannel("A").getextrema() != (255, 255):
            raise SceneError(f"{target}: {kind} cannot hold transparency; write a PNG, or set a background colour")
        image = image.convert("RGB")
    if kind == "WEBP" and max(image.size) > _LARGEST_WEBP:
        raise SceneError(f"{target}: a WebP's sides are at most {_LARGEST_WEBP:,}; write a PNG")
    from PIL.PngImagePlugin import PngInfo

    (signature := PngInfo()).add_text(*_SIGNATURE)
    with writing(target) as file:  # each format takes the options that it knows
        image.save(file, kind, compress_level=2, pnginfo=signature, quality=95, lossless=True)


def is_own_picture(path: Path) -> bool:
    """Whether this program wrote it."""
    with suppress(OSError), path.open("rb") as file:
        return "\0".join(_SIGNATURE).encode() in file.read(100)
    return False
