"""Stanford PLY: what its elements mean."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, short
from renderer.formats.images.reading import open_image, texture_of
from renderer.formats.models.parts import (
    Model,
    checked_indices,
    model_of,
    part_of,
    point_indices,
    polygon_triangles,
    unit_colors,
    with_corner_values,
)
from renderer.formats.models.ply.elements import Element, read_elements
from renderer.geometry.arrays import Array, groups_of, places_in_runs, starts_of
from renderer.geometry.vertices import Vertices
from renderer.scene import Material, Object
from renderer.scene.values import grey

_NORMALS = ("nx ny nz", "normal_x normal_y normal_z")
_FIRST_HARMONIC = 0.5 / np.pi**0.5  # the constant among the spherical harmonics
_UVS = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
_COLORS = ("red green blue alpha", "r g b a", "diffuse_red diffuse_green diffuse_blue diffuse_alpha")


def read_ply(data: bytes, path: Path, files: Files) -> Model:
    name = short(path)
    elements, comments = read_elements(data, name)
    elements = {key: element for key, element in elements.items() if element.count}
    if "vertex" not in elements:
        return model_of([], name)
    vertex = elements.pop("vertex")
    if (positions := _table(vertex, "x y z")) is None:
        raise SceneError(f'{name}: the "vertex" element lacks x, y or z; export the file again')
    points = Vertices(
        positions, point_indices(vertex.count), _table(vertex, *_NORMALS), _table(vertex, *_UVS), colors=_colors(vertex)
    )
    if points.colors is None and (harmonics := _table(vertex, "f_dc_0 f_dc_1 f_dc_2")) is not None:
        warn(f"{name}: Gaussian splats are drawn as points, without their sizes and opacities")
        points = replace(points, colors=0.5 + _FIRST_HARMONIC * harmonics)
    textures = [
        words[1] for text in comments if len(words := text.split(None, 1)) > 1 and words[0].lower() == "texturefile"
    ]
    materials = [_textured(texture, path, files) for texture in textures]

    parts: list[Object] = []
    if face := elements.pop("face", None):
        parts += _face_parts(face, points, materials, name)
    if strips := elements.pop("tristrips", None):
        parts.append(
            part_of(
                replace(points, indices=_strip_triangles(strips, vertex.count, name)), name, next(iter(materials), None)
            )
        )
    if (edge := elements.get("edge")) and (ends := _table(edge, "vertex1 vertex2")) is not None:
        indices = checked_indices(ends, vertex.count, lambda index: f"{name}: edge {index // 2}")
        colors = _colors(elements.pop("edge"))
        parts.append(part_of(with_corner_values(replace(points, indices=indices), colors=_repeated(colors, 2)), name))
    if others := [key for key in elements if key != "camera"]:
        warn(f"{name}: only vertices, faces and edges are drawn; left out: {', '.join(others)}")
    return model_of(parts or [part_of(points, name)], name)


def _table(element: Element, *spellings: str) -> Array | None:
    numbers = {key: part.values for key, part in element.properties.items() if part.length_kind is None}
    for spelling in spellings:
        if all(key in numbers for key in spelling.split()):
            return np.stack([numbers[key] for key in spelling.split()], axis=1)
    return None


def _colors(element: Element) -> Array | None:
    for spelling in _COLORS:
        red, green, blue, _ = spelling.split()
        if (colors := _table(element, spelling, f"{red} {green} {blue}")) is not None:
            return unit_colors(colors, whole=element.properties[red].kind.kind != "f")
    return None


def _repeated(rows: Array | None, times: int) -> Array | None:
    return None if rows is None else np.repeat(rows, times, axis=0)


def _is_filler(colors: Array | None) -> bool:
    return colors is None or bool((colors == colors[0]).all() and np.ptp(colors[0, :3]) < 0.05)


def _textured(name: str, model: Path, files: Files) -> Material | None:
    try:
        path = files.find(name, model.parent)
        return Material(diffuse=grey(1), texture=texture_of(open_image(path, files), path))
    except SceneError as error:
        warn(f"{short(model)}: a texture is left out: {error}")
        return None


def _index_list(element: Element, name: str) -> tuple[Array, Array]:
    for key in ("vertex_indices", "vertex_index", "vertex_ids"):
        if (part := element.properties.get(key)) and part.length_kind is not None:
            return part.values, part.lengths
    raise SceneError(f'{name}: the "{element.name}" element has no list "vertex_indices"; export the file again')


def _face_parts(face: Element, points: Vertices, materials: list[Material | None], name: str) -> Iterator[Object]:
    indices, counts = _index_list(face, name)
    corners = checked_indices(
        indices,
        len(points.positions),
        lambda index: f"{name}: face {np.searchsorted(np.cumsum(counts), index, 'right')}",
    )
    triangles, face_of = polygon_triangles(points.positions, corners, counts, name)
    if not len(triangles):
        return
    uvs = None
    if (texcoord := face.properties.get("texcoord")) and texcoord.length_kind is not None:
        mapped = texcoord.lengths == 2 * counts
        if not (mapped | (texcoord.lengths == 0)).all():
            raise SceneError(f'{name}: "texcoord" needs two numbers for each corner of a face; export the file again')
        uvs = np.zeros((len(corners), 2))
        uvs[np.repeat(mapped, counts)] = texcoord.values.reshape(-1, 2)
        uvs = uvs[triangles.ravel()]

    # MeshLab fills unused colours with one grey, which must not hide the face colours or tint the texture.
    colors = _colors(face)
    is_hidden = not _is_filler(points.colors) or (points.colors is not None and _is_filler(colors))
    colors = None if colors is None or is_hidden else _repeated(colors[face_of], 3)
    mesh = with_corner_values(replace(points, indices=corners[triangles]), uvs=uvs, colors=colors)
    if any(materials) and _is_filler(mesh.colors):
        mesh = replace(mesh, colors=None)

    numbers = _table(face, "texnumber") if len(materials) > 1 else None
    if numbers is None:
        yield part_of(mesh, name, next(iter(materials), None))
        return
    for group in groups_of(numbers[face_of, 0]):
        number = numbers[face_of[group[0]], 0]
        material = materials[int(number)] if 0 <= number < len(materials) else None
        yield part_of(replace(mesh, indices=mesh.indices[group]).without_unused(), name, material, group)


def _strip_triangles(strips: Element, vertex_count: int, name: str) -> Array:
    """Strips end at -1 or with their row."""
    indices, counts = _index_list(strips, name)
    indices = np.insert(indices.astype(np.float64), starts_of(counts), -1)
    breaks = np.flatnonzero(indices == -1)
    lengths = np.maximum(np.diff(breaks, append=len(indices)) - 3, 0)
    step = places_in_runs(lengths)
    first = np.repeat(breaks + 1, lengths) + step
    triangles = indices[np.stack([first + step % 2, first + 1 - step % 2, first + 2], axis=1)]
    return checked_indices(triangles, vertex_count, lambda _: f"{name}: tristrips")
