"""A coarse stand-in for a picture, for while things move. It is never saved, so it alone may change the picture."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.geometry import Geometry
from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.occlusion import Occlusion
from renderer.drawlist.world import Batch, Drawable
from renderer.scene.lights import PointLight

_SHADOW_SIZE = 1024
_CELLS, _FEWEST_TRIANGLES_SIMPLIFIED = 64, 20_000
_MOST_TRIANGLES_TESTED = 200_000  # for being closed
_stand_ins: WeakKeyDictionary[Drawable, dict[tuple[bool, bool], Drawable]] = WeakKeyDictionary()


class Detail(NamedTuple):
    scale: float  # of the picture's sides
    is_bare: bool = False  # no shadows, occlusion or ground, and simplified meshes


def preview_of(drawlist: DrawList, detail: Detail) -> DrawList:
    width, height = (max(round(side * detail.scale), 1) for side in drawlist.view.size)
    (scene := copy(drawlist.scene)).samples = 1
    drawlist = replace(drawlist, scene=scene, view=replace(drawlist.view, size=(width, height)), is_preview=True)
    if detail.is_bare:
        drawlist = replace(drawlist, occlusion=Occlusion())
    if drawlist.is_traced or drawlist.needs_solution:  # a solution is found by its lights and meshes
        return drawlist
    opaque, translucent = (
        [_quicker(drawlist, each, detail) for each in some] for some in (drawlist.opaque, drawlist.translucent)
    )
    lights = [replace(light, shadow="none") if detail.is_bare else _with_small_maps(light) for light in drawlist.lights]
    return replace(drawlist, opaque=opaque, translucent=translucent, lights=lights)


def _with_small_maps(light: PlacedLight) -> PlacedLight:
    side = _SHADOW_SIZE // (2 if isinstance(light.source, PointLight) else 1)  # it has up to six
    (source := copy(light.source)).shadow_size = min(side, light.source.shadow_size)
    return replace(light, source=source)


def _quicker(drawlist: DrawList, batch: Batch, detail: Detail) -> Batch:
    drawable, geometry, count = batch.drawable, batch.drawable.geometry, len(batch.drawable.geometry.vertices.indices)
    is_simplified = detail.is_bare and count >= _FEWEST_TRIANGLES_SIMPLIFIED
    hides_backs = (
        geometry.vertices_per_primitive == 3
        and count <= _MOST_TRIANGLES_TESTED
        and not drawable.material.uses_alpha
        and geometry.is_closed
        and geometry.outside > 0
        and bool(drawlist.world.boxes[batch.instances].distances(drawlist.view.frustum.eye).all())
    )
    known = _stand_ins.setdefault(drawable, {})
    if (is_simplified, hides_backs) not in known:
        material = replace(drawable.material, two_sided=drawable.material.two_sided and not hides_backs)
        known[is_simplified, hides_backs] = Drawable(
            _simplified(geometry) if is_simplified else geometry, material, drawable.layout
        )
    return batch._replace(drawable=known[is_simplified, hides_backs])


def _simplified(geometry: Geometry) -> Geometry:
    """By vertex clustering (Rossignac and Borrel 1993): one vertex stands for all in its cell of a grid."""
    mesh = geometry.vertices
    if geometry.vertices_per_primitive == 3:
        cells = ((mesh.positions / (geometry.half_size.max() or 1) + 1) * (_CELLS / 2)).astype(int).clip(0, _CELLS - 1)
        cell_of, chosen = cells @ _CELLS ** np.arange(3), np.zeros(_CELLS**3, np.int32)
        chosen[cell_of] = np.arange(len(cell_of))
        indices = chosen[cell_of][mesh.indices]
        indices = indices[(indices != np.roll(indices, 1, axis=1)).all(axis=1)]
    else:
        indices = mesh.indices[:: len(mesh.indices) // _FEWEST_TRIANGLES_SIMPLIFIED]
    fewer = replace(mesh, indices=indices if len(indices) else mesh.indices[:1]).without_unused()
    return Geometry(fewer, geometry.center, geometry.half_size)
