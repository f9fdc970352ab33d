"""Morph targets and linear blend skinning."""

from dataclasses import replace

import numpy as np

from renderer.geometry.arrays import Array, dot, unit
from renderer.geometry.transforms import cofactors
from renderer.geometry.vertices import Vertices


def morphed(vertices: Vertices, targets: list[dict[str, Array]], weights: Array) -> Vertices:
    """Each target holds changes to some of the attributes."""
    arrays: dict[str, Array] = {}
    for weight, target in zip(weights, targets, strict=False):
        for name, change in target.items() if weight else ():
            if name not in arrays:
                arrays[name] = getattr(vertices, name).copy()
            arrays[name][:, : change.shape[1]] += np.float32(weight) * change
    return replace(vertices, **arrays)


def skinned(vertices: Vertices, joints: Array, weights: Array, matrices: Array) -> Vertices:
    """Each vertex is moved by the mean of its joints' matrices. One without weights stays."""
    blend, total = np.zeros((len(joints), 3, 4)), weights.sum(axis=1, dtype=float)[:, None, None]
    for joint, weight in zip(joints.T, weights.T, strict=True):
        blend += matrices[:, :3].take(joint, axis=0) * weight[:, None, None]
    blend = np.where(total > 0, blend / np.where(total > 0, total, 1), np.eye(4)[:3])
    linear = blend[:, :, :3]
    posed = replace(vertices, positions=np.einsum("nij,nj->ni", linear, vertices.positions) + blend[:, :, 3])
    turns = cofactors(linear)
    handedness = np.where(dot(turns[:, 0], linear[:, 0]) < 0, -1, 1)[:, None]
    if vertices.indices.shape[1] == 3 and handedness.min() < 0:
        is_mirrored = handedness[vertices.indices].sum(axis=1) < 0  # then it is wound the other way, to keep its front
        posed = replace(posed, indices=np.where(is_mirrored, vertices.indices[:, ::-1], vertices.indices))
    if vertices.normals is not None:
        posed = posed.with_normals(handedness * unit(np.einsum("nij,nj->ni", turns, vertices.normals)))
    if vertices.tangents is not None:
        turned = unit(np.einsum("nij,nj->ni", linear, vertices.tangents[:, :3]))
        posed = replace(posed, tangents=np.column_stack([turned, handedness * vertices.tangents[:, 3:]]))
    return posed
