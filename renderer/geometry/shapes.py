"""The built-in shapes: centred on the origin, with exact normals and UVs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from renderer.geometry.arrays import Array, unit
from renderer.geometry.vertices import Vertices, joined


def _uv_grid(columns: int, rows: int) -> tuple[Array, Array]:
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    return u, v


def _xyz(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(np.float64)


def _circle(turns: Array) -> tuple[Array, Array]:
    """Sine and cosine, rounded so that seams and poles close exactly."""
    return np.sin(2 * np.pi * turns).round(14), np.cos(2 * np.pi * turns).round(14)


def _sheet(u: Array, v: Array, positions: Array, normals: Array) -> Vertices:
    """Triangles over a grid, facing along ∂P/∂u × ∂P/∂v. Those that collapse at a pole are left out."""
    index = np.arange(u.size, dtype=np.int32).reshape(u.shape)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    same_as_next = (positions[:, :-1] == positions[:, 1:]).all(axis=-1)
    has_area = ~np.stack([same_as_next[:-1], same_as_next[1:]], axis=-1).ravel()
    indices = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)[has_area]
    normals = np.broadcast_to(unit(normals), positions.shape).reshape(-1, 3)
    return Vertices(positions.reshape(-1, 3), indices, normals, np.stack([u, v], axis=-1).reshape(-1, 2))


def plane(size: ArrayLike, segments: int) -> Vertices:
    width, depth = np.broadcast_to(size, 2)
    u, v = _uv_grid(segments, segments)
    return _sheet(u, v, _xyz((u - 0.5) * width, 0, (0.5 - v) * depth), _xyz(0, 1, 0))


def wave(size: ArrayLike, segments: int, phase: float) -> Vertices:
    flat = plane(size, segments)
    x, _, z = flat.positions.T
    angle = x * x + z * z + phase
    normals = unit(_xyz(0.6 * x * np.sin(angle), 1, 0.6 * z * np.sin(angle)))
    return replace(flat, positions=_xyz(x, 0.3 * np.cos(angle), z), normals=normals)


def box(size: ArrayLike, segments: int) -> Vertices:
    u, v = _uv_grid(segments, segments)
    x, y, z = np.eye(3)
    sides = []
    for right, up in [(x, y), (-z, y), (-x, y), (z, y), (x, -z), (x, z)]:
        normal = np.cross(right, up)
        positions = normal / 2 + (u - 0.5)[..., None] * right + (v - 0.5)[..., None] * up
        sides.append(_sheet(u, v, positions * np.asarray(size), normal))
    return joined(*sides)


def _lathe(u: Array, v: Array, outline: tuple[ArrayLike, ArrayLike], normal: tuple[ArrayLike, ArrayLike]) -> Vertices:
    """An outline (radius, y) turned about the Y axis. The middle of the texture faces +Z."""
    sine, cosine = _circle(u - 0.5)
    positions, normals = (_xyz(sine * out, up, cosine * out) for out, up in (outline, normal))
    return _sheet(u, v, positions, normals)


def _cap(radius: float, y: float, segments: int) -> Vertices:
    u, v = _uv_grid(segments, 1)
    side = np.sign(y)
    disc = _lathe(u, v, (radius * (1 - v if side > 0 else v), y), (0, side))
    return replace(disc, uvs=disc.positions[:, [0, 2]] * (1, -side) / (2 * radius) + 0.5)


def sphere(radius: float, segments: int, rings: int | None) -> Vertices:
    u, v = _uv_grid(segments, max(rings or segments // 2, 2))
    sine, cosine = _circle(v / 2)
    return _lathe(u, v, (radius * sine, -radius * cosine), (sine, -cosine))


def cylinder(radius: float, height: float, segments: int, rings: int | None) -> Vertices:
    u, v = _uv_grid(segments, rings or 1)
    wall = _lathe(u, v, (radius, (v - 0.5) * height), (1, 0))
    return joined(wall, _cap(radius, height / 2, segments), _cap(radius, -height / 2, segments))


def cone(radius: float, height: float, segments: int, rings: int | None) -> Vertices:
    u, v = _uv_grid(segments, rings or 8)
    wall = _lathe(u, v, (radius * (1 - v), (v - 0.5) * height), (height, radius))
    return joined(wall, _cap(radius, -height / 2, segments))


def torus(radius: float, tube: float, segments: int, rings: int | None) -> Vertices:
    u, v = _uv_grid(segments, max(rings or segments // 2, 3))
    sine, cosine = _circle(v - 0.5)
    return _lathe(u, v, (radius + tube * cosine, tube * sine), (cosine, sine))


def knot(radius: float, tube: float, segments: int, rings: int | None) -> Vertices:
    """A tube along the trefoil, the (2, 3) torus knot, which faces +Z."""
    u, v = _uv_grid(segments, max(rings or segments // 8, 3))
    (sin2, cos2), (sin3, cos3) = _circle(2 * u), _circle(3 * u)
    outward, onward, z = _xyz(sin2, cos2, 0), _xyz(cos2, -sin2, 0), _xyz(0, 0, 1)
    sin3, cos3 = sin3[..., None], cos3[..., None]
    off_torus = cos3 * outward + sin3 * z
    path = (2 * outward + off_torus) * radius / 3
    tangent = unit(2 * (2 + cos3) * onward + 3 * (cos3 * z - sin3 * outward))
    sine, cosine = _circle(v)
    normals = cosine[..., None] * off_torus + sine[..., None] * np.cross(off_torus, tangent)
    positions = path + tube * normals
    return _sheet(u, v, positions - (positions.min(axis=(0, 1)) + positions.max(axis=(0, 1))) / 2, normals)


@dataclass(frozen=True)
class Shape:
    build: Callable[..., Vertices]
    defaults: dict[str, Any]
    triangles: Callable[[int, int | None], int]  # at most, from segments and rings: known before anything is built


SHAPES = {
    "plane": Shape(plane, {"size": 1.0, "segments": 1}, lambda s, _: 2 * s * s),
    "box": Shape(box, {"size": 1.0, "segments": 1}, lambda s, _: 12 * s * s),
    "sphere": Shape(sphere, {"radius": 1.0, "segments": 64, "rings": None}, lambda s, r: 2 * s * (r or s // 2)),
    "cylinder": Shape(
        cylinder, {"radius": 1.0, "height": 2.0, "segments": 64, "rings": None}, lambda s, r: 2 * s * ((r or 1) + 1)
    ),
    "cone": Shape(cone, {"radius": 1.0, "height": 2.0, "segments": 64, "rings": None}, lambda s, r: 2 * s * (r or 8)),
    "torus": Shape(
        torus, {"radius": 1.0, "tube": 0.35, "segments": 64, "rings": None}, lambda s, r: 2 * s * (r or s // 2)
    ),
    "knot": Shape(
        knot, {"radius": 1.0, "tube": 0.2, "segments": 256, "rings": None}, lambda s, r: 2 * s * (r or s // 8)
    ),
    "wave": Shape(wave, {"size": 6.0, "segments": 128, "phase": 0.0}, lambda s, _: 2 * s * s),
}
