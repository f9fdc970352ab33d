"""Which of two objects shows where their faces lie in one plane: the later.

Each instance gets a rank, and is drawn that many steps of polygon offset nearer. Nearly all have rank 0.
"""

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, dot, length, unit
from renderer.geometry.transforms import cofactors

_MOST_PAIRS = 16_384  # every instance is tried against as many of the largest as that allows
_MOST_PAIRS_WITH_SHEETS = 1_000_000  # and against flat ones, as decals are
_MOST_PAIRS_OF_PLANES = 200_000
_HIGHEST_RANK = 128
BACK_RANK = 1  # backs are drawn this many steps further away, so that a front wins over its own back


@per_world(1)
def depth_ranks(world: World) -> Array:
    ranks = np.zeros(len(world), int)
    earlier, later = _overlapping(world) if len(world) > 1 else np.empty((2, 0), int)
    if len(earlier):
        steps = _steps(world, earlier, later)
        for first, second, step in np.column_stack([earlier, later, steps])[steps > 0].tolist():
            ranks[second] = min(max(ranks[second], ranks[first] + step), _HIGHEST_RANK)
    return ranks


def _overlapping(world: World) -> Array:
    """Pairs whose upright boxes meet, as two rows, in the order of the later one."""
    boxes, count = world.boxes, len(world)
    largest = np.argsort(-boxes.radii, kind="stable")[: max(_MOST_PAIRS // count, 4)]
    sheets = np.flatnonzero(_plane_counts(world) == 1)
    largest = np.union1d(largest, sheets[: _MOST_PAIRS_WITH_SHEETS // count])
    reach, meets = boxes.half_sizes + 1e-5 * boxes.radii[:, None], np.ones((len(largest), count), bool)
    for center, half in zip(boxes.centers.T, reach.T, strict=True):
        meets &= np.abs(center[largest, None] - center) <= half[largest, None] + half
    rows, others = np.nonzero(meets)
    pairs = np.sort([largest[rows], others], axis=0)[:, largest[rows] != others]
    return np.array(np.divmod(np.unique(pairs[1] * count + pairs[0]), count))[::-1]


def _steps(world: World, earlier: Array, later: Array) -> Array:
    """By how many ranks each later instance must beat its earlier one: 0 if none of their faces coincide."""
    boxes = world.boxes
    radii = np.sort([boxes.radii[earlier], boxes.radii[later]], axis=0)
    slack = 1e-5 * radii[0] + 1e-6 * radii[1]
    differences = length(boxes.centers[earlier] - boxes.centers[later]) + length(
        boxes.half_sizes[earlier] - boxes.half_sizes[later]
    )
    counts, are_twins = _plane_counts(world), differences <= slack
    steps: Array = (are_twins & (counts[later] != 1)).astype(int)
    tried = np.flatnonzero((counts[earlier] > 0) & (counts[later] > 0))
    if len(tried):
        first, second = earlier[tried], later[tried]
        most = max(int((_MOST_PAIRS_OF_PLANES / len(tried)) ** 0.5), 6)
        (normals, points), (other_normals, other_points) = _planes(world, first, most), _planes(world, second, most)
        cosines = normals @ other_normals.mT
        gaps = normals @ other_points.mT - dot(normals, points)[..., None]
        pair, plane, other = np.nonzero((np.abs(cosines) > 1 - 1e-8) & (np.abs(gaps) <= slack[tried, None, None]))
        # Faces that look opposite ways lie between solids, or are the two sides of a card. A decal is neither.
        is_decal = (counts[second[pair]] == 1) & ~are_twins[tried[pair]]
        wanted = np.where(cosines[pair, plane, other] > 0, 1, (BACK_RANK + 1) * is_decal)
        shares_area = _overlap_within(world, first[pair], second[pair], normals[pair, plane], slack[tried[pair]])
        np.maximum.at(steps, tried[pair], wanted * shares_area)
    return steps


def _plane_counts(world: World) -> Array:
    counts = np.array([len(each.geometry.planes.normals) for each in world.columns.drawables])
    return np.take(counts, world.columns.drawable_of)


def _planes(world: World, instances: Array, most: int) -> tuple[Array, Array]:
    """Their normals and points in world space, as (instance, plane, 3). Missing planes have no normal."""
    used, place_of = np.unique(world.columns.drawable_of[instances], return_inverse=True)
    own = [np.array(world.columns.drawables[each].geometry.planes[:2])[:, :most] for each in used.tolist()]
    table = np.zeros((2, len(used), max(each.shape[1] for each in own), 3))
    for row, each in enumerate(own):
        table[:, row, : each.shape[1]] = each
    linear, offsets = world.matrices[instances, :3, :3], world.matrices[instances, None, :3, 3]
    turns = cofactors(linear) * np.where(world.mirrored[instances], -1, 1)[:, None, None]
    return unit(table[0, place_of] @ turns.mT), table[1, place_of] @ linear.mT + offsets


def _overlap_within(world: World, first: Array, second: Array, normals: Array, slack: Array) -> Array:
    """Whether the boxes overlap along the plane, and do not merely touch as tiles do: no side of either parts them."""
    axes = np.concatenate([world.boxes.axes[first], world.boxes.axes[second]], axis=1)
    across = np.cross(normals[:, None], unit(axes))
    offsets = world.boxes.centers[first] - world.boxes.centers[second]
    depths = np.abs(across @ axes.mT).sum(axis=2) - np.abs(dot(across, offsets[:, None]))
    return np.asarray(((depths > 10 * slack[:, None]) | (length(across) < 0.1)).all(axis=1))
