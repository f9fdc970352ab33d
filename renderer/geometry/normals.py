"""Normals and tangents for meshes that come without them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from renderer.geometry.arrays import Array, distinct, distinct_rows, dot, places_in_runs, starts_of, sum_by, unit
from renderer.geometry.facets import Facets, facets_of
from renderer.geometry.planes import triangle_areas
from renderer.geometry.vertices import Vertices

_BLOCK = 1 << 16  # triangles at a time, to keep temporary arrays in the processor's cache
_MOST_NEIGHBOURS = 64  # around a vertex with more faces than this, an even sample stands for them all


def face_normals(positions: Array, faces: Array) -> Array:
    """Unit normals; zero for triangles without area."""
    a, b, c = (positions.take(corner, axis=0).astype(np.float64) for corner in faces.T)
    return unit(np.cross(b - a, c - a))


def _normals_and_angles(positions: Array, faces: Array) -> tuple[Array, Array]:
    normals, angles = np.empty((2, len(faces), 3), np.float32)
    for start in range(0, len(faces), _BLOCK):
        block = slice(start, start + _BLOCK)
        a, b, c = (positions.take(corner, axis=0).astype(np.float64) for corner in faces[block].T)
        ab, bc, ca = b - a, c - b, a - c
        crossed = np.cross(ab, bc)
        doubled_area = np.sqrt(dot(crossed, crossed))
        normals[block] = unit(crossed)
        for corner, (arriving, leaving) in enumerate([(ca, ab), (ab, bc), (bc, ca)]):
            angles[block, corner] = np.arctan2(doubled_area, -dot(arriving, leaving)) * (doubled_area > 0)
    return normals, angles


def _averaged(normals: Array, angles: Array, corners: Array, count: int) -> Array:
    """The mean normal at each vertex, by corner angle (Thürmer and Wüthrich 1998), whatever the triangulation."""
    sums = np.zeros((3, count))
    for vertex, angle in zip(corners.T, angles.T, strict=True):
        for axis in range(3):
            sums[axis] += np.bincount(vertex, normals[:, axis] * angle, count)
    return unit(sums.T).astype(np.float32)


def smooth_normals(positions: Array, faces: Array) -> Array:
    """One normal a vertex, averaged over every face that uses it."""
    return _averaged(*_normals_and_angles(positions, faces), faces, len(positions))


def _creased(
    faces: Array, normals: Array, angles: Array, places: Array, least_cosine: float, facets: Facets | None
) -> Array:
    """For corners sorted by place: the mean of the normals at that place which are close to the corner's own."""
    counts = np.diff(np.flatnonzero(np.diff(places, prepend=-1, append=-1)))
    first, around = np.repeat(starts_of(counts), counts), np.repeat(counts, counts)
    result = np.empty_like(normals)
    for start in range(0, len(places), _BLOCK):
        block = slice(start, start + _BLOCK)
        tried = np.minimum(around[block], _MOST_NEIGHBOURS)
        own = np.repeat(np.arange(len(tried)), tried)
        other = first[block][own] + places_in_runs(tried) * around[block][own] // tried[own]
        theirs = normals.take(other, axis=0)
        cosines = dot(normals[block].take(own, axis=0), theirs)
        weights = angles[other] * (cosines > least_cosine)
        if facets is not None:
            weights = weights * facets.weights(faces[block][own], faces[other], cosines)
        result[block] = unit(sum_by(own, theirs * weights[:, None], len(tried)))
    return np.where(result.any(axis=1, keepdims=True), result, normals)


def with_normals(mesh: Vertices, crease_angle: float, *, keep_flats: Callable[[], bool]) -> Vertices:
    """Triangles with a unit normal at every vertex. Given normals stay unless they have no length."""
    given = np.zeros(mesh.positions.shape, np.float32) if mesh.normals is None else unit(mesh.normals)
    missing = dot(given, given) == 0
    if not missing.any():
        return mesh.with_normals(given)

    normals, angles = _normals_and_angles(mesh.positions, mesh.indices)
    firsts, place_of = distinct_rows(mesh.positions)  # vertices split by UVs, or by the format, are still one place
    places = place_of[mesh.indices]
    smooth = _averaged(normals, angles, places, len(firsts))
    mesh = mesh.with_normals(np.where(missing[:, None], smooth[place_of], given))

    # Faces within half the angle of their mean are within the angle of each other, which settles most places.
    limit = np.radians(max(crease_angle - 1e-3, 0))
    on_crease = np.zeros(len(firsts), bool)
    for place, angle in zip(places.T, angles.T, strict=True):
        on_crease[place[(dot(normals, smooth.take(place, axis=0)) <= np.cos(limit / 2)) & (angle > 0)]] = True
    facets = facets_of(places, normals, triangle_areas(mesh.positions, mesh.indices)) if keep_flats() else None
    if facets is not None:
        on_crease[places[facets.is_flat]] = True
    corners = np.flatnonzero(on_crease[places])
    if not len(corners):
        return mesh
    corners = corners[np.argsort(places.ravel()[corners], kind="stable")]
    creased = _creased(
        corners // 3, normals[corners // 3], angles.ravel()[corners], places.ravel()[corners], np.cos(limit), facets
    )
    wanted = missing[mesh.indices.ravel()[corners]]
    return _split_corners(mesh, corners[wanted], creased[wanted])


def _split_corners(mesh: Vertices, corners: Array, normals: Array) -> Vertices:
    """Give these corners these normals, copying vertices as needed."""
    indices, count = mesh.indices.copy(), len(mesh.positions)
    vertices = indices.ravel()[corners]
    firsts, kinds = distinct_rows(np.column_stack([vertices, normals]))
    indices.ravel()[corners] = count + kinds
    split = mesh.picked(np.concatenate([np.arange(count), vertices[firsts]]), indices)
    assert split.normals is not None
    split.normals[count:] = normals[firsts]
    return split.without_unused()


def with_tangents(mesh: Vertices, uvs: Array) -> Vertices:
    """Add tangents along +u. The fourth number is the sign that makes normal × tangent point along +v."""
    assert mesh.normals is not None
    a, b, c = mesh.indices.T
    positions = mesh.positions.astype(np.float64)
    ab, ac = positions[b] - positions[a], positions[c] - positions[a]
    (u1, v1), (u2, v2) = (uvs[b] - uvs[a]).T.astype(np.float64), (uvs[c] - uvs[a]).T.astype(np.float64)
    turn = np.sign(u1 * v2 - u2 * v1)
    along_u = unit(ab * v2[:, None] - ac * v1[:, None]) * turn[:, None]
    mirrored = turn * dot(np.cross(ab, ac), mesh.normals[a] + mesh.normals[b] + mesh.normals[c]) < 0

    # Where UVs mirror, the two sides must not share a vertex: their tangents would cancel.
    keys = (mesh.indices.astype(np.int64) * 2 + mirrored[:, None]).ravel()
    firsts, kinds = distinct(keys)
    _, angles = _normals_and_angles(positions, mesh.indices)
    sums = sum_by(kinds, np.repeat(along_u, 3, axis=0) * angles.reshape(-1, 1), len(firsts))
    tangents = np.column_stack([unit(sums), 1 - 2 * (keys[firsts] % 2)]).astype(np.float32)
    return replace(mesh.picked(keys[firsts] // 2, kinds.reshape(-1, 3)), tangents=tangents)
