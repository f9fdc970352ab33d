"""A scene at a time. The copy is kept from frame to frame, so what does not move is not laid out again."""

from copy import copy, deepcopy
from functools import cached_property
from typing import Any

import numpy as np

from renderer.drawlist.animation.players import Player, carry, clip_of, tree_of
from renderer.drawlist.cache import world_of
from renderer.drawlist.framing import Extent, extent_of_all
from renderer.drawlist.placement import HELD_FIT
from renderer.drawlist.view import is_automatic
from renderer.errors import SceneError, collect_warnings
from renderer.formats.models.loading import give_model
from renderer.formats.models.parts import Model
from renderer.formats.models.rig import RIG, Clip, Rig
from renderer.formats.scene_file import files_of, place_in_messages
from renderer.scene import Camera, Object, Scene
from renderer.scene.attachments import NodeCache
from renderer.scene.copying import HELD_KEYS, copied_objects, distinct_objects, paint_state, shape_state, working_copy
from renderer.scene.keyframes import apply_keyframe, keyframe_problems
from renderer.scene.node import Node, edit_times, given_keys
from renderer.scene.settings import first_key
from renderer.scene.tracks import value_at

_EVEN_POSES, _MOST_KEY_POSES = 33, 32  # at which the motion is measured

_timelines = NodeCache["Timeline"]()
_extents = NodeCache[Extent]()


def _motion_state(scene: Scene) -> tuple[object, ...]:
    tracks = [track for track in scene.keyframes.values() if isinstance(track, Node)]
    return id(scene), shape_state(scene), list(scene.keyframes), edit_times(tracks)  # a copy inherits the cache


def timeline_of(scene: Scene) -> "Timeline":
    return _timelines.get(scene, (_motion_state(scene), paint_state(scene)), lambda: Timeline(scene))


def posed(scene: Scene) -> Scene:
    """It holds until the next call."""
    return scene if scene.time is None else timeline_of(scene).at(scene, scene.time)


def at_its_time(scene: Scene, camera: Camera | None = None) -> tuple[Scene, Extent | None]:
    """And the extent of all its motion, so that an automatic camera and the ground hold still."""
    if scene.time is None:
        return scene, None
    timeline, camera = timeline_of(scene), camera or scene.camera
    needs_framing = (
        is_automatic(camera) or camera.framing == "tight" or not (camera.projection == "perspective" or camera.height)
    )
    motion = timeline.extent(scene) if needs_framing or scene.ground or scene.ambient_occlusion is True else None
    return timeline.at(scene, scene.time), motion


def _visibility_tracks(scene: Scene) -> list[str]:
    return [key for key in scene.keyframes if key.endswith(".visible")]


def _ever_shown(scene: Scene) -> list[Object]:
    return distinct_objects(scene.objects, hidden=bool(_visibility_tracks(scene)))


def _hold_fits(scene: Scene) -> None:
    """At rest, or a model would swell and shrink with its pose. What a track shows later is measured too."""
    revealed, copies = working_copy(scene)
    own = {id(copies[id(node)]): node for node in distinct_objects(scene.objects)}
    at_rest = world_of(revealed).fits()
    for key in _visibility_tracks(scene):
        apply_keyframe(revealed, key, value=True)
    for node, matrix in [*world_of(revealed).fits(), *at_rest]:
        HELD_FIT.set(own[id(node)], (node.fit or 1, node.up, matrix))


def rigged_objects(scene: Scene) -> list[tuple[Object, Rig]]:
    rigs = ((node, RIG.of(tree_of(node, files_of(scene)))) for node in _ever_shown(scene))
    return [(node, rig) for node, rig in rigs if rig]


def label_of(scene: Scene, node: Object) -> str:
    numbers = (number for number, each in enumerate(scene.objects) if each is node)
    number = next(numbers, None)
    return place_in_messages(scene) + (f"objects.{node.name or '...'}" if number is None else f"objects[{number}]")


