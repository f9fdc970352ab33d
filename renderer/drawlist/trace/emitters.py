"""What path tracing aims its shadow rays at: glowing triangles by their power, and the sky by its brightness."""

from typing import NamedTuple

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.environment import resampled
from renderer.drawlist.trace.meshes import bvh_of, mesh_unit, octant_count
from renderer.drawlist.trace.table import bits, distribution
from renderer.drawlist.trace.top_level import top_level
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, length

_MOST_TRIANGLES = 1_000_000  # dimmer objects beyond these still light, but only paths that meet them find them
_MOST_SKY_ROWS = 256
_EMISSION = slice(12, 15)  # in a row of the material table


class AreaLights(NamedTuple):
    texels: (
        Array  # a distribution; its spare numbers are the record, and twice the quad, plus 1 for its second triangle
    )
    density_roots: Array  # for each instance, the root of the chance that a unit of its area is picked


def area_lights(world: World, material_rows: Array) -> AreaLights:
    return _area_lights(world, material_rows[:, _EMISSION].mean(axis=1))


@per_world(1)
def _area_lights(world: World, glow_of_rows: Array) -> AreaLights:
    top, columns = top_level(world), world.columns
    glows = glow_of_rows[columns.material_row[top.instances]].astype(float)
    picked, powers, room = [], [], _MOST_TRIANGLES
    for number in np.argsort(-glows, kind="stable")[: np.count_nonzero(glows)]:
        geometry = columns.geometries[top.instances[number]]
        if len(geometry.vertices.indices) > room:
            glows[number] = 0
            continue
        room -= len(geometry.vertices.indices)
        _, slots = np.unique(bvh_of(geometry, octant_count(world)).triangles, return_index=True)
        positions = geometry.vertices.positions @ top.to_world[number].T / mesh_unit(geometry)
        a, b, c = positions[geometry.vertices.indices.T]
        powers.append(glows[number] * length(np.cross(b - a, c - a)) / 2)
        picked.append(np.column_stack([np.full(len(slots), number), slots]))
    if not (total := sum(power.sum() for power in powers)):
        return AreaLights(np.empty((0, 4), np.int32), 0 * glows)
    texels = distribution(np.concatenate(powers))
    texels[:, 2:] = np.concatenate(picked)
    return AreaLights(texels, np.sqrt(glows / total))


def sky_distribution(colors: Array) -> tuple[Array, tuple[int, int]]:
    """A distribution of the rows, then one for each row, whose first spare number is the density over the picture."""
    rows, columns = min(max(len(colors), 16), _MOST_SKY_ROWS), min(max(colors.shape[1], 32), 2 * _MOST_SKY_ROWS)
    weights = resampled(resampled(colors.mean(axis=2, keepdims=True, dtype=np.float32), rows, 0), columns, 1)[..., 0]
    # Filtering spreads a bright texel into its neighbours.
    padded = np.pad(np.maximum(weights, 0), [(1, 1), (0, 0)], "edge")
    weights = padded[:-2] + 6 * padded[1:-1] + padded[2:]
    weights = np.roll(weights, 1, axis=1) + 6 * weights + np.roll(weights, -1, axis=1)
    weights = (weights + 1e-3 * weights.mean() + 1e-20) * np.sin((np.arange(rows)[:, None] + 0.5) * np.pi / rows)
    cells = distribution(weights)
    cells[..., 2] = bits(weights / weights.mean())
    return np.vstack([distribution(weights.sum(axis=1)), cells.reshape(-1, 4)]), (columns, rows)
