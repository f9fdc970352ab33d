"""One object's clip, played on the tree of its model."""

from copy import copy

import numpy as np

from renderer.errors import SceneError, collect_warnings, suggest, warn
from renderer.formats.files import Files
from renderer.formats.models.loading import model_in
from renderer.formats.models.parts import mesh_of
from renderer.formats.models.rig import CARRIER, DEFORMER, NODE, RIG, Clip, Pose, Rig, place_of
from renderer.geometry.arrays import length, unit
from renderer.scene import Camera, Light, Object
from renderer.scene.copying import distinct_objects
from renderer.scene.node import given_keys
from renderer.scene.problems import shown


def tree_of(holder: Object, files: Files) -> Object:
    """That of the model that it names; or itself, as it may be the root from `load_model`."""
    return holder if holder.model is None else model_in(holder, files).root


def clip_of(holder: Object, rig: Rig | None, label: str) -> Clip | None:
    choice, clips = holder.animation, rig.clips if rig else []
    if choice is None:
        return next(iter(clips), None)
    numbers = [str(number) for number in range(len(clips))]
    by_word = dict(zip(numbers, clips, strict=True)) | {clip.name: clip for clip in reversed(clips) if clip.name}
    if isinstance(choice, int) and choice < len(clips):
        return clips[choice]
    if str(choice) in by_word:
        return by_word[str(choice)]
    if not clips:
        warn(f"{label}.animation: is left out, as the object has no model with clips")
        return None
    raise SceneError(f"{label}.animation: there is no clip {shown(choice)}, {suggest(str(choice), list(by_word))}")


class Player:
    def __init__(self, holder: Object, tree: Object, rig: Rig) -> None:
        """The tree's objects are its own to change."""
        self.holder, self.rig, nodes = holder, rig, _own_objects(tree)
        self._moved = [(node, number) for node in nodes if (number := NODE.of(node)) is not None]
        meshes = {id(node.mesh): copy(node.mesh) for node in nodes if node.mesh is not None and DEFORMER.of(node.mesh)}
        for node in nodes:
            vars(node)["mesh"] = meshes.get(id(node.mesh), node.mesh)
        self._deformed, self.pose = list(meshes.values()), rig.pose()

    def play(self, clip: Clip | None, time: float) -> None:
        """Only what has changed is assigned, so that the rest stays cached."""
        before, self.pose = self.pose, self.rig.pose(clip, time)
        for node, number in self._moved:
            if not np.array_equal(before.local[number], self.pose.local[number]):
                node.matrix = self.pose.local[number]
        for mesh in self._deformed:
            deformer = DEFORMER.of(mesh)
            assert deformer is not None
            with collect_warnings(), np.errstate(all="ignore"):  # what is wrong with it was said when it was read
                posed = mesh_of(deformer.in_pose(self.pose), "")
            for key in sorted(given_keys(posed), key="positions".__ne__):
                if not np.array_equal(getattr(mesh, key), getattr(posed, key)):
                    setattr(mesh, key, getattr(posed, key))


def _own_objects(tree: Object) -> list[Object]:
    """Without those of another animated model that has been put below it."""
    others = [node for node in distinct_objects(tree.children) if RIG.of(node)]
    foreign = set(map(id, distinct_objects(others)))
    return [node for node in distinct_objects([tree]) if id(node) not in foreign]


def carry(carried: Camera | Light, pose: Pose) -> None:
    """A model's own camera or light follows its node, unless the user has placed it."""
    if (carrier := CARRIER.of(carried)) is None or carrier[1] != place_of(carried) or carrier[0] >= len(pose.world):
        return
    matrix = pose.world[carrier[0]]
    place, ahead = matrix[:3, 3], -unit(matrix[:3, 2])
    keys = {"position": place, "direction": ahead if ahead.any() else None}
    if isinstance(carried, Camera):
        distance = length(np.subtract(carried.target or 0, carried.position or 0))
        keys = {"position": place, "target": place + distance * ahead, "up": matrix[:3, 1]} if ahead.any() else {}
    vars(carried).update(
        {key: tuple(value.tolist()) for key, value in keys.items() if key in vars(carried) and value is not None}
    )
