"""Which triangles may shadow which, and the shadow that each casts on each: the first step of both polygon methods.

A receiver and the light span a frame in which a point is a A + b B + c C + h L, all in homogeneous coordinates. The
point lies between them if none of the four is below 0, and its shadow then falls at the weights a, b and c.
"""

from dataclasses import dataclass

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.lights import Emitter
from renderer.drawlist.triangles import Triangles, triangles_of
from renderer.drawlist.world import World
from renderer.errors import SceneError
from renderer.geometry.arrays import Array, dot, length, morton_order
from renderer.geometry.clipping import clipped, signed_areas
from renderer.geometry.patches import sizes_of
from renderer.scene import limits

_BRANCHES, _RECEIVERS_AT_ONCE = 4, 1024
_MOST_PAIRS = 3_000_000
_NO_AREA = 1e-15  # of the receiver's


@dataclass(frozen=True, eq=False)
class ShadowPolygons:
    """One for each pair of a receiver and a caster, in the order of the receivers."""

    triangles: Triangles
    receivers: Array
    casters: Array  # (pairs, 3 corners, 4): a, b, c and h
    corners: Array  # (pairs, 7, 3): weights in the receiver, counter-clockwise
    counts: Array  # of those corners


@per_world(1)
def _triangles(world: World) -> Triangles:
    return triangles_of(world)


@per_world(limits.SHADOW_LIGHTS)
def shadow_polygons(world: World, light: Emitter) -> ShadowPolygons:
    triangles = _triangles(world)
    size, source = np.abs(triangles.corners).max(initial=1e-30), light.homogeneous(triangles.origin)
    points = np.concatenate([triangles.corners / size, np.ones((len(triangles.corners), 3, 1))], axis=2)
    source[:3] /= size if source[3] else 1
    towards = source[:3] - source[3] * points[:, 0, :3]
    heights = np.abs(dot(triangles.facets, towards))
    # What the light sees edge-on has no shadow, and takes no light.
    is_facing = (heights > 1e-9 * length(towards)) & (sizes_of(triangles.corners) > 1e-12 * size)
    receivers = np.flatnonzero(is_facing & world.columns.receives[triangles.instances])
    casters = np.flatnonzero(is_facing & world.columns.casts[triangles.instances])
    casters = casters[morton_order(points[casters, :, :3].mean(axis=1))]
    levels, parts, count = _box_levels(points[casters, :, :3]), [], 0
    for some in np.array_split(receivers, len(receivers) // _RECEIVERS_AT_ONCE + 1):
        frames = np.linalg.inv(np.concatenate([points[some], np.broadcast_to(source, (len(some), 1, 4))], axis=1))
        own, met = _pairs(frames, levels)
        coordinates, own, met = points[casters[met]] @ frames[own], some[own], casters[met]
        # A face that lies on another does not shadow it.
        slack = triangles.clearances[own] + triangles.clearances[met] + 1e-12 * size
        coordinates[..., 3] -= (slack / size / heights[own])[:, None]
        parts.append(_projected(own, coordinates))
        if (count := count + len(parts[-1][0])) > _MOST_PAIRS:
            raise SceneError(f'over {_MOST_PAIRS:,} pairs of triangles shadow each other; use "shadow": "map" or "ray"')
    return ShadowPolygons(triangles, *map(np.concatenate, zip(*parts, strict=True)))


def _box_levels(corners: Array) -> list[Array]:
    """A tree of boxes over runs of the casters, from its root down. Each level is (parents, branches, 7): a box's low
    corner, its high one and 1, or zeros where there is none."""
    low, high, levels = corners.min(axis=1), corners.max(axis=1), list[Array]()
    while True:
        boxes = np.zeros((max(-(-len(low) // _BRANCHES), 1) * _BRANCHES, 7))
        boxes[: len(low)] = np.column_stack([low, high, np.ones(len(low))])
        levels.insert(0, boxes.reshape(-1, _BRANCHES, 7))
        if len(low) <= _BRANCHES:
            return levels
        starts = np.arange(0, len(low), _BRANCHES)
        low, high = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)


def _pairs(frames: Array, levels: list[Array]) -> tuple[Array, Array]:
    """Each receiver with the casters whose boxes reach between it and the light."""
    own, met = np.arange(len(frames)), np.zeros(len(frames), int)
    # A box times this is the most that each of a, b, c and h comes to within it.
    reach = np.concatenate([np.minimum(frames[:, :3], 0), np.maximum(frames[:, :3], 0), frames[:, 3:]], axis=1)
    for boxes in levels:
        a, b, c, h = np.moveaxis(boxes[met] @ reach[own] > 0, 2, 0)
        pair, branch = np.nonzero(a & b & c & h)
        own, met = own[pair], _BRANCHES * met[pair] + branch
    return own, met


def _projected(receivers: Array, casters: Array) -> tuple[Array, Array, Array, Array]:
    reaches = casters.max(axis=1).min(axis=1) > 1e-12
    receivers, casters = receivers[reaches], casters[reaches]
    is_clockwise = np.linalg.det(casters[..., :3]) < 0
    casters[is_clockwise] = casters[is_clockwise, ::-1]
    corners, counts = casters, np.full(len(casters), 3)
    for axis in range(4):
        corners, counts = clipped(corners, counts, corners[..., axis])
    corners = corners[..., :3] / np.maximum(corners[..., :3].sum(axis=2, keepdims=True), 1e-300)
    kept = signed_areas(corners[..., 1:]) > _NO_AREA
    return receivers[kept], casters[kept], corners[kept], counts[kept]
