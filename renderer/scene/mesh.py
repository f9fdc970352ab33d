"""Geometry: a built-in shape, or arrays."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np

from renderer.errors import SceneError, warn
from renderer.geometry.arrays import Array
from renderer.geometry.shapes import SHAPES
from renderer.geometry.vertices import ATTRIBUTES
from renderer.scene import limits
from renderer.scene.array_like import as_array
from renderer.scene.from_trimesh import arrays_of, material_of
from renderer.scene.keys import Reads
from renderer.scene.node import Node
from renderer.scene.problems import Problem, shown
from renderer.scene.values import (
    COLOR_SLACK,
    Number,
    Positive,
    between,
    is_list,
    list_schema,
    one_or,
    or_in_a_file,
    read_color,
    word_from,
)

ShapeName = Literal["plane", "box", "sphere", "cylinder", "cone", "torus", "knot", "wave"]
_SHAPE_KEYS = ("size", "radius", "height", "tube", "segments", "rings", "phase")
ARRAY_KEYS = (*ATTRIBUTES, "faces", "lines", "face_colors")
_SIDES = {"plane": 2, "wave": 2, "box": 3}


def _table(value: Any, widths: tuple[int, ...]) -> Array:
    wanted = f"expected rows of {' or '.join(map(str, widths))} numbers"
    try:
        array = np.asarray(as_array(value, 2))
        if array.dtype.kind not in "uif":
            array = array.astype(np.float64)
    except SceneError:
        raise
    except (ValueError, TypeError, OverflowError):
        rows = enumerate(value) if is_list(value) else ()
        uneven = (f", but row {i} is {shown(row)}" for i, row in rows if not is_list(row) or len(row) not in widths)
        raise SceneError(wanted + next(uneven, f", not {shown(value)}")) from None
    if array.shape == (0,):
        return array.reshape(0, widths[0])
    if array.ndim != 2 or array.shape[1] not in widths:
        raise SceneError(f"{wanted}, not an array of shape {array.shape}")
    if array.dtype.kind == "f" and array.size and not max(-float(array.min()), float(array.max())) <= 1e30:
        row = int(np.flatnonzero(~(np.abs(array.astype(np.float64)) <= 1e30).all(axis=1))[0])
        raise SceneError(f"row {row} is {array[row].tolist()}; replace NaN and infinite values")
    return array


def _frozen(array: Array, dtype: Any) -> Array:
    copy = np.array(array, dtype=dtype, order="C")
    copy.flags.writeable = False
    return copy


def _read_positions(value: Any) -> Array:
    array = _table(value, (3,))
    return _frozen(array, np.float32 if array.dtype == np.float32 else np.float64)


def _read_colors(value: Any) -> Array:
    if isinstance(value, list | tuple) and not all(map(is_list, value)):
        value = [read_color(color) for color in value]
    array = _table(value, (3, 4))
    if array.dtype == np.uint8:
        array = array / np.float32(255)
    if array.size and (array.min() < -COLOR_SLACK or array.max() > 1 + COLOR_SLACK):
        raise SceneError(f"a colour's numbers run from 0 to 1, not {array.min():g} to {array.max():g}; divide by 255")
    return _frozen(array.clip(0, 1), np.float32)


def _rows(*widths: int, read: Any = None, item: str = "number") -> Reads:
    schema = {"type": "array", "items": list_schema({"type": item}, min(widths), max(widths))}
    return or_in_a_file(Reads(read or (lambda value: _frozen(_table(value, widths), np.float32)), schema))


def _indices(width: int) -> Reads:
    def read(value: Any) -> Array:
        array = _table(value, (width,))
        limits.require_at_most(len(array), limits.TRIANGLES, "triangles or lines", "simplify the mesh")
        if array.size and (array.min() < 0 or array.max() >= 2**31 or (array.dtype.kind == "f" and (array % 1).any())):
            row = int(np.flatnonzero(((array < 0) | (array >= 2**31) | (array % 1 != 0)).any(axis=1))[0])
            raise SceneError(f"row {row} is {array[row].tolist()}; vertices are counted in whole numbers from 0")
        return _frozen(array, np.int32)

    return _rows(width, read=read, item="integer")


class Mesh(Node):
    """A `shape` with its measures, or arrays. It keeps read-only copies of arrays: assign a new one to change it."""

    shape: Annotated[ShapeName, word_from(ShapeName)] | None = None
    """A built-in shape, centred on the origin."""
    size: Annotated[float | tuple[float, ...], one_or(2, 3)] | None = None
    """The side of a plane, box or wave, or one length for each axis."""
    radius: Positive | None = None
    """Of a sphere, cylinder, cone, torus or knot."""
    height: Positive | None = None
    """Of a cylinder or cone."""
    tube: Positive | None = None
    """The radius of a torus's or knot's tube."""
    segments: Annotated[int, between(1, whole=True)] | None = None
    """Divisions along u."""
    rings: Annotated[int, between(1, whole=True)] | None = None
    """Divisions along v, on round shapes."""
    phase: Number | None = None
    """Of the wave, y = 0.3 cos(x² + z² + `phase`); in radians, like the rest of that sum."""

    positions: Annotated[Array, _rows(3, read=_read_positions)] | None = None
    """`[x, y, z]` for each vertex. Without `faces` or `lines` they are drawn as points."""
    faces: Annotated[Array, _indices(3)] | None = None
    """Three vertex numbers, from 0, for each triangle; anticlockwise seen from the front."""
    lines: Annotated[Array, _indices(2)] | None = None
    """Two vertex numbers for each line."""
    normals: Annotated[Array, _rows(3)] | None = None
    """Computed where missing or of no length."""
    uvs: Annotated[Array, _rows(2)] | None = None
    """Texture coordinates. (0, 0) is a picture's bottom-left corner."""
    uvs2: Annotated[Array, _rows(2)] | None = None
    """A second set, for textures with `uv_set` 1."""
    colors: Annotated[Array, _rows(3, 4, read=_read_colors)] | None = None
    """RGB or RGBA for each vertex. In Python, a uint8 array runs to 255."""
    face_colors: Annotated[Array, _rows(3, 4, read=_read_colors)] | None = None
    """Likewise for each face, in place of `colors`."""
    tangents: Annotated[Array, _rows(4)] | None = None
    """Along +u, then the sign that turns normal × tangent along +v. Computed where missing."""

    @classmethod
    def from_trimesh(cls, mesh: Any) -> Self:
        """The geometry of a `trimesh.Trimesh` or `PointCloud`, with the normals, UVs and colours that it holds."""
        arrays = arrays_of(mesh)
        if material_of(mesh) is not None:
            warn("Mesh.from_trimesh leaves out the material and its texture; load_model keeps them")
        return cls(**arrays)

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if self.shape is not None:
            yield from self._shape_conflicts(self.shape, assigned)
        elif self.positions is None:
            yield Problem((), 'a mesh needs a "shape" or "positions"; add one')
        else:
            yield from (
                Problem((key,), 'is for a "shape"; remove it') for key in _SHAPE_KEYS if getattr(self, key) is not None
            )
            if assigned != "positions":  # the other arrays may be about to follow; drawing checks them all
                yield from array_conflicts(self, [assigned] if assigned in ARRAY_KEYS else None)

    def _shape_conflicts(self, name: str, assigned: str | None) -> Iterator[Problem]:
        known = SHAPES[name].defaults
        for key in (*_SHAPE_KEYS, *ARRAY_KEYS):
            if key not in known and assigned == "shape":
                self._reset(key)
            elif key not in known and getattr(self, key) is not None:
                yield Problem((key,), f"is not a key of a {name}, which takes: {', '.join(known)}")
        if (
            self.size is not None
            and name in _SIDES
            and (np.size(self.size) not in (1, _SIDES[name]) or np.min(self.size) <= 0)
        ):
            yield Problem(("size",), f"must be one length above 0, or {_SIDES[name]} of them")
        if name not in _SIDES and self.segments is not None and self.segments < 3:
            yield Problem(("segments",), f"must be at least 3 on a {name}")
        if (count := primitive_count(self)) > limits.TRIANGLES:
            yield Problem(("segments",), f"{count:,} triangles is over the limit of {limits.TRIANGLES:,}; use fewer")


