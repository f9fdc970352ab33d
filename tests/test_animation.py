"""Clips and keyframes."""

import copy
import json

import numpy as np
import pytest
from support.models import write
from support.pictures import cli
from support.rigs import RandomRig, add_clip, sliding_card, unit

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.drawlist.animation.timeline import posed, timeline_of

FRONT = {"position": [1, 0.5, 6], "target": [1, 0.5, 0]}


def corners(scene):
    """Of each instance: positions and normals in the world."""
    world = build_drawlist(scene).world
    for geometry, matrix in zip(world.columns.geometries, world.matrices, strict=True):
        mesh, order = geometry.vertices, geometry.vertices.indices.ravel()
        yield (
            mesh.positions[order] @ matrix[:3, :3].T + matrix[:3, 3],
            unit(mesh.normals[order] @ np.linalg.inv(matrix[:3, :3])),
        )


def lowest(scene):
    return [positions.min(axis=0).round(5).tolist() for positions, _ in corners(scene)]


def by_x(positions, normals):
    return np.column_stack([positions, normals])[np.argsort(positions[:, 0])]


@pytest.mark.parametrize("seed", range(12))
def test_two_objects_play_two_clips_of_a_random_rig_as_the_specification_says(seed):
    rig = RandomRig(seed, skinned=seed % 3 > 0)
    path = write("rig.glb", rig.file())
    scene = r.Scene(objects=[{"model": path}, {"model": path, "animation": "run" if seed % 2 else 1}], camera=FRONT)
    scene.camera.position = (0, 0, 100)
    on_a_key = next(iter(rig.clips[0].values()))[1][1]
    for scene.time in [-1, *rig.random.uniform(0, 2.5, 5), on_a_key, 9]:
        for clip, drawn in zip([0, 1], corners(scene), strict=True):
            assert by_x(*drawn) == pytest.approx(by_x(*rig.pose(clip, scene.time)), abs=1e-4)


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_picture_shadow_and_depth_follow_the_pose(gpu, illumination):
    def frame(**keys):
        wall = {"mesh": {"shape": "box", "size": [9, 9, 1]}, "position": [0, 0, -1.5]}
        card = {"model": write("card.glb", sliding_card().binary()), "position": keys.pop("at", [0, 0, 0])}
        scene = r.Scene(objects=[wall, card], camera=FRONT, size=(64, 48), illumination=illumination, **keys)
        return gpu.render(scene, outputs=["color", "depth"])

    played, placed = frame(time=1.25), frame(at=[1.25, 0, 0])
    assert np.array_equal(played.color, placed.color) and np.array_equal(played.depth, placed.depth)
    assert not np.array_equal(played.color, frame().color)


def test_a_files_camera_and_light_follow_their_node():
    gltf = sliding_card()
    gltf.json["nodes"] += [{"camera": 0, "translation": [0, 0, 5], "extensions": {"KHR_lights_punctual": {"light": 0}}}]
    gltf.json["scenes"][0]["nodes"] += [1]
    gltf.json["cameras"] = [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}]
    gltf.json |= {"extensions": {"KHR_lights_punctual": {"lights": [{"type": "point"}]}}, "animations": []}
    add_clip(gltf, "", {(1, "translation"): ("LINEAR", [0, 2], [[0, 0, 5], [0, 2, 7]])})
    scene = r.load(write("film.glb", gltf.binary()))
    scene.time = 1
    assert build_drawlist(scene).view.frustum.eye == pytest.approx([0, 1, 6])
    assert posed(scene).lights[0].position == pytest.approx([0, 1, 6])


def test_the_automatic_camera_holds_still_and_sees_the_whole_motion(gpu):
    scene, eyes = r.load(write("card.glb", sliding_card().binary())), set()
    scene.size = (48, 48)
    for scene.time in (0, 0.7, 2):
        eyes.add(tuple(build_drawlist(scene).view.frustum.eye))
        shown = gpu.render(scene, outputs=["object_id"]).object_id >= 0
        assert shown.any() and shown.sum() == shown[1:-1, 1:-1].sum()
    assert len(eyes) == 1


def test_a_model_that_is_hidden_for_a_while_plays_on():
    blink = {"times": [0, 1, 1.5], "values": [True, False, True], "interpolation": "step"}
    card = {"model": write("card.glb", sliding_card().binary())}
    scene = r.Scene(objects=[card, {"mesh": {"shape": "box"}}], keyframes={"objects.0.visible": blink}, camera=FRONT)
    for scene.time, expected in [(1.2, []), (0.5, [[0.5, 0, 0]]), (1.2, []), (1.75, [[1.75, 0, 0]])]:
        assert lowest(scene)[:-1] == expected


