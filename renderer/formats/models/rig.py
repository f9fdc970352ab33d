"""A model's clips, and what they move: its nodes, and the meshes that are morphed or skinned."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from renderer.geometry import curves
from renderer.geometry.arrays import Array
from renderer.geometry.deforming import morphed, skinned
from renderer.geometry.transforms import affine, composed, quaternion_rotations
from renderer.geometry.vertices import Vertices
from renderer.scene.attachments import Tag
from renderer.scene.color import to_display
from renderer.scene.node import Node


class Channel(NamedTuple):
    node: int
    path: str  # translation, rotation, scale or weights
    interpolation: str  # as glTF spells it
    times: Array
    values: Array  # for a spline, each key has the slope before it, its value, and the slope after it

    def at(self, time: float) -> Array:
        if self.interpolation == "CUBICSPLINE":
            return curves.cubic(self.times, self.values[:, 1], self.values[:, 0], self.values[:, 2], time)
        if self.interpolation == "STEP":
            return np.asarray(self.values[curves.step_number(self.times, time)])
        return (curves.slerp if self.path == "rotation" else curves.linear)(self.times, self.values, time)


class Clip(NamedTuple):
    name: str | None
    duration: float
    channels: list[Channel]


class Pose(NamedTuple):
    local: Array  # a matrix for each node
    world: Array
    weights: dict[int, Array]  # of the morph targets, for the nodes where they are animated


@dataclass(frozen=True, eq=False)
class Rig:
    parents: Array
    matrices: Array  # at rest
    parts: dict[str, Array]  # the same, as translations, rotations and scales
    clips: list[Clip]

    def pose(self, clip: Clip | None = None, time: float = 0.0) -> Pose:
        parts, weights, moved = {path: rows.copy() for path, rows in self.parts.items()}, {}, []
        for channel in clip.channels if clip else ():
            if channel.path == "weights":
                weights[channel.node] = channel.at(time)
            else:
                parts[channel.path][channel.node] = channel.at(time)
                moved.append(channel.node)
        local = self.matrices.copy()
        rotations = quaternion_rotations(parts["rotation"][moved])
        local[moved] = affine(rotations * parts["scale"][moved, None], parts["translation"][moved])
        return Pose(local, composed(local, self.parents), weights)


class Skin(NamedTuple):
    nodes: Array  # its joints
    unbind: Array  # their inverse bind matrices


@dataclass(frozen=True, eq=False)
class Deformer:
    """A primitive as it is stored, with linear colours."""

    node: int
    vertices: Vertices
    targets: list[dict[str, Array]]
    rest_weights: Array
    skin: Skin | None
    influences: tuple[Array, Array] | None  # each vertex's joints, and their weights

    def in_pose(self, pose: Pose | None) -> Vertices:
        """Without a skin, None will do for the pose at rest."""
        weights = self.rest_weights if pose is None else pose.weights.get(self.node, self.rest_weights)
        vertices = morphed(self.vertices, self.targets, weights)
        if (colors := vertices.colors) is not None:
            vertices = replace(vertices, colors=np.column_stack([to_display(colors[:, :3]), colors[:, 3:]]))
        if pose is None or self.skin is None or self.influences is None:
            return vertices
        return skinned(vertices, *self.influences, pose.world[self.skin.nodes] @ self.skin.unbind)


def place_of(carried: Node) -> tuple[object, ...]:
    return tuple(getattr(carried, key, None) for key in ("position", "target", "direction"))


RIG = Tag[Rig]("rig")  # on the root of a model that has clips
NODE = Tag[int]("node")  # on an object that a clip moves
DEFORMER = Tag[Deformer]("deformer")  # on a mesh that a clip may deform
CARRIER = Tag[tuple[int, tuple[object, ...]]]("carrier")  # on a camera or light: its node, and its place as read
