"""A composed USD stage, as a tree of objects. Instances share their prototype's objects."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Usd, UsdGeom

from renderer.errors import warn
from renderer.formats.files import Files, short
from renderer.formats.models.gltf.materials import display_color
from renderer.formats.models.usd.layers import Layers
from renderer.formats.models.usd.materials import AT_REST, Materials
from renderer.formats.models.usd.shapes import (
    SOLIDS,
    array_of,
    mesh_parts,
    points_or_curves,
    primvar,
    solid_parts,
    value_of,
)
from renderer.geometry.transforms import Z_UP_TO_Y_UP
from renderer.scene import Material, Object, limits
from renderer.scene.node import make


def read_usd(data: bytes, path: Path, files: Files) -> Object:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        layers = Layers(Path(folder))
        stage = Usd.Stage.Open(layers.add(data, path, files))
        for error in stage.GetCompositionErrors()[:3]:
            warn(f"{short(path)}: a part is left out: {' '.join(str(error).replace(folder, '').split())[:200]}")
        tree = _Tree(Materials(layers, short(path)), short(path))
        children = tree.below(stage.GetPseudoRoot()) + tree.unparented
        is_z_up = UsdGeom.GetStageUpAxis(stage) == "Z"
    return Object(children=[make(Object, matrix=Z_UP_TO_Y_UP, children=children)] if is_z_up else children)


class _Tree:
    def __init__(self, materials: Materials, name: str) -> None:
        self._materials, self._name = materials, name
        self._prototypes: dict[Any, list[Object]] = {}
        self.unparented: list[Object] = []  # those that disown the transforms above them

    def below(self, prim: Any) -> list[Object]:
        # Prototypes of point instancers are often kept below an `over`, so that nothing else draws them.
        wanted = Usd.PrimDefaultPredicate if prim.IsDefined() else Usd.PrimIsActive & ~Usd.PrimIsAbstract
        children = prim.GetFilteredChildren(Usd.TraverseInstanceProxies(wanted))
        if not prim.IsInstance():
            return [node for child in children for node in self._node(child)]
        # A material that is bound above an instance reaches into it, and so do primvars.
        inherited = [
            (each.GetName(), str(each.Get(AT_REST))) for each in UsdGeom.PrimvarsAPI(prim).FindPrimvarsWithInheritance()
        ]
        key = prim.GetPrototype().GetPath(), id(self._materials.bound_to(prim).material), *inherited
        if key not in self._prototypes:
            self._prototypes[key] = [node for child in children for node in self._node(child)]
        return self._prototypes[key]

    def _node(self, prim: Any) -> list[Object]:
        """None or one."""
        if value_of(prim, "visibility") == "invisible" or value_of(prim, "purpose") in ("guide", "proxy"):
            return []
        if any(attribute.GetNumTimeSamples() > 1 for attribute in prim.GetAuthoredAttributes()):
            warn(f"{self._name}: its animation is left out, and it is drawn as it begins; export it as glTF to play it")
        is_instancer = prim.GetTypeName() == "PointInstancer"
        if not (children := self._instances(prim) if is_instancer else self._parts(prim) + self.below(prim)):
            return []
        node, placed = Object(name=prim.GetName(), children=children), UsdGeom.Xformable(prim)
        if placed:
            node.matrix = np.array(placed.GetLocalTransformation(AT_REST)).T  # type: ignore[assignment]
        if placed and placed.GetResetXformStack():
            self.unparented.append(node)
            return []
        return [node]

    def _parts(self, prim: Any) -> list[Object]:
        kind, place = prim.GetTypeName(), f"{self._name}: {prim.GetPath()}"
        if kind == "Mesh":
            return mesh_parts(prim, self._materials, place)
        if kind in ("Points", "BasisCurves"):
            return points_or_curves(prim, self._materials, place)
        if kind in SOLIDS:
            return solid_parts(prim, self._materials)
        if kind == "Skeleton":
            warn(f"{self._name}: skeletons are left out, so their meshes are drawn as they were bound")
        elif prim.IsA(UsdGeom.Gprim):
            warn(f"{self._name}: {kind} is not supported, and is left out; export it as a mesh")
        return []

    def _instances(self, prim: Any) -> list[Object]:
        instancer, numbers = UsdGeom.PointInstancer(prim), array_of(prim, "protoIndices", int)
        limits.require_at_most(len(numbers), limits.OBJECTS, "objects", "use fewer instances")
        targets = [prim.GetStage().GetPrimAtPath(path) for path in instancer.GetPrototypesRel().GetTargets()]
        prototypes = [self._node(target) if target else [] for target in targets]
        matrices = instancer.ComputeInstanceTransformsAtTime(
            AT_REST, AT_REST, instancer.ExcludeProtoXform, instancer.IgnoreMask
        )
        shown = list(instancer.ComputeMaskAtTime(AT_REST)) or [True] * len(numbers)
        colors = primvar(prim, "displayColor")
        paints = list(colors[0]) if colors and len(colors[0]) == len(numbers) else [None] * len(numbers)
        return [
            make(
                Object,
                matrix=np.array(matrix).T,
                children=prototypes[number],
                material=None if paint is None else Material(diffuse=display_color(paint)),
            )
            for matrix, number, is_shown, paint in zip(matrices, numbers, shown, paints, strict=False)
            if is_shown
        ]