@pytest.mark.parametrize(("interpolation", "expected"), [("linear", 0.25), ("step", 0), ("smooth", 3 / 16 - 2 / 64)])
def test_keyframes_reach_numbers_vectors_and_colours_and_leave_the_scene_alone(gpu, interpolation, expected):
    def scene_with(share, **keys):
        ball = {
            "name": "ball",
            "mesh": {"shape": "sphere"},
            "position": [share, 0, 0],
            "material": {"diffuse": [1, share, 0]},
        }
        light = {"type": "point", "position": [2, 2, 3], "intensity": 1 - share}
        return r.Scene(objects=[ball], lights=[light], camera=FRONT, size=(48, 36), **keys)

    ends = {
        "objects.ball.position": [[0, 0, 0], [1, 0, 0]],
        "objects.0.material.diffuse": ["red", "yellow"],
        "lights.*.intensity": [1, 0],
    }
    tracks = {key: {"times": [1, 5], "values": values, "interpolation": interpolation} for key, values in ends.items()}
    scene = scene_with(0.6, keyframes=tracks)
    before = copy.deepcopy(scene)
    for scene.time, share in [(2, expected), (-3, 0), (99, 1), (None, 0.6)]:
        assert np.array_equal(gpu.render(scene).color, gpu.render(scene_with(share)).color)
    assert scene == before


@pytest.mark.parametrize(
    ("key", "track", "words"),
    [
        ("exposure", {"times": [1, 0], "values": [1, 2]}, "times must rise"),
        ("exposure", {"times": [0, 1], "values": [1]}, "one for each"),
        ("exposure", {"times": [0, 1], "values": [1, -2]}, "values[1]"),
        ("exposur", {"times": [0], "values": [1]}, "exposure"),
        ("lights.7.intensity", {"times": [0], "values": [1]}, "7"),
        ("shading", {"times": [0, 1], "values": ["flat", "phong"]}, "step"),
        ("objects.0.model", {"times": [0], "values": ["a.obj"], "interpolation": "step"}, "visible"),
        ("size", {"times": [0], "values": [[4, 4]]}, "remove the track"),
    ],
)
def test_a_bad_track_is_named_with_its_file_and_line(key, track, words):
    path = write("bad.json", f'{{\n"keyframes": {{\n"{key}": {json.dumps(track)}\n}}}}')
    with pytest.raises(r.SceneError, match=r"bad\.json:3") as caught:
        r.load(path)
    assert words in str(caught.value)


def test_an_unknown_clip_is_an_error_and_check_lists_the_clips():
    path = write("card.glb", sliding_card().binary())
    with pytest.raises(r.SceneError, match=r'objects\[0\]\.animation.*"right"'):
        build_drawlist(r.Scene(objects=[{"model": path, "animation": "rihgt"}], time=0))
    assert '"animations":[{"name":"right","duration":2.0},{"name":"up","duration":1.0}]' in "".join(
        cli("check", path, "--json").stdout.split()
    )


def track(*values, interpolation="linear"):
    return {"times": list(range(len(values))), "values": values, "interpolation": interpolation}


def test_an_object_that_appears_later_has_its_fit():
    box = {"mesh": {"shape": "box", "size": 6}, "fit": 1, "visible": False}
    tracks = {"objects.0.visible": track(False, True, interpolation="step")}
    assert lowest(r.Scene(objects=[box], keyframes=tracks, time=1)) == [[-0.5, 0, -0.5]]


def test_a_model_that_never_shows_adds_nothing_to_the_duration():
    path = write("card.glb", sliding_card().binary())
    scene = r.Scene(objects=[{"model": path, "visible": False}, {"model": path, "animation": "up"}])
    assert timeline_of(scene).duration == 1


@pytest.mark.parametrize(
    "tracks",
    [
        {"objects.0.position": track([0, 0, 0], [1, 0, 0]), "objects.0.position.1": track(1, 1)},
        {"materials.m.diffuse": track("red", "blue"), "objects.0.material.shininess": track(5, 5)},
        {
            "objects.0.material": track(r.Material(), r.Material(specular=1), interpolation="step"),
            "objects.0.material.diffuse": track("red", "red"),
        },
    ],
)
def test_overlapping_tracks_do_not_depend_on_earlier_frames(gpu, tracks):
    keys = {"objects": [{"mesh": {"shape": "sphere"}, "material": "m"}], "materials": {"m": {}}, "size": (48, 36)}
    before, scene = copy.deepcopy(tracks), r.Scene(**keys, camera=FRONT, keyframes=tracks)
    for scene.time in (0, 0.5, 1):
        fresh = r.Scene(**keys, camera=FRONT, keyframes=before, time=scene.time)
        assert np.array_equal(gpu.render(scene).color, gpu.render(fresh).color)
    assert tracks == before