def array_conflicts(mesh: Mesh, keys: list[str] | None = None) -> Iterator[Problem]:
    """Arrays that do not fit the mesh's positions."""
    assert mesh.positions is not None
    count = len(mesh.positions)
    for key in keys or ARRAY_KEYS:
        array = getattr(mesh, key)
        if array is None:
            continue
        if key in ("colors", "face_colors") and mesh.colors is not None and mesh.face_colors is not None:
            if key == "face_colors" or keys:
                yield Problem((key,), 'a mesh has "colors" or "face_colors", not both; remove one of the two')
        elif key == "face_colors":
            if len(array) != (faces := 0 if mesh.faces is None else len(mesh.faces)):
                yield Problem((key,), f"has {len(array)} rows for {faces} faces; give one row for each")
        elif key in ATTRIBUTES and len(array) != count:
            yield Problem((key,), f"has {len(array)} rows for {count} positions; give one row for each")
        elif key not in ATTRIBUTES and array.size and array.max() >= count:
            row = int(array.max(axis=1).argmax())
            yield Problem((key,), f"row {row} is {array[row].tolist()}, but the {count} positions are counted from 0")


def measures_of(mesh: Mesh) -> dict[str, Any]:
    """A shape's measures, with the defaults filled in."""
    assert mesh.shape is not None
    defaults = SHAPES[mesh.shape].defaults
    return {key: default if getattr(mesh, key) is None else getattr(mesh, key) for key, default in defaults.items()}


def primitive_count(mesh: Mesh) -> int:
    """How many triangles, lines or points a mesh draws, at most, without building it."""
    if mesh.shape is not None:
        measures = measures_of(mesh)
        return SHAPES[mesh.shape].triangles(measures["segments"], measures.get("rings"))
    assert mesh.positions is not None
    given = [array for array in (mesh.faces, mesh.lines) if array is not None]
    return sum(map(len, given)) if given else len(mesh.positions)
