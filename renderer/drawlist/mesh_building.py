"""From a `Mesh` to its geometries. Equal meshes get the same ones, and so are uploaded once and instanced."""

import hashlib
from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from weakref import WeakValueDictionary

import numpy as np

from renderer.drawlist.geometry import Geometry
from renderer.errors import SceneError
from renderer.geometry.arrays import Array, bounds_of
from renderer.geometry.normals import with_normals
from renderer.geometry.outliers import stray_primitives
from renderer.geometry.planes import major_planes, triangle_areas
from renderer.geometry.shapes import SHAPES
from renderer.geometry.vertices import ATTRIBUTES, Vertices, spatial_order
from renderer.scene import Mesh, Object
from renderer.scene.attachments import NodeCache
from renderer.scene.mesh import ARRAY_KEYS, array_conflicts, measures_of
from renderer.scene.node import edited_at, keys_of

_FEWEST_SORTED = 4096
_CREASE_ANGLE = keys_of(Object)["crease_angle"].default
_shared: WeakValueDictionary[Hashable, Geometry] = WeakValueDictionary()
_of_mesh = NodeCache[
    tuple[Hashable, dict[tuple[float | None, int], list[Geometry]]]
]()  # its content, and what was built


def geometries_of(mesh: Mesh, crease_angle: float | None, subdivisions: int) -> list[Geometry]:
    """One for the mesh's triangles and one for its lines, or one for its points; and one for the strays of each."""
    content, made = _of_mesh.get(mesh, edited_at(mesh), lambda: (_content_key(mesh), {}))
    if (crease_angle, subdivisions) not in made:
        found = []
        for kind in _kinds(mesh):
            key = content, kind, crease_angle, subdivisions
            found.append(_shared.get(key) or _shared.setdefault(key, _build(mesh, kind, crease_angle, subdivisions)))
        found += [each.strays for each in found if each.strays is not None]
        if len(made) > 3:  # a script may be sweeping the angle
            made.clear()
        made[crease_angle, subdivisions] = found
    return made[crease_angle, subdivisions]


def _kinds(mesh: Mesh) -> list[str]:
    if mesh.shape is not None:
        return ["shape"]
    given = [kind for kind in ("faces", "lines") if getattr(mesh, kind) is not None] or ["positions"]
    return [kind for kind in given if len(getattr(mesh, kind))]


def _content_key(mesh: Mesh) -> Hashable:
    if mesh.shape is not None:
        return mesh.shape, *measures_of(mesh).values()
    if problems := list(array_conflicts(mesh)):
        raise SceneError(*(f"Mesh.{problem}" for problem in problems))
    digest = hashlib.sha256()
    for key in ARRAY_KEYS:
        if (array := getattr(mesh, key)) is not None:
            digest.update(f"{key}{array.shape}{array.dtype.char}".encode())
            digest.update(array)
    return digest.digest()


def _build(mesh: Mesh, kind: str, crease_angle: float | None, subdivisions: int) -> Geometry:
    """Its strays are a geometry of their own, so that they cost the rest neither its framing nor its precision."""
    if mesh.shape is not None:
        return _geometry(SHAPES[mesh.shape].build(**measures_of(mesh)).without_unused(), crease_angle, subdivisions)
    indices = getattr(mesh, kind)
    indices = np.arange(len(indices), dtype=np.int32)[:, None] if kind == "positions" else indices
    source = Vertices(indices=indices, **{key: getattr(mesh, key) for key in ATTRIBUTES}).without_unused()

    def part(order: Array | None) -> Geometry:
        vertices = source if order is None else replace(source, indices=source.indices.take(order, axis=0))
        vertices = vertices if is_stray is None else vertices.without_unused()
        colors = mesh.face_colors if kind == "faces" else None
        built = _geometry(
            vertices, crease_angle, subdivisions, colors if colors is None or order is None else colors[order]
        )
        return replace(built, order=order, has_given_normals=mesh.normals is not None)

    order = spatial_order(source) if kind == "faces" and len(indices) >= _FEWEST_SORTED else None
    if (is_stray := stray_primitives(source, bounds_of(source.positions))) is None:
        return part(order)
    return replace(part(np.flatnonzero(~is_stray)), strays=replace(part(np.flatnonzero(is_stray)), is_stray=True))


def _geometry(
    source: Vertices, crease_angle: float | None, subdivisions: int, face_colors: Array | None = None
) -> Geometry:
    low, high = bounds_of(source.positions)
    vertices = replace(source, positions=source.positions - (low + high) / 2)
    vertices = vertices.remade(
        lambda array: array.astype(np.float32, copy=False), source.indices.astype(np.int32, copy=False)
    )
    if vertices.indices.shape[1] < 3:
        if vertices.normals is not None and not vertices.normals.any():  # scanners fill the columns with zeros
            vertices = replace(vertices, normals=None)
        return Geometry(vertices, (low + high) / 2, (high - low) / 2)
    positions, faces = vertices.positions, vertices.indices
    planes = cache(lambda: major_planes(positions, faces, triangle_areas(positions, faces)))
    vertices = with_normals(
        vertices,
        _CREASE_ANGLE if crease_angle is None else crease_angle,
        keep_flats=lambda: crease_angle is None and planes().has_flats,  # which spares a scan the search for them
    )
    if face_colors is not None:  # after the normals, which stay smooth
        vertices = replace(vertices.unshared(), colors=np.repeat(face_colors, 3, axis=0))
    unsplit = vertices if subdivisions else None
    return Geometry(
        vertices.subdivided(subdivisions), (low + high) / 2, (high - low) / 2, subdivisions, unsplit, planes
    )
