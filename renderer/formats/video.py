"""GIF, WebP and MP4 films, written a frame at a time. Pillow's own writers hold every frame in memory."""

import io
import struct
from collections.abc import Iterable, Iterator
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from renderer.errors import SceneError, needs_extra, warn
from renderer.formats.files import PathLike
from renderer.formats.output import writing
from renderer.scene.limits import DEFAULT_FPS, FPS_RANGE
from renderer.scene.pixels import read_image
from renderer.scene.values import between

_MOST_GIF_FPS = 50  # viewers take a delay of 10 ms for a mistake, and make it 100
_WIDEST_WEBP = 16_383
_SETTLED = 0.02  # the share of pixels that may still change their entry when a palette is taken as final


def _delay(number: int, fps: float, ticks: int) -> int:
    """In ticks of a second. The roundings do not add up."""
    return round((number + 1) * ticks / fps) - round(number * ticks / fps)


def _indexed(frame: Image.Image) -> Image.Image:
    """With a palette of its own, whose last entry is clear. Median cut would lose small highlights."""
    settled = max(round(_SETTLED * frame.width * frame.height), 1)
    indexed = frame.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=settled)
    indexed.putpalette([*(indexed.getpalette() or []), *[0] * 768][:768])
    indexed.paste(255, mask=frame.getchannel("A").point(lambda alpha: 255 * (alpha < 128)))
    return indexed


def _write_gif(frames: Iterable[Image.Image], file: BinaryIO, fps: float) -> None:
    from PIL import GifImagePlugin

    if fps > _MOST_GIF_FPS:
        warn(f"a GIF plays {_MOST_GIF_FPS} frames a second at most, so this one is slower; WebP and MP4 play more")
    for number, frame in enumerate(frames):
        if number == 0 and np.mean(np.asarray(frame)[..., 3] % 255 > 0) > 0.05:
            warn("a GIF's pixels are solid or clear, so translucency is lost; WebP keeps it")
        indexed, duration = _indexed(frame), 10 * _delay(number, min(fps, _MOST_GIF_FPS), 100)
        if number == 0:
            file.writelines(GifImagePlugin.getheader(indexed.copy(), info={"loop": 0, "duration": duration})[0])
        file.writelines(
            GifImagePlugin.getdata(indexed, duration=duration, transparency=255, disposal=2, include_color_table=True)
        )
    file.write(b";")


def _chunk(kind: bytes, content: bytes) -> bytes:
    return kind + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def _write_webp(frames: Iterable[Image.Image], file: BinaryIO, fps: float) -> None:
    """Pillow encodes each frame without loss, and each goes into the container as it comes."""
    has_alpha_and_animation, replaces_the_canvas = b"\x12\0\0\0", b"\x02"
    for number, frame in enumerate(frames):
        if max(frame.size) > _WIDEST_WEBP:
            raise SceneError(f"a WebP's side is at most {_WIDEST_WEBP:,} pixels; make the frames smaller")
        size = b"".join((side - 1).to_bytes(3, "little") for side in frame.size)
        if number == 0:
            file.write(
                b"RIFF\0\0\0\0WEBP" + _chunk(b"VP8X", has_alpha_and_animation + size) + _chunk(b"ANIM", bytes(6))
            )
        frame.save(still := io.BytesIO(), "WEBP", lossless=True, method=1, quality=30)
        picture = still.getvalue()[still.getvalue().index(b"VP8L", 12) :]
        file.write(
            _chunk(
                b"ANMF",
                bytes(6) + size + _delay(number, fps, 1000).to_bytes(3, "little") + replaces_the_canvas + picture,
            )
        )
    length = file.tell() - 8
    file.seek(4)
    file.write(struct.pack("<I", length))


def _write_mp4(frames: Iterable[Image.Image], file: BinaryIO, fps: float) -> None:
    import av

    with av.open(file, "w", "mp4") as container:
        stream = container.add_stream("libx264", Fraction(fps).limit_denominator(1001), options={"crf": "18"})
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
        raise needs_extra(f"{path}: MP4", "video")
    return path.suffix.lower() in _WRITERS


def save_animation(frames: Iterable[Any], path: PathLike, fps: float = DEFAULT_FPS) -> None:
    """Stream frames, arrays or Pillow images to a GIF, WebP or MP4 file, which appears whole or not at all."""
    if not is_video(path := Path(path)):
        raise SceneError(f"{path}: a film ends in .gif, .webp or .mp4")
    if not isinstance(frames, Iterable):
        raise SceneError(f"{path}: expected a list or generator of frames, not {type(frames).__name__}")
    try:
        fps = between(*FPS_RANGE).read(fps)
    except SceneError as error:
        raise SceneError(f"fps: {error}") from None
    with writing(path) as file:
        _WRITERS[path.suffix.lower()](_pictures(frames, path), file, fps)


def _pictures(frames: Iterable[Any], path: Path) -> Iterator[Image.Image]:
    size = None
    for number, frame in enumerate(frames):
        try:
            array = read_image(getattr(frame, "color", frame))
        except SceneError as error:
            raise SceneError(f"{path}: frame {number}: {error}") from None
        levels = array if array.dtype == np.uint8 else (array.clip(0, 1) * 255).round().astype(np.uint8)
        picture = Image.fromarray(levels[..., 0] if levels.shape[2] == 1 else levels).convert("RGBA")
        if picture.size != (size := size or picture.size):
            sizes = ("{}x{}".format(*each) for each in (picture.size, size))
            raise SceneError("{}: frame {} is {}, and the first is {}; make all one size".format(path, number, *sizes))
        yield picture
    if size is None:
        raise SceneError(f"{path}: there are no frames; give at least one")
