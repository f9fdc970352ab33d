"""GIF, WebP and MP4 films, written a frame at a time. Pillow's own writers hold every frame in memory."""

import io
import struct
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from renderer.errors import SceneError, warn
from renderer.formats.output import writing

_FRAMES_A_SECOND = 25  # GIF counts in hundredths of a second
_MILLISECONDS = 1000 // _FRAMES_A_SECOND


def _write_gif(frames: Iterable[Image.Image], file: BinaryIO) -> None:
    from PIL import GifImagePlugin

    for number, frame in enumerate(frames):
        if number == 0 and np.mean(np.asarray(frame)[..., 3] % 255 > 0) > 0.05:
            warn("a GIF's pixels are solid or clear, so translucency is lost; WebP keeps it")
        indexed = frame.convert("RGB").quantize(255)
        indexed.putpalette([*(indexed.getpalette() or []), *[0] * 768][:768])
        indexed.paste(255, mask=frame.getchannel("A").point(lambda alpha: 255 * (alpha < 128)))
        if number == 0:
            file.writelines(GifImagePlugin.getheader(indexed.copy(), info={"loop": 0, "duration": _MILLISECONDS})[0])
        file.writelines(
            GifImagePlugin.getdata(
                indexed, duration=_MILLISECONDS, transparency=255, disposal=2, include_color_table=True
            )
        )
    file.write(b";")


def _chunk(kind: bytes, content: bytes) -> bytes:
    return kind + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def _write_webp(frames: Iterable[Image.Image], file: BinaryIO) -> None:
    """Pillow encodes each frame without loss, and each goes into the container as it comes."""
    has_alpha_and_animation, replaces_the_canvas = b"\x12\0\0\0", b"\x02"
    for number, frame in enumerate(frames):
        size = b"".join((side - 1).to_bytes(3, "little") for side in frame.size)
        if number == 0:
            file.write(
                b"RIFF\0\0\0\0WEBP" + _chunk(b"VP8X", has_alpha_and_animation + size) + _chunk(b"ANIM", bytes(6))
            )
        frame.save(still := io.BytesIO(), "WEBP", lossless=True, method=1, quality=30)
        picture = still.getvalue()[still.getvalue().index(b"VP8L", 12) :]
        file.write(
            _chunk(b"ANMF", bytes(6) + size + _MILLISECONDS.to_bytes(3, "little") + replaces_the_canvas + picture)
        )
    length = file.tell() - 8
    file.seek(4)
    file.write(struct.pack("<I", length))


def _write_mp4(frames: Iterable[Image.Image], file: BinaryIO) -> None:
    import av

    with av.open(file, "w", "mp4") as container:
        stream = container.add_stream("libx264", _FRAMES_A_SECOND, options={"crf": "18"})
        assert isinstance(stream, av.VideoStream)
        for number, frame in enumerate(frames):
            rgba = np.asarray(frame)
            if number == 0:
                stream.width, stream.height = (side + side % 2 for side in frame.size)
                if frame.width % 2 or frame.height % 2:
                    warn(f"MP4 needs even sides, so an edge is repeated to make {stream.width}x{stream.height}")
                if rgba[..., 3].min() < 255:
                    warn("MP4 has no transparency, so the background is black; WebP keeps it")
            rgb = (rgba[..., :3] * (rgba[..., 3:] / 255)).round().astype(np.uint8)
            rgb = np.pad(rgb, [(0, frame.height % 2), (0, frame.width % 2), (0, 0)], "edge")
            container.mux(stream.encode(av.VideoFrame.from_ndarray(rgb, "rgb24")))
        container.mux(stream.encode())


_WRITERS = {".gif": _write_gif, ".webp": _write_webp, ".mp4": _write_mp4}


def is_video(path: Path) -> bool:
    if path.suffix.lower() == ".mp4" and find_spec("av") is None:
        raise SceneError(f"{path}: MP4 needs the video extra of shader-renderer: pip install '.[video]' in its folder")
    return path.suffix.lower() in _WRITERS


def save_video(frames: Iterable[Image.Image], path: Path) -> None:
    with writing(path) as file:
        _WRITERS[path.suffix.lower()](frames, file)
