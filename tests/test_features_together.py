"""Features that were built apart. Each pair is held against a scene that needs only one of them."""

import numpy as np
import pytest
from support.pictures import calm, same, share_within
from support.scenes import CLEAR, ball, box, floor

import renderer as r
from renderer.gpu import renderer as tiling


def scene_of(*objects, **keys):
    camera = {"position": (2, 2.5, 4), "target": (0, 0.5, 0)}
    lights = [{"type": "point", "position": (-2, 4, 3)}]
    return r.Scene(**{"size": (96, 72), "samples": 1, "camera": camera, "lights": lights, "objects": objects} | keys)


def test_radiosity_follows_an_animation(draw):
    keys, block = {"illumination": "radiosity", "patch_size": 1}, {"mesh": box(), "material": {"diffuse": "red"}}
    track = {"objects.1.position": {"times": [0, 2], "values": [(-1, 0.5, 0), (1, 0.5, 0)]}}
    scene = scene_of(floor(4), block, keyframes=track, **keys)
    for scene.time, x in [(0, -1), (1.5, 0.5)]:
        assert same(draw(scene), draw(scene_of(floor(4), block | {"position": (x, 0.5, 0)}, **keys)))


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_a_holdout_behind_glass_looks_like_the_background(draw, illumination):
    keys = {"illumination": illumination, "background": "teal"}
    glass = {"mesh": ball(), "material": CLEAR | {"diffuse": "pink"}, "position": (0, 1.1, 0), "cast_shadow": False}
    hidden = {"mesh": box(), "position": (0, -1, 0), "material": {"diffuse": "yellow"}}
    assert same(draw(scene_of(glass, floor(20, holdout=True), hidden, **keys)), draw(scene_of(glass, **keys)))


def test_tiles_of_a_distorted_picture_meet_without_seams(gpu, monkeypatch):
    scene = scene_of(floor(4), {"mesh": ball(), "position": (0, 1, 0), "cast_shadow": False}, size=(320, 240))
    scene.camera.distortion, outputs = (-0.2, 0, 0, 0), ["color", "object_id"]
    whole = gpu.render(scene, outputs=outputs)
    monkeypatch.setattr(tiling, "_LARGEST_TILE", 250)
    tiled = gpu.render(scene, outputs=outputs)
    inside = calm(
        whole.object_id
    )  # each tile is warped from texels of its own, which moves edges by a sixth of a pixel
    assert np.array_equal(tiled.object_id[inside], whole.object_id[inside])
    assert share_within(tiled.color[inside], whole.color[inside], 3) == 1