class Timeline:
    def __init__(self, scene: Scene) -> None:
        files, self._place = files_of(scene), place_in_messages(scene)
        if problems := list(keyframe_problems(scene)):
            raise SceneError(*(f"{self._place}{problem}" for problem in problems))
        self._scene, _ = working_copy(scene)
        objects = distinct_objects(self._scene.objects)
        if any(node.fit for node in objects):
            _hold_fits(self._scene)
        # A track on such an object's material gives it a copy, which must follow the tracks on the named one.
        repaints = any(first_key(key) == "materials" for key in scene.keyframes)
        self._named = [(node, node.material) for node in objects if repaints and isinstance(node.material, str)]

        self._players, self._applied = [], dict[str, Any]()
        for holder in _ever_shown(self._scene):
            if rig := RIG.of(tree := tree_of(holder, files)):
                if tree is not holder:
                    (tree,) = copied_objects([tree], {}, ())
                    give_model(holder, Model(tree))
                self._players.append(Player(holder, tree, rig))
        clips = [clip for clip in map(self._clip_of, self._players) if clip]
        self._times = [
            *(track.times for track in scene.keyframes.values()),
            *(each.times for clip in clips for each in clip.channels),
        ]
        ends = [*(track.times[-1] for track in scene.keyframes.values()), *(clip.duration for clip in clips)]
        self.is_animated, self.duration = bool(ends), max([0.0, *ends])

    def _clip_of(self, player: Player) -> Clip | None:
        return clip_of(player.holder, player.rig, label_of(self._scene, player.holder))

    def at(self, scene: Scene, time: float) -> Scene:
        """All but the `HELD_KEYS` are taken afresh from the scene."""
        own = self._scene
        fresh = {key: value for key, value in vars(scene).items() if key not in HELD_KEYS}
        vars(own).update(fresh, camera=copy(scene.camera), lights=deepcopy(scene.lights), time=None)
        given_keys(own).clear()
        given_keys(own).update(given_keys(scene))
        for key in {"environment", "backdrop"} & set(map(first_key, scene.keyframes)):
            vars(own)[key] = copy(getattr(scene, key))
        self._apply(time, held=True)
        for player in self._players:
            player.play(self._clip_of(player), time)
        for carried in [own.camera, *own.lights] if self._players else ():
            carry(carried, self._players[0].pose)
        self._apply(time, held=False)
        return own

    def _apply(self, time: float, *, held: bool) -> None:
        """Leading tracks whose values stand are left out. After any other, all are applied, as tracks may overlap."""
        is_stale = not held
        for node, name in self._named if held else ():
            if node.material != name:
                node.material, is_stale = name, True
        for key, track in self._scene.keyframes.items():
            if (first_key(key) in HELD_KEYS) == held:
                value = value_at(track, time)
                try:
                    if is_stale := is_stale or key not in self._applied or self._applied[key] != value:
                        apply_keyframe(self._scene, key, value)
                except SceneError as error:
                    place = f"{self._place}keyframes.{key}: at {time:g} s"
                    raise SceneError(*(f"{place}, {problem}" for problem in error.args)) from None
                self._applied[key] = value

    @cached_property
    def _poses(self) -> list[float]:
        keys = np.unique(np.concatenate([[0], *self._times]).clip(0, self.duration))
        return list(
            np.union1d(np.linspace(0, self.duration, _EVEN_POSES), keys[:: len(keys) // _MOST_KEY_POSES + 1]).tolist()
        )

    def extent(self, scene: Scene) -> Extent | None:
        """Of the whole motion, if objects move. It leaves the copy in some other pose."""
        if not (self._players or any(first_key(key) == "objects" for key in scene.keyframes)):
            return None
        poses = (world_of(self.at(scene, time)) for time in self._poses)
        with collect_warnings():
            return _extents.get(scene, _motion_state(scene), lambda: extent_of_all(poses))
