"""The pictures inside an FBX file, which assimp-py does not hand over."""

import base64
import re
import struct
from collections.abc import Iterator


def embedded_pictures(data: bytes) -> dict[str, bytes]:
    """By the last part of their names."""
    videos = _binary_videos(data) if data.startswith(b"Kaydara") else _text_videos(data)
    return {
        last_part(video[key].decode(errors="replace")): video[b"Content"]
        for video in videos
        for key in (b"Filename", b"RelativeFilename")
        if key in video and video.get(b"Content")
    }


def last_part(name: str) -> str:
    return re.split(r"[\\/]", name)[-1]


def _binary_videos(data: bytes) -> Iterator[dict[bytes, bytes]]:
    header = struct.Struct("<3QB" if struct.unpack_from("<I", data, 23)[0] >= 7500 else "<3IB")

    def records(start: int, stop: int) -> Iterator[tuple[bytes, int, int, int]]:
        """Each one's name, and where its properties start, its children start, and it ends."""
        while start + header.size <= stop:
            end, _, length, letters = header.unpack_from(data, start)
            if not start < end <= stop:
                return
            first = start + header.size + letters
            yield data[first - letters : first], first, first + length, end
            start = end

    for _, _, inside, end in (record for record in records(27, len(data)) if record[0] == b"Objects"):
        for _, _, first, last in (record for record in records(inside, end) if record[0] == b"Video"):
            # A string or a blob is a letter for its type, four bytes of length, and then itself.
            yield {name: data[start + 5 : stop] for name, start, stop, _ in records(first, last)}


def _text_videos(data: bytes) -> Iterator[dict[bytes, bytes]]:
    for block in re.split(rb"\n\s*Video:", data)[1:]:
        video = {
            key: found[1]
            for key in (b"Filename", b"RelativeFilename")
            if (found := re.search(key + rb': "([^"]*)"', block))
        }
        if content := re.search(rb'Content: ,((?:\s*,?\s*"[^"]*")+)', block):
            pieces = re.findall(rb'"([^"]*)"', content[1])
            yield video | {b"Content": b"".join(base64.b64decode(piece + b"==") for piece in pieces)}
