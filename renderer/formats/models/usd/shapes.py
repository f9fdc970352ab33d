"""USD's meshes, points, curves and solids, as objects."""

from typing import Any

import numpy as np
from pxr import UsdGeom

from renderer.errors import SceneError, warn
from renderer.formats.models.gltf.materials import display_color
from renderer.formats.models.parts import checked_indices, part_of, point_indices, polygon_triangles
from renderer.formats.models.usd.materials import AT_REST, Binding, Materials
from renderer.geometry.arrays import Array
from renderer.geometry.vertices import Vertices
from renderer.scene import Material, Object
from renderer.scene.color import to_display
from renderer.scene.node import given_keys, make

_ALONG = {"X": (0, 0, -90), "Y": (0, 0, 0), "Z": (90, 0, 0)}  # from +Y
SOLIDS = "Cube", "Sphere", "Cylinder", "Cone", "Capsule", "Plane"


def value_of(prim: Any, name: str, default: Any = None) -> Any:
    value = attribute.Get(AT_REST) if (attribute := prim.GetAttribute(name)) else None
    return default if value is None else value


def array_of(prim: Any, name: str, kind: type = float) -> Array:
    return np.array(value_of(prim, name, []), kind)


def primvar(prim: Any, name: str) -> tuple[Array, str] | None:
    """Its rows, and what each belongs to."""
    found = UsdGeom.PrimvarsAPI(prim).FindPrimvarWithInheritance(name)
    values = found.ComputeFlattened(AT_REST) if found else None
    if values is None or not np.size(values):
        return None
    return np.array(values, np.float32).reshape(len(values) if np.ndim(values) else 1, -1), found.GetInterpolation()


class _Surface:
    """`places` says, for each interpolation, which row every vertex takes."""

    def __init__(self, prim: Any, places: dict[str, Array], name: str) -> None:
        self._prim, self._places, self._name = prim, places, name

    def rows(self, found: tuple[Array, str] | None) -> Array | None:
        if found is None:
            return None
        values, interpolation = found
        places = self._places.get(interpolation.replace("varying", "vertex"), self._places["vertex"] * 0)
        if len(values) <= places.max(initial=0):
            warn(f"{self._name}: a primvar has too few values, and is left out")
            return None
        return values[places]

    def part(self, positions: Array, indices: Array, binding: Binding) -> Object:
        material, uv_name, color_name = binding
        prim, normals = self._prim, primvar(self._prim, "normals")
        if normals is None and len(given := array_of(prim, "normals", np.float32)):
            normals = given, UsdGeom.PointBased(prim).GetNormalsInterpolation()
        uvs = next(filter(None, (primvar(prim, each) for each in (uv_name, "st", "st0", "UVMap"))), None)
        colors = self.rows(primvar(prim, color_name)) if color_name else None
        if material is None:
            material, colors = display_material(prim, colors)
        placed = self.rows(uvs)
        vertices = Vertices(
            positions,
            indices,
            self.rows(normals),
            None if placed is None else placed[:, :2],
            colors=None if colors is None else to_display(colors[:, :3]),
        )
        return part_of(vertices.without_unused(), self._name, material)


def display_material(prim: Any, colors: Array | None) -> tuple[Material | None, Array | None]:
    """And the colours, if they differ from vertex to vertex. Without either, an instancer may give a colour."""
    opacity = primvar(prim, "displayOpacity")
    material = Material(opacity=float(opacity[0].mean().clip(0, 1))) if opacity else Material()
    if colors is not None and len(colors) and (colors == colors[0]).all():
        material.diffuse, colors = display_color(colors[0]), None
    return material if given_keys(material) else None, colors


def mesh_parts(prim: Any, materials: Materials, name: str) -> list[Object]:
    """One for each subset that has its own material."""
    points, counts = array_of(prim, "points", np.float32).reshape(-1, 3), array_of(prim, "faceVertexCounts", int)
    corners = checked_indices(array_of(prim, "faceVertexIndices", int), len(points), lambda _: name)
    if counts.sum() != len(corners) or (counts < 0).any():
        raise SceneError(f"{name}: its faceVertexCounts do not add up to its {len(corners)} indices; export it again")
    if not len(counts):
        return []
    triangles, polygons = polygon_triangles(points, corners, counts, name)
    triangles = triangles[:, ::-1] if value_of(prim, "orientation") == "leftHanded" else triangles
    places = {
        "vertex": corners,
        "faceVarying": np.arange(len(corners)),
        "uniform": np.repeat(np.arange(len(counts)), counts),
    }
    owners, owner_of = [prim], np.zeros(len(counts), int)
    for subset in UsdGeom.Subset.GetGeomSubsets(UsdGeom.Imageable(prim), "face"):
        if value_of(subset.GetPrim(), "familyName") == "materialBind" or subset.GetPrim().HasRelationship(
            "material:binding"
        ):
            owner_of[np.isin(np.arange(len(counts)), array_of(subset.GetPrim(), "indices", int))] = len(owners)
            owners.append(subset.GetPrim())
    owner_of[np.isin(np.arange(len(counts)), array_of(prim, "holeIndices", int))] = -1
    surface, chosen = _Surface(prim, places, name), owner_of[polygons]
    return [
        surface.part(points[corners], triangles[chosen == number], materials.bound_to(owner))
        for number, owner in enumerate(owners)
        if (chosen == number).any()
    ]


def points_or_curves(prim: Any, materials: Materials, name: str) -> list[Object]:
    """Curves are the lines between their control points."""
    points, counts = array_of(prim, "points", np.float32).reshape(-1, 3), array_of(prim, "curveVertexCounts", int)
    places, indices = {"vertex": np.arange(len(points))}, point_indices(len(points))
    if prim.GetTypeName() == "BasisCurves":
        if value_of(prim, "type") != "linear":
            warn(f"{name}: cubic curves are drawn as the lines between their control points")
        starts = np.setdiff1d(np.arange(min(counts.sum(), len(points)) - 1), np.cumsum(counts) - 1)
        indices, places["uniform"] = (
            np.column_stack([starts, starts + 1]),
            np.searchsorted(np.cumsum(counts), places["vertex"], "right"),
        )
    return [_Surface(prim, places, name).part(points, indices, materials.bound_to(prim))] if len(indices) else []


def solid_parts(prim: Any, materials: Materials) -> list[Object]:
    kind, color = prim.GetTypeName(), primvar(prim, "displayColor")
    material = materials.bound_to(prim)[0] or display_material(prim, color and color[0][:1])[0]
    size = {
        key: abs(value)
        for key in ("size", "radius", "height", "width", "length")
        if (value := value_of(prim, key)) is not None
    }
    if not all(size.values()):
        return []
    meshes: list[tuple[dict[str, Any], float]] = [({"shape": kind.lower(), **size}, 0)]
    if kind == "Cube":
        meshes = [({"shape": "box", **size}, 0)]
    elif kind == "Plane":
        meshes = [
            (
                {
                    "shape": "plane",
                    "size": (size["width"], size["length"])[:: -1 if value_of(prim, "axis") == "X" else 1],
                },
                0,
            )
        ]
    elif kind == "Capsule":
        ball = {"shape": "sphere", "radius": size["radius"]}
        meshes = [({"shape": "cylinder", **size}, 0), (ball, size["height"] / 2), (ball, -size["height"] / 2)]
    parts = [make(Object, mesh=mesh, material=material, position=(0, height, 0)) for mesh, height in meshes]
    return [make(Object, children=parts, rotation=_ALONG[value_of(prim, "axis", "Y")])]
