"""Where a picture needs antialiasing.

A pixel's samples differ only where an edge passes through it. A tile that lies within one large triangle, and that
nothing else reaches, comes out the same from one sample as from many. So does a tile that nothing reaches at all.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from renderer.drawlist.build import DrawList
from renderer.drawlist.frustum import Frustum
from renderer.drawlist.world import Batch, World
from renderer.geometry.arrays import Array
from renderer.geometry.boxes import Boxes
from renderer.geometry.transforms import apply

_TILE = 32  # pixels
_SLACK = 2  # pixels; covers the width of lines, and the driver's rounding
_ROUNDING = 1e-6  # of depth
_MOST_TRIANGLES_TRACED, _MOST_TRANSLUCENT_TRACED = 32, 64
_MOST_BOXES_PROJECTED = 256
_MOST_INSTANCES_IN_PARTS = 8


class Confined(NamedTuple):
    batch: Batch
    within: Array | None = None  # rectangles of pixels; None is everywhere


@dataclass(frozen=True, eq=False)
class Tiling:
    """Every pixel is in one rectangle of `edged`, `empty` or a batch of `plain`. Each is left, top, width, height."""

    edged: Array
    empty: Array
    multisampled: list[Confined]  # all that shows in `edged`
    plain: list[Confined]  # each within the tiles that it fills alone
    edged_share: float


class _Grid:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self.xs, self.ys = (np.append(np.arange(0, side, _TILE), side) for side in size)

    def under(self, low: Array, high: Array) -> Array:
        """The tiles that any of these rectangles of pixels touches."""
        columns = (low[:, :1] < self.xs[1:]) & (high[:, :1] > self.xs[:-1])
        rows = (low[:, 1:] < self.ys[1:]) & (high[:, 1:] > self.ys[:-1])
        tiles: Array = rows.T @ columns
        return tiles

    def signs(self, lines: Array) -> tuple[Array, Array]:
        """For each (a, b, c), the tiles where a x + b y + c is above 0 throughout, and those where it is below."""
        a, b, c = lines.T[..., None, None]
        middle = a * (self.xs[:-1] + _TILE / 2) + (b * (self.ys[:-1, None] + _TILE / 2) + c)
        reach = (np.abs(a) + np.abs(b)) * (_TILE / 2 + _SLACK)
        return middle > reach, middle < -reach

    def rectangles(self, tiles: Array) -> Array:
        """Runs of tiles along each row, joined with the equal runs below them."""
        rows, ends = np.nonzero(np.diff(tiles, prepend=False, append=False))
        xs, ys = self.xs.tolist(), self.ys.tolist()
        found: list[list[int]] = []
        by_foot: dict[tuple[int, int, int], list[int]] = {}
        for row, (start, stop) in zip(rows[::2].tolist(), ends.reshape(-1, 2).tolist(), strict=True):
            if (rectangle := by_foot.get((row, start, stop))) is None:
                found.append(rectangle := [xs[start], ys[row], xs[stop] - xs[start], 0])
            rectangle[3] += ys[row + 1] - ys[row]
            by_foot[row + 1, start, stop] = rectangle
        return np.array(found, int).reshape(-1, 4)


def untiled(drawlist: DrawList, size: tuple[int, int]) -> Tiling:
    return Tiling(np.array([[0, 0, *size]]), np.empty((0, 4), int), list(map(Confined, drawlist.opaque)), [], 1)


def tiling_of(drawlist: DrawList, frustum: Frustum, size: tuple[int, int]) -> Tiling:
    """For the opaque batches, in a part of the picture that has this frustum and size."""
    world, batches = drawlist.world, drawlist.opaque
    grid, traced, boxed, room = _Grid(size), {}, [np.empty(0, int)], _MOST_TRIANGLES_TRACED
    for number, batch in enumerate(batches):
        count, corners = batch.drawable.geometry.vertices.indices.shape
        if corners == 3 and count * len(batch.instances) <= room:
            room -= count * len(batch.instances)
            front = 0 if batch.drawable.material.two_sided else 1 if batch.mirrored else -1
            traced[number] = _trace(_corners(world, batch), front, frustum, grid)
        else:
            boxed.append(batch.instances)

    # Translucent fragments are resolved with the edges.
    count = sum(len(batch.drawable.geometry.vertices.indices) * len(batch.instances) for batch in drawlist.translucent)
    glazed = np.zeros((len(grid.ys) - 1, len(grid.xs) - 1), bool)
    if 0 < count <= _MOST_TRANSLUCENT_TRACED:
        corners = np.concatenate([_corners(world, batch) for batch in drawlist.translucent])
        glazed = _trace(corners, 0, frustum, grid)[0] > 0
    else:
        boxed += [batch.instances for batch in drawlist.translucent]
    widest_point = max((drawlist.width_of(each.drawable) for each in batches), default=0)
    part, margin = replace(drawlist.view, frustum=frustum, size=size), _SLACK + widest_point / 2
    prints = frustum.footprints(_boxes_around(world, np.concatenate(boxed)))
    low, high = np.sort(part.pixels(prints), axis=0)
    edged = glazed | grid.under(low - margin, high + margin)
    # Two triangles in one tile may cross, and one that touches a tile without filling it has an edge there.
    layers = sum((touching for touching, _ in traced.values()), np.zeros(edged.shape, int))
    edged |= (layers > 1) | (layers != sum(filling for _, filling in traced.values()))

    multisampled, plain = list(map(Confined, batches)), []
    for number, (touching, filling) in traced.items():
        if (own := (filling > 0) & ~edged).any():
            plain.append(Confined(batches[number], grid.rectangles(own)))
            multisampled[number] = Confined(batches[number], grid.rectangles((touching > 0) & edged))
    return Tiling(grid.rectangles(edged), grid.rectangles(~edged & (layers == 0)), multisampled, plain, edged.mean())


def _boxes_around(world: World, instances: Array) -> Boxes:
    """The fewer the instances, the closer the fit that is worth the time."""
    if len(instances) > _MOST_BOXES_PROJECTED:
        return Boxes.between(*world.boxes[instances].bounds()[:, None])
    if not 0 < len(instances) <= _MOST_INSTANCES_IN_PARTS:
        return world.boxes[instances]
    return Boxes.joined([world.columns.geometries[each].part_boxes.placed(world.matrices[each]) for each in instances])


def _corners(world: World, batch: Batch) -> Array:
    mesh = batch.drawable.geometry.vertices
    return apply(world.matrices[batch.instances], mesh.positions)[:, mesh.indices].reshape(-1, 3, 3)


def _trace(triangles: Array, front: int, frustum: Frustum, grid: _Grid) -> tuple[Array, Array]:
    """For each tile, how many of the triangles may touch it, and how many fill it.

    `front` is the sign of the areas that show, or 0 if both sides do.
    Edges are found from homogeneous coordinates, so a triangle may reach behind the eye (Olano and Greer 1997).
    """
    points, to_clip = triangles - frustum.eye, frustum.to_clip()
    x, y, z, w = np.moveaxis(points @ to_clip[:, :3].T + to_clip[:, 3], -1, 0)
    corners = np.stack([(x + w) * grid.size[0] / 2, (y + w) * grid.size[1] / 2, w], axis=-1)
    edges = np.cross(corners[:, [1, 2, 0]], corners[:, [2, 0, 1]])
    areas = (edges[:, 0] * corners[:, 0]).sum(axis=1)
    # Each edge's function is its opposite corner's weight, so it can carry the distances from the near and far planes.
    # The first pair is above 0 where the driver is sure to draw, and the second below 0 where it is sure not to.
    depths = np.stack([w * share + side * z for share in (1 - _ROUNDING, 1 + _ROUNDING) for side in (1, -1)], axis=1)
    lines = np.concatenate([edges, depths @ edges], axis=1) * np.sign(areas)[:, None, None]
    is_shown = areas * front > 0 if front else areas != 0
    shape = -1, 7, len(grid.ys) - 1, len(grid.xs) - 1
    inside, outside = (tiles.reshape(shape) for tiles in grid.signs(lines[is_shown].reshape(-1, 3)))
    return (~outside[:, [0, 1, 2, 5, 6]].any(axis=1)).sum(axis=0), inside.all(axis=1).sum(axis=0)
