"""STL, in binary and as text. Facet normals are often wrong or zero, so normals are computed instead."""

import re
from itertools import chain
from pathlib import Path

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, short
from renderer.formats.models.parts import Model, check_triangle_count, model_of, part_of
from renderer.formats.text import CUT_OFF, Rows, chunks_of, plain_text
from renderer.geometry.arrays import Array
from renderer.geometry.vertices import Vertices
from renderer.scene import Object

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_SOLID = [re.compile(word + rb"([^\n]*)") for word in (b"olid", b"OLID")]  # far quicker to find than one in any case


def is_binary_stl(data: bytes) -> bool:
    return len(data) >= _HEADER and len(data) == _HEADER + _FACET.itemsize * int.from_bytes(data[80:84], "little")


def read_stl(data: bytes, path: Path, _files: Files) -> Model:
    name = short(path)
    head = plain_text(data[:1024]).lstrip().lower()
    # A binary file's header may begin with "solid" too, but NUL bytes follow.
    if not is_binary_stl(data) and head.startswith((b"solid", b"#")) and b"\0" not in head:
        return model_of(_text_solids(plain_text(data), name), name)
    return model_of(_binary_solid(data, name), name)


def _solid(corners: Array, name: str, colors: Array | None = None, label: str | None = None) -> Object:
    indices = np.arange(len(corners), dtype=np.int32).reshape(-1, 3)
    return part_of(Vertices(corners, indices, colors=colors), name, label=label)


def _binary_solid(data: bytes, name: str) -> list[Object]:
    count, room = int.from_bytes(data[80:84], "little"), (len(data) - _HEADER) // _FACET.itemsize
    if count > room:
        raise SceneError(f"{name}: the header counts {count:,} triangles, but only {max(room, 0):,} follow; {CUT_OFF}")
    if count == 0 and room and (len(data) - _HEADER) % _FACET.itemsize == 0:
        warn(f"{name}: the header counts no triangles; the {room:,} that follow are drawn")
        count = room
    elif count < room:
        warn(f"{name}: the header counts {count:,} triangles; the bytes after those are left out")
    check_triangle_count(count, name)
    facets = np.frombuffer(data, _FACET, count, _HEADER)
    return [_solid(facets["corners"].reshape(-1, 3), name, _colors(data[:80], facets["attribute"]))] if count else []


def _colors(header: bytes, attributes: Array) -> Array | None:
    """Five bits a channel. Magics marks its files with COLOR=, and reverses VisCAM's order and its flag."""
    flagged, marker = attributes >= 0x8000, header.find(b"COLOR=", 0, 76)
    own = ~flagged & attributes.any() if marker >= 0 else flagged
    if not own.any() and not (marker >= 0 and flagged.any()):
        return None
    shifts = np.array([0, 5, 10] if marker >= 0 else [10, 5, 0])
    default = np.frombuffer(header, np.uint8, 3, marker + 6) / 255 if marker >= 0 else 0.8
    return np.repeat(np.where(own[:, None], (attributes[:, None] >> shifts & 31) / 31, default), 3, axis=0)


def _text_solids(text: bytes, name: str) -> list[Object]:
    solids, start, line, label = [], 0, 1, None
    for match in sorted(chain.from_iterable(word.finditer(text) for word in _SOLID), key=re.Match.start):
        if match.start() < start:  # the word is part of a solid's name
            continue
        corners = _text_corners(text, start, match.start(), name, line)
        if len(corners) and not text[max(match.start() - 5, 0) : match.start() - 1].lower().rstrip().endswith(b"end"):
            raise SceneError(f'{name}:{line}: this solid has no "endsolid"; add it')
        if len(corners):
            solids.append(_solid(corners, name, label=label))
        start, line, label = match.end(), line + text.count(b"\n", start, match.end()), match[1].decode().strip()
    is_closed = re.search(rb"(?i)end\s*solid[^\n]*\s*\Z", text[-1000:])
    if is_closed and not solids:
        raise SceneError(f"{name}: holds no facets; export it again with its geometry")
    if b"facet" in text[start : start + 1000].lower() or not solids:
        raise SceneError(f'{name}:{text.count(10) + 1}: no facets that end with "endsolid" were found; {CUT_OFF}')
    return solids


def _text_corners(text: bytes, start: int, stop: int, name: str, first_line: int) -> Array:
    pieces, facets = [np.empty((0, 3))], 0
    for chunk, line in chunks_of(text, first_line, start, stop) if start else ():
        chunk = chunk.lower()
        facets += chunk.count(b"endfacet") + chunk.count(b"end facet")
        codes = np.frombuffer(chunk, np.uint8)
        marks = np.flatnonzero(codes == ord("x"))  # no keyword but "vertex" holds an x
        marks = marks[codes[marks - 5] == ord("v")]
        ends = np.flatnonzero(codes == 10)
        lines = np.searchsorted(ends, marks)
        edges = np.zeros(len(codes) + 1, np.int8)
        edges[marks + 1] += 1
        edges[ends[lines] + 1] -= 1
        rows = Rows.parse(codes[np.cumsum(edges[:-1], dtype=np.int8) > 0].tobytes(), name, line + lines)
        rows.require(3, name, "a vertex", last_line=2**62)
        pieces.append(rows.columns(0, 3))
    corners = np.concatenate(pieces)
    if len(corners) != 3 * facets:
        raise SceneError(f"{name}:{first_line}: a facet of this solid has not three vertices; export the file again")
    return corners
