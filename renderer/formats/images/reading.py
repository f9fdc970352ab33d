"""From picture files to `Pixels`."""

import io
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from renderer.errors import SceneError
from renderer.formats.files import Files, short
from renderer.formats.images.radiance import decode_radiance
from renderer.scene import Texture
from renderer.scene.attachments import NodeCache
from renderer.scene.node import make
from renderer.scene.pixels import Pixels, read_image

# Pillow reads these by itself. For some others, such as EPS, it would run a program on the file.
_COMMON_FORMATS = ("PNG", "JPEG")
_OTHER_FORMATS = ("BMP", "GIF", "PPM", "WEBP", "TIFF", "AVIF", "DDS", "JPEG2000", "PSD", "QOI", "PCX", "SGI", "TGA")
_EXR_MAGIC, _KTX2_MAGIC = b"v/1\x01", b"\xabKTX 20"
_PILLOW_LIMIT = threading.Lock()

_pixels = NodeCache[Pixels]()


def open_image(path: Path, files: Files) -> Pixels:
    pixels: Pixels | None = files.parsed.get(("image", path))
    if pixels is None:
        pixels = replace(decode_image(files.read(path), short(path)), is_packed=files.is_packed)
        files.parsed["image", path] = pixels
    return pixels


def decode_image(data: bytes, name: str) -> Pixels:
    from PIL import UnidentifiedImageError

    try:
        if data.startswith(b"#?"):
            return Pixels(decode_radiance(data), name, radiance=True)
        if data.startswith(_EXR_MAGIC):
            from renderer.formats.images.exr import decode_exr

            return Pixels(decode_exr(data, name), name, radiance=True)
        if data.startswith(_KTX2_MAGIC):
            from renderer.formats.images.ktx2 import decode_ktx2

            return Pixels(decode_ktx2(data), name)
        return Pixels(read_image(_open_with_pillow(data)), name)
    except SceneError as error:
        raise SceneError(f"{name}: {error}") from None
    except UnidentifiedImageError:
        raise SceneError(f"{name}: not a picture that can be read; save it as PNG or JPEG") from None
    except MemoryError:
        raise SceneError(f"{name}: too large for the memory that is free; shrink the picture") from None
    except Exception as error:  # Pillow's decoders raise errors of many kinds
        raise SceneError(f"{name}: the picture is damaged or cut off ({error}); save it again") from None


def _open_with_pillow(data: bytes) -> Any:
    from PIL import Image

    with _PILLOW_LIMIT:  # its global limit is lower than ours, which read_image checks before decoding
        theirs, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            if data.startswith((b"\x89PNG", b"\xff\xd8")):  # spares importing every other decoder
                return Image.open(io.BytesIO(data), formats=_COMMON_FORMATS)
            Image.init()
            return Image.open(io.BytesIO(data), formats=[name for name in _OTHER_FORMATS if name in Image.OPEN])
        finally:
            Image.MAX_IMAGE_PIXELS = theirs


def pixels_of(texture: Texture, files: Files) -> Pixels:
    """A texture's picture. A file is read once, and again only if the texture is given another."""
    file, image = texture.file, texture.image
    if file is not None:
        return _pixels.get(texture, file, lambda: open_image(file, files))
    assert image is not None
    return _pixels.get(texture, id(image), lambda: Pixels(image, "image"))  # which holds the array, and so its id


def texture_of(pixels: Pixels, file: Path | None = None, **keys: Any) -> Texture:
    """A texture for a picture that has been read already."""
    texture = Texture(file=file, **keys) if file and not pixels.is_packed else make(Texture, image=pixels, **keys)
    _pixels.put(texture, texture.file or id(texture.image), pixels)
    return texture
