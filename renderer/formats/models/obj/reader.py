"""Wavefront OBJ."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from renderer.errors import warn
from renderer.formats.files import Files, short
from renderer.formats.models.obj.mtl import MaterialLibrary
from renderer.formats.models.obj.scanner import ObjText, scan_obj, uncommented
from renderer.formats.models.parts import (
    NO_VALUE,
    Model,
    model_of,
    part_of,
    point_indices,
    polygon_triangles,
    unit_colors,
)
from renderer.formats.text import Rows, plain_text
from renderer.geometry.arrays import Array, distinct, distinct_rows, groups_of, places_in_runs
from renderer.geometry.normals import smooth_normals
from renderer.geometry.vertices import Vertices
from renderer.scene import Object

_UNDERSTOOD = {"o", "g", "s", "usemtl", "mtllib", ""}


def read_obj(data: bytes, path: Path, files: Files) -> Model:
    name = short(path)
    text = scan_obj(plain_text(data), name)
    library = MaterialLibrary(path, files)
    skipped: dict[str, int] = {}
    for line, keyword, rest in text.statements:
        if keyword == "mtllib":
            library.include(rest, line)
        elif keyword not in _UNDERSTOOD:
            skipped.setdefault(keyword[:20], line)
    if skipped:
        keywords = ", ".join(map(repr, list(skipped)[:8]))
        warn(f"{name}:{min(skipped.values())}: only faces, lines and points are drawn; left out: {keywords}")
    if library.names and text.elements and not any(keyword == "usemtl" for _, keyword, _ in text.statements):
        if len(library.names) == 1:
            library.use_by_default(library.names[0])
        else:
            warn(f'{name}: it names a material library, but no "usemtl" picks from it; the default material is used')
    return model_of(list(_parts(text, library, name)), name)


class _State:
    """The value that a statement such as `usemtl` has in force at each line."""

    def __init__(self, text: ObjText, keyword: str, read: Callable[[str], str] = str) -> None:
        said = [(0, ""), *((line, read(rest)) for line, word, rest in text.statements if word == keyword)]
        numbers: dict[str, int] = {}
        self._numbers = np.array([numbers.setdefault(value, len(numbers)) for _, value in said])
        self._lines = np.array([line for line, _ in said])
        self.values = list(numbers)

    def at(self, lines: Array) -> Array:
        numbers: Array = self._numbers[np.searchsorted(self._lines, lines) - 1]
        return numbers


def _parts(text: ObjText, library: MaterialLibrary, name: str) -> Iterator[Object]:
    """One object for each pairing of an object's name and a material."""
    points = text.vertices["v"]
    positions, colors = points.columns(0, 3), _vertex_colors(points)
    uvs, normals = text.vertices["vt"].columns(0, 2), text.vertices["vn"].columns(0, 3)
    if not text.elements and len(positions):
        matching = normals if len(normals) == len(positions) else None
        yield part_of(Vertices(positions, point_indices(len(positions)), matching, colors=colors), name)

    labels, materials = _State(text, "o"), _State(text, "usemtl")
    if len(labels.values) == 1:
        labels = _State(text, "g")
    for keyword, elements in text.elements.items():
        indices, element_of = _indices(keyword, elements, positions, name)
        corners, lines = elements.values.take(indices, axis=0), elements.lines[element_of]
        if keyword == "f":
            normals = _add_group_normals(corners, _State(text, "s", uncommented), lines, positions, normals)
        label_of, material_of = labels.at(lines), materials.at(lines)
        groups = groups_of(label_of * len(materials.values) + material_of)
        for group in groups:
            whole = len(groups) == 1
            vertices = _vertices(corners if whole else corners[group], positions, colors, uvs, normals)
            material = library.material(materials.values[material_of[group[0]]], colored=colors is not None)
            yield part_of(vertices, name, material, None if whole else group, labels.values[label_of[group[0]]])


def _vertex_colors(points: Rows) -> Array | None:
    colored = points.counts >= 6
    if not colored.any():
        return None
    colors = np.ones((len(colored), 4 if points.counts.max() > 6 else 3))
    colors[colored] = unit_colors(points.columns(3, colors.shape[1], NO_VALUE)[colored])
    return colors


def _indices(keyword: str, elements: Rows, positions: Array, name: str) -> tuple[Array, Array]:
    """Triangles, segments or points as places among the corners, and the element that each came from."""
    if keyword == "f":
        return polygon_triangles(positions, elements.values[:, 0], elements.counts, name)
    width = 2 if keyword == "l" else 1
    counts = np.maximum(elements.counts - width + 1, 0)
    element_of = np.repeat(np.arange(len(counts)), counts)
    return (elements.starts[element_of] + places_in_runs(counts))[:, None] + np.arange(width), element_of


def _add_group_normals(corners: Array, groups: _State, lines: Array, positions: Array, normals: Array) -> Array:
    """Give corners without normals those of their smoothing group, in place. Returns the longer list of normals."""
    group_of = groups.at(lines)
    if not group_of.any() or not len(chosen := np.flatnonzero((group_of > 0) & (corners[..., 2] < 0).any(axis=1))):
        return normals
    is_off = np.array([value.lower() in ("off", "0", "null") for value in groups.values])[group_of[chosen]]
    shared_by = np.where(is_off, len(groups.values) + chosen, group_of[chosen])
    used = corners[chosen, :, 0]
    places = distinct_rows(positions)[1][used]
    firsts, kinds = distinct((shared_by[:, None] * len(positions) + places).ravel())
    kinds = kinds.reshape(-1, 3)
    corners[chosen, :, 2] = np.where(corners[chosen, :, 2] < 0, len(normals) + kinds, corners[chosen, :, 2])
    return np.concatenate([normals, smooth_normals(positions[used.ravel()[firsts]], kinds)])


def _vertices(corners: Array, positions: Array, colors: Array | None, uvs: Array, normals: Array) -> Vertices:
    """One vertex for each distinct (v, vt, vn)."""
    position_of, uv_of, normal_of = corners.reshape(-1, 3).T
    has_uvs, has_normals = uv_of.max() >= 0, normal_of.max() >= 0
    if not has_uvs and not has_normals and len(position_of) >= len(positions):
        return Vertices(positions, corners[..., 0], colors=colors).without_unused()
    firsts, kinds = distinct(position_of.astype(np.int64) * (len(uvs) + 1) + uv_of + 1)
    if has_normals and not np.array_equal(normal_of[firsts][kinds], normal_of):
        firsts, kinds = distinct(kinds.astype(np.int64) * (len(normals) + 1) + normal_of + 1)
    return Vertices(
        positions[position_of[firsts]],
        kinds.reshape(corners.shape[:2]),
        normals=_taken_or_zero(normals, normal_of[firsts]) if has_normals else None,
        uvs=_taken_or_zero(uvs, uv_of[firsts]) if has_uvs else None,
        colors=None if colors is None else colors[position_of[firsts]],
    )


def _taken_or_zero(rows: Array, indices: Array) -> Array:
    return np.where(indices[:, None] < 0, 0, rows[indices])
