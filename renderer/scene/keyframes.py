"""Checking a scene's tracks, and applying them."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from renderer.errors import SceneError, collect_warnings
from renderer.scene.copying import working_copy
from renderer.scene.problems import Problem
from renderer.scene.root import Scene
from renderer.scene.settings import NoSuchKeyError, apply_setting, first_key
from renderer.scene.tracks import Track, track_conflicts

_MOST_VALUES_TRIED = 200  # the rest are checked when their time comes


def keyframe_problems(scene: Scene) -> Iterator[Problem]:
    """The tracks' values are tried on a copy."""
    trial = working_copy(scene)[0] if scene.keyframes else scene
    for key, track in scene.keyframes.items():
        place = "keyframes", key
        if not isinstance(track, Track):
            yield Problem(place, "is not checked yet; assign the whole of keyframes, as in scene.keyframes |= {...}")
        elif first_key(key) in ("time", "keyframes", "size", "version"):
            yield Problem(place, "cannot change with time; remove the track")
        elif _replaces_objects(key):
            yield Problem(
                place, 'cannot change with time; list an object for each, and give their "visible" step tracks'
            )
        elif conflicts := list(track_conflicts(track)):
            yield from (Problem((*place, *path), message) for path, message in conflicts)
        else:
            yield from _value_problems(trial, key, track)


def _replaces_objects(key: str) -> bool:
    """The models and clips that play are settled once for the whole film."""
    steps = key.split(".")
    return first_key(key) == "objects" and (
        len(steps) <= 2 or steps[-1] in ("model", "animation") or "children" in steps[-2:]
    )


def _value_problems(trial: Scene, key: str, track: Track) -> Iterator[Problem]:
    for number, value in enumerate(track.values[:_MOST_VALUES_TRIED]):
        try:
            with collect_warnings():
                apply_setting(trial, key, deepcopy(value))
        except SceneError as error:
            place = () if isinstance(error, NoSuchKeyError) else ("values", number)
            yield from (Problem(("keyframes", key, *place), str(each)) for each in error.args)
            return


def apply_keyframe(scene: Scene, key: str, value: Any) -> None:
    """A key that takes only whole numbers gets the nearest."""
    try:
        apply_setting(scene, key, deepcopy(value))  # a later track may edit it
    except SceneError:
        if not isinstance(value, float) or value == round(value):
            raise
        apply_setting(scene, key, round(value))
