"""What every model reader produces, and the repairs that they share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from renderer.errors import SceneError, warn
from renderer.geometry.arrays import Array
from renderer.geometry.polygons import triangulate
from renderer.geometry.vertices import Vertices
from renderer.scene import Material, Mesh, Object, limits
from renderer.scene.attachments import Tag
from renderer.scene.node import make
from renderer.scene.values import grey

NO_VALUE = -1.0
Up = Literal["stated", "usual", None]  # whether the file says which way is up, or its format does and many files differ
FACE_IDS = Tag[Array | None]("face_ids")  # on a mesh: the file's number for each triangle
VARIANTS = Tag[dict[str | None, Material]]("variants")  # on a mesh: its material in each, and under None its own
VARIANT_NAMES = Tag[list[str]]("variant_names")  # on the root of a model
IS_FILES_DEFAULT = Tag[bool]("is_default")  # on a material that stands in where a file names none
IS_LINEAR = Tag[bool]("is_linear")  # on a material that its format lights in the linear colour space
WHEN_TRACED = Tag[dict[str, tuple[Any, Any]]]("when_traced")  # on a material: keys, as read and as they are for rays
SPECULAR_IS_F0 = Tag[bool]("specular_is_f0")  # on a material: under GGX, it has glTF's specular-glossiness model


@dataclass(eq=False)
class Model:
    root: Object
    scene_keys: Callable[[], dict[str, Any]] = field(default=dict)  # for when the file is opened by itself
    up: Up = None


def model_of(parts: list[Object], name: str) -> Model:
    if not parts:
        raise SceneError(f"{name}: holds no faces, lines or points; export it again with its geometry")
    return Model(parts[0] if len(parts) == 1 else Object(children=parts))


def check_triangle_count(count: int, name: str) -> None:
    if count > limits.TRIANGLES:
        raise SceneError(f"{name}: {count:,} triangles is over the limit of {limits.TRIANGLES:,}; simplify the model")


def checked_indices(indices: Array, count: int, place: Callable[[int], str]) -> Array:
    """Indices from 0 into `count` vertices. `place` says where in the file an index stands."""
    if indices.size and not (
        indices.min() >= 0 and indices.max() < count and (indices.dtype.kind != "f" or not (indices % 1).any())
    ):
        first = int(np.argmax(~((indices >= 0) & (indices < count) & (indices == np.floor(indices)))))
        raise SceneError(
            f"{place(first)}: vertex index {indices.ravel()[first]:g} is out of range, as there are {count} vertices; "
            "export the file again"
        )
    return indices.astype(np.int32, copy=False)


def polygon_triangles(positions: Array, corners: Array, counts: Array, name: str) -> tuple[Array, Array]:
    """`triangulate`, for polygons from a file: within the limit, and without those of under three corners."""
    check_triangle_count(int(np.maximum(counts - 2, 0).sum()), name)
    whole = counts >= 3
    if whole.all():
        return triangulate(positions, corners, counts)
    warn(f"{name}: {np.count_nonzero(~whole)} faces have fewer than three corners, and are left out")
    usable = np.flatnonzero(np.repeat(whole, counts))
    triangles, polygons = triangulate(positions, corners[usable], counts[whole])
    return usable[triangles], np.flatnonzero(whole)[polygons]


def unit_colors(colors: Array, *, whole: bool = False) -> Array:
    """Colours in 0..1, from a format that also allows 0..255 and 0..65535. `whole` says that RGB are integers.

    Alpha has its own range, as files mix them. Where it is missing, or 0 throughout as some scanners leave it, it is 1.
    """

    def full_scale(values: Array, least: float) -> float:
        top = float(np.nan_to_num(values, posinf=0).max(initial=0))
        return 65535 if top > 255 else 255 if top > 1.5 else least

    result = (colors / full_scale(colors[:, :3], 255 if whole else 1)).astype(np.float32)
    if colors.shape[1] == 4:
        alpha = colors[:, 3]
        result[:, 3] = np.where((alpha == NO_VALUE) | ~(alpha > 0).any(), 1, alpha / full_scale(alpha, 1))
    return result


def with_corner_values(vertices: Vertices, **values: Array | None) -> Vertices:
    """Attributes that belong to corners and not to vertices, such as a face's colour."""
    given = {key: array for key, array in values.items() if array is not None}
    if not given:
        return vertices
    separate = vertices.unshared()
    return Vertices(indices=separate.indices, **{**separate.attributes(), **given})


def mesh_of(vertices: Vertices, name: str, face_ids: Array | None = None) -> Mesh:
    """A mesh without the NaN and infinite values that some exporters write. `face_ids` number its triangles."""
    arrays, indices = vertices.attributes(), vertices.indices
    for key, array in arrays.items():
        if not array.size or max(-float(array.min()), float(array.max())) <= 1e30:
            continue
        sound: Array = np.asarray((np.abs(array) <= 1e30).all(axis=1))
        arrays[key] = np.where(sound[:, None], array, key == "colors").astype(array.dtype)
        fix = {"positions": "what uses them is left out", "normals": "they are recomputed", "colors": "they are white"}
        problem = f"{name}: {np.count_nonzero(~sound)} of the {key} are NaN or infinite"
        if key == "positions":
            finite = np.asarray(sound[indices].all(axis=1))
            if not finite.any():
                raise SceneError(f"{problem}, which leaves nothing to draw; export the file again")
            indices, face_ids = indices[finite], np.flatnonzero(finite) if face_ids is None else face_ids[finite]
        warn(f"{problem}; {fix.get(key, 'they are set to 0')}")
    if "colors" in arrays:
        arrays["colors"] = arrays["colors"].clip(0, 1)
    if indices.shape[1] == 1:
        mesh = make(Mesh, **{key: array[indices[:, 0]] for key, array in arrays.items()})
    else:
        mesh = make(Mesh, **arrays, **{"faces" if indices.shape[1] == 3 else "lines": indices})
    FACE_IDS.set(mesh, face_ids)
    return mesh


def part_of(
    vertices: Vertices,
    name: str,
    material: Material | None = None,
    face_ids: Array | None = None,
    label: str | None = None,
) -> Object:
    if material is None and vertices.colors is not None:
        material = Material(diffuse=grey(1))  # the default grey would dull the file's colours
    return Object(name=label or None, mesh=mesh_of(vertices, name, face_ids), material=material)


def point_indices(count: int) -> Array:
    return np.arange(count, dtype=np.int32)[:, None]
