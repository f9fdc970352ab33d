"""Where things are: the matrices of a graph's transforms, and the bounds of what hangs on them."""

from collections.abc import Sequence

import numpy as np

from renderer.drawlist.geometry import Geometry
from renderer.drawlist.scene_graph import SceneGraph
from renderer.geometry.arrays import Array
from renderer.geometry.boxes import Boxes
from renderer.geometry.transforms import Z_UP_TO_Y_UP, affine, composed, euler_rotations
from renderer.scene import Object
from renderer.scene.attachments import Tag

HELD_FIT = Tag[tuple[float, str, Array]]("held_fit")  # on a posed object: its "fit" and "up", and their matrix at rest


def local_matrices(objects: Sequence[Object]) -> Array:
    scales = [node.scale if isinstance(node.scale, tuple) else (node.scale,) * 3 for node in objects]
    rotations = euler_rotations(np.array([node.rotation for node in objects]))
    matrices = affine(rotations * np.array(scales)[:, None], [node.position for node in objects])
    if given := [index for index, node in enumerate(objects) if node.matrix is not None]:
        matrices[given] = np.array([objects[index].matrix for index in given]) @ matrices[given]
    return matrices


def about_centers(matrices: Array, centers: Array) -> Array:
    """The same placements, for vertices that are measured from their mesh's centre."""
    moved = matrices.copy()
    moved[:, :3, 3] += np.einsum("nij,nj->ni", matrices[:, :3, :3], centers)
    return moved


def boxes_of(matrices: Array, half_sizes: Array) -> Boxes:
    return Boxes(matrices[:, :3, 3], matrices[:, :3, :3].mT * half_sizes[:, :, None])


def exact_bounds(geometries: Sequence[Geometry], matrices: Array, boxes: Boxes) -> Array:
    """The lowest and highest corner of the vertices themselves. Only the boxes that could matter are opened."""
    bounds = np.empty((2, 3))
    for side, sign in enumerate((-1, 1)):
        for axis in range(3):
            promised, best = sign * boxes.centers[:, axis] + boxes.half_sizes[:, axis], -np.inf
            for index in np.argsort(-promised):
                if promised[index] <= best:
                    break
                row = sign * matrices[index, axis]
                is_upright = np.count_nonzero(row[:3]) <= 1
                reach = (
                    promised[index] if is_upright else (geometries[index].vertices.positions @ row[:3]).max() + row[3]
                )
                best = max(best, reach)
            bounds[side, axis] = sign * best
    return bounds


def fit_transforms(graph: SceneGraph, matrices: Array, parents: Array, transforms: Array) -> None:
    """Fill in the transforms that "up" and "fit" add, innermost first. A transform's descendants follow it directly."""
    ends = list(range(1, len(parents) + 1))
    for transform in range(len(parents) - 1, -1, -1):
        if (parent := graph.parents[transform]) >= 0:
            ends[parent] = max(ends[parent], ends[transform])
    for transform, node in reversed(graph.fitted):
        matrices[transform] = Z_UP_TO_Y_UP if node.up == "z" else np.eye(4)
        first, last = np.searchsorted(transforms, [transform, ends[transform]])
        if node.fit is None or first == last:
            continue
        if (held := HELD_FIT.of(node)) and held[1] == node.up:
            matrices[transform] = affine(np.eye(3) * node.fit / held[0]) @ held[2]
            continue
        geometries = [instance.geometry for instance in graph.instances[first:last]]
        inner = composed(matrices[transform : ends[transform]], parents[transform : ends[transform]] - transform)[
            transforms[first:last] - transform
        ]
        inner = about_centers(inner, np.array([geometry.center for geometry in geometries]))
        low, high = exact_bounds(geometries, inner, boxes_of(inner, np.array([each.half_size for each in geometries])))
        scale = node.fit / ((high - low).max() or node.fit)
        foot = np.array([(low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2])
        matrices[transform] = affine(np.eye(3) * scale, -foot * scale) @ matrices[transform]
