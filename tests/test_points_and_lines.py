"""Face colours, sized points, wide lines and wireframes."""

import numpy as np
import pytest
from support.pictures import share_within
from support.scenes import ball

import renderer as r


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_each_face_has_its_colour_and_the_normals_stay_smooth(gpu, illumination):
    mesh = {key: ball(4)[key] for key in ("positions", "faces")}  # enough to be sorted
    colors = np.random.default_rng(0).integers(0, 256, (len(mesh["faces"]), 3), np.uint8)
    scene = r.Scene(objects=[{"mesh": mesh}], size=(90, 90), samples=1, lights=[], ambient=1, illumination=illumination)
    plain = gpu.render(scene, outputs=["normal"])
    scene.objects[0].mesh.face_colors, scene.objects[0].subdivide = colors, 1
    frame = gpu.render(scene, outputs=["color", "normal", "face_id"])
    is_hit = frame.face_id >= 0
    assert share_within(frame.color[is_hit, :3], colors[frame.face_id[is_hit]], 1) > 0.98
    assert share_within(frame.normal, plain.normal, 0.01) > 0.995
    with pytest.raises(r.SceneError, match="2 rows for 5120 faces"):
        scene.objects[0].mesh.face_colors = ["red", "blue"]
    with pytest.raises(r.SceneError, match="not both"):
        scene.objects[0].mesh.colors = np.ones((len(mesh["positions"]), 3))
