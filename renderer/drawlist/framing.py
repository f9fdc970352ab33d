"""What the automatic camera frames, and from how far."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, bounds_of, length
from renderer.geometry.outliers import BY_AREA, outliers_among
from renderer.geometry.transforms import apply

_MOST_OUTLINED, _MOST_OUTLINED_TIGHTLY = 1000, 20_000  # instances, and twice as many thousands of vertices
_FEW, _DIRECTIONS = 25, 200
_POINTS_WORTH_ALL_FACES, _LINES_WORTH_ALL_FACES = 300, 6


class Subject(NamedTuple):
    instances: Array
    bounds: Array
    left_out: Array  # outliers, which would shrink the rest to a dot


@per_world(1)
def subject_of(world: World) -> Subject:
    shown, is_far = world.shown, np.zeros(len(world.shown), bool)
    if len(shown) > 1:
        is_far = outliers_among(world.boxes.centers[shown], world.boxes.radii[shown], _weights(world)[shown], BY_AREA)
    return Subject(shown[~is_far], world.bounds_of(shown[~is_far]) if is_far.any() else world.bounds, shown[is_far])


def _weights(world: World) -> Array:
    """About how much of a picture each instance can fill."""
    sides = np.sort(length(world.boxes.axes), axis=1) * 2
    weights = sides[:, 2] * np.minimum(sides[:, 1], 100 * sides[:, 1] ** 2 / np.maximum(sides[:, 2], 1e-300))
    is_solid, shares = np.zeros(len(world), bool), np.zeros(len(world))
    for geometry, own in world.columns.instances_of.items():
        count, corners = geometry.vertices.indices.shape
        is_solid[own] = corners == 3 and not geometry.is_stray
        if corners < 3 and not geometry.is_stray:
            shares[own] = (
                (count / _POINTS_WORTH_ALL_FACES) ** 2 if corners == 1 else min(count / _LINES_WORTH_ALL_FACES, 1)
            )
        elif count < _FEW:  # the box of a slanting sliver is far larger than the sliver
            weights[own] = np.minimum(
                weights[own], geometry.visible_area * world.squared_scales[own] if corners == 3 else 0
            )
    # Points and lines have no area, and their extent says nothing: that of strays is the largest of all.
    return np.where(is_solid, weights, shares * (weights[is_solid].sum() or 1))


def describe_outliers(world: World, instances: Array) -> str:
    def described(index: int) -> str:
        instance = world.graph.instances[index]
        count, corners = instance.geometry.vertices.indices.shape
        return f"{count:,} {('point', 'line', 'triangle')[corners - 1]}{'s' * (count > 1)} of {instance.label}"

    return ", ".join(map(described, instances[:3].tolist())) + (
        f" and {len(instances) - 3} more" * (len(instances) > 3)
    )


@per_world(1)
def _outline(world: World, most: int = _MOST_OUTLINED) -> Array:
    """Points whose hull holds the subject: the vertices, or the corners of boxes where those are too many."""
    shown = subject_of(world).instances
    meshes = [world.columns.geometries[index].vertices for index in shown.tolist()]
    if len(shown) > most or sum(len(each.positions) for each in meshes) > 2000 * most:
        return world.boxes[shown].corners().reshape(-1, 3)
    placed = [apply(matrix, each.positions) for matrix, each in zip(world.matrices[shown], meshes, strict=True)]
    return np.concatenate(placed) if placed else np.zeros((1, 3))


class Extent(NamedTuple):
    """Of a whole motion. It stands in for that of the world at one time."""

    bounds: Array
    outline: Array


def extent_of_all(worlds: Iterable[World]) -> Extent:
    """Of each world, only the points that lie furthest out in some direction are kept."""
    heights, turns = np.linspace(-1, 1, _DIRECTIONS), np.arange(_DIRECTIONS) * np.pi * (3 - 5**0.5)
    directions = np.column_stack(
        [np.sqrt(1 - heights**2) * np.sin(turns), heights, np.sqrt(1 - heights**2) * np.cos(turns)]
    )
    bounds, points = [], []
    for world in (world for world in worlds if len(world.shown)):
        bounds.append(subject_of(world).bounds)
        points += [
            some[(directions @ some.T).argmax(axis=1)]
            for some in np.array_split(_outline(world), len(_outline(world)) // 20_000 + 1)
        ]
    return (
        Extent(bounds_of(np.concatenate(bounds)), np.concatenate(points))
        if bounds
        else Extent(np.zeros((2, 3)), np.zeros((1, 3)))
    )


def exact_outline(world: World, motion: Extent | None) -> Array:
    return motion.outline if motion else _outline(world, _MOST_OUTLINED_TIGHTLY)


def turned_outline(world: World, motion: Extent | None, target: Array, rotation: Array) -> Array:
    """The scene's outline turned about the vertical through the target, in the camera's axes.

    Framing all of that makes the distance the same from every azimuth, so a turntable holds still.
    """
    radii, heights = _rings(motion.outline, target) if motion else _own_rings(world, target)
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)[:, None] + np.arctan2(rotation[0, 0], rotation[0, 2])
    points = np.stack(np.broadcast_arrays(radii * np.sin(angles), heights, radii * np.cos(angles)), axis=-1)
    turned: Array = points.reshape(-1, 3) @ rotation.T
    return turned


@per_world(1)
def _own_rings(world: World, center: Array) -> tuple[Array, Array]:
    return _rings(_outline(world), center)


def _rings(outline: Array, center: Array) -> tuple[Array, Array]:
    """The radii and heights of circles about the vertical through the centre, whose hull holds everything."""
    x, y, z = (outline - center).T
    low, step = y.min(), np.ptp(y) / 64
    radii = np.full(65, -1.0)
    np.maximum.at(radii, ((y - low) / (step or 1)).astype(int), np.hypot(x, z))
    bands = np.flatnonzero(radii >= 0)
    return np.tile(radii[bands], 2), low + step * np.concatenate([bands, np.minimum(bands + 1, 64)])


def framing_distance(points: Array, window: Array, perspective: bool, margin: float) -> float:
    if not perspective:
        return float(2 * length(points).max()) or 1.0
    half = np.abs(window).min(axis=0)
    half = np.where(np.sign(window).prod(axis=0) < 0, half, np.ptp(window, axis=0) / 2)
    return float((points[:, 2:] + np.abs(points[:, :2]) / (half * (1 - 2 * margin))).max()) or 1.0
