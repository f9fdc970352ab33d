"""Geomview's OFF, with its normals, colours and texture coordinates."""

import re
from pathlib import Path

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, short
from renderer.formats.models.parts import (
    NO_VALUE,
    Model,
    checked_indices,
    model_of,
    part_of,
    point_indices,
    polygon_triangles,
    unit_colors,
    with_corner_values,
)
from renderer.formats.text import CUT_OFF, Rows, plain_text
from renderer.geometry.arrays import Array, places_in_runs
from renderer.geometry.vertices import Vertices

# Some data sets leave out the line end after the keyword.
HEADER = re.compile(rb"(?:\s++|#[^\n]*+)*+((?:ST)?C?N?C?4?n?)OFF(?![a-z])(\s*BINARY)?", re.IGNORECASE)


def read_off(data: bytes, path: Path, _files: Files) -> Model:
    name, text = short(path), plain_text(data)
    header = HEADER.match(text)
    flags, start = (header[1].decode().upper(), header.end()) if header else ("", 0)
    if header and (header[2] or "4" in flags or header[1].endswith(b"n")):
        raise SceneError(f"{name}:1: binary OFF, and OFF in other than 3 dimensions, are not read; export it as text")
    rows = Rows.of_file(text[start:], name, 1 + text.count(b"\n", 0, start))
    if not len(rows.counts) or rows.counts[0] < 2 or not all(0 <= n == n // 1 for n in rows.values[:2].tolist()):
        raise SceneError(f"{name}: the counts of vertices and faces are missing; {CUT_OFF}")
    vertex_count, face_count = map(int, rows.values[:2])
    if len(rows.counts) != 1 + vertex_count + face_count:
        rows = _regrouped(rows, vertex_count, face_count, flags) or rows
    if (spare := len(rows.counts) - 1 - vertex_count - face_count) < 0:
        raise SceneError(
            f"{name}:{rows.lines[0]}: {vertex_count:,} vertices and {face_count:,} faces are counted, "
            f"but only {len(rows.counts) - 1:,} lines follow; {CUT_OFF}"
        )
    if spare:
        warn(f"{name}:{rows.lines[-spare]}: {spare} lines follow the last counted face, and are left out")
    points, faces = rows[1 : 1 + vertex_count], rows[1 + vertex_count : 1 + vertex_count + face_count]
    vertices = _vertices(points, flags, name, rows.lines[-1])
    if not face_count:
        return model_of([part_of(vertices, name)] if vertex_count else [], name)
    return model_of([part_of(part, name) for part in _faces(faces, vertices, name, rows.lines[-1])], name)


def _regrouped(rows: Rows, vertex_count: int, face_count: int, flags: str) -> Rows | None:
    """One row for each vertex and face, where lines break elsewhere. None if the numbers do not add up that way.

    Only a line's end tells how many numbers a colour has, so that is tried if a bare run of numbers does not fit.
    """
    total, line_ends = len(rows.values), np.cumsum(rows.counts)
    if vertex_count + face_count > total:
        return None
    values, end_of_line = rows.values.tolist(), np.repeat(line_ends, rows.counts).tolist()
    width = 3 + 3 * ("N" in flags) + 3 * ("C" in flags) + 2 * ("ST" in flags)
    for takes_rest_of_line in (False, True):
        starts = [0, int(rows.counts[0])]
        for number in range(vertex_count + face_count):
            size = width if number < vertex_count or starts[-1] >= total else values[starts[-1]] + 1
            if not 2 <= size <= total - starts[-1]:
                break
            end = starts[-1] + int(size)
            starts.append(end_of_line[end - 1] if takes_rest_of_line else end)
        else:
            if starts[-1] == total or takes_rest_of_line:
                starts += line_ends[line_ends > starts[-1]].tolist()
                return Rows(rows.values, np.diff(starts), np.repeat(rows.lines, rows.counts)[starts[:-1]])
    return None


def _vertices(points: Rows, flags: str, name: str, last_line: int) -> Vertices:
    before_color, after_color = 6 if "N" in flags else 3, 2 if "ST" in flags else 0
    points.require(before_color + after_color, name, "a vertex", last_line)
    channels = int(points.counts.min(initial=99)) - before_color - after_color
    return Vertices(
        points.columns(0, 3),
        point_indices(len(points.counts)),
        normals=points.columns(3, 3) if "N" in flags else None,
        uvs=points.columns(points.counts - 2, 2) if after_color else None,
        colors=unit_colors(points.columns(before_color, channels)) if channels in (3, 4) else None,
    )


def _faces(faces: Rows, vertices: Vertices, name: str, last_line: int) -> list[Vertices]:
    sizes = np.nan_to_num(faces.values[faces.starts], nan=2**31).clip(0, 2**31).astype(np.int64)
    faces.require(sizes + 1, name, "a face of that size", last_line)
    corners = checked_indices(
        faces.values[np.repeat(faces.starts + 1, sizes) + places_in_runs(sizes)],
        len(vertices.positions),
        lambda corner: f"{name}:{np.repeat(faces.lines, sizes)[corner]}",
    )
    parts, attributes = [], vertices.attributes()
    if (is_polygon := sizes > 2).any():
        used = corners[np.repeat(is_polygon, sizes)]
        triangles, polygon_of = polygon_triangles(vertices.positions, used, sizes[is_polygon], name)
        colors = _face_colors(faces, sizes, name)
        colors = None if colors is None else np.repeat(colors[is_polygon][polygon_of], 3, axis=0)
        parts.append(with_corner_values(Vertices(indices=used[triangles], **attributes), colors=colors))
    for size in (2, 1):
        if (sizes == size).any():
            parts.append(Vertices(indices=corners[np.repeat(sizes == size, sizes)].reshape(-1, size), **attributes))
    return parts


def _face_colors(faces: Rows, sizes: Array, name: str) -> Array | None:
    extra = faces.counts - 1 - sizes
    if (extra == 1).any():
        warn(f"{name}:{faces.lines[np.argmax(extra == 1)]}: colours given as a place in a colour map are left out")
    if not (colored := extra >= 3).any():
        return None
    colors = np.tile([0.8, 0.8, 0.8, 1], (len(sizes), 1))
    colors[colored] = unit_colors(faces.columns(sizes + 1, 4, NO_VALUE)[colored])
    return colors
