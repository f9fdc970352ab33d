"""Face colours, sized points, wide lines and wireframes."""

from itertools import pairwise

import numpy as np
import pytest
from support.pictures import share_within
from support.scenes import FRONT, ball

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


def drawn(gpu, mesh, material, outputs=("color",), **keys):
    """100 pixels to the unit."""
    thing = {"mesh": mesh, "material": {"diffuse": 1, **material}}
    return gpu.render(
        r.Scene(**{"objects": [thing], "camera": FRONT, "size": (200, 200), "background": 0} | keys), outputs=outputs
    )


def distances(start, end):
    """From the centre of each pixel to a segment, in pixels."""
    places = np.stack(np.meshgrid(np.arange(200) - 99.5, 99.5 - np.arange(200)), axis=-1) - 100 * np.array(start[:2])
    along = 100 * np.subtract(end, start)[:2]
    return np.linalg.norm(places - (places @ along / (along @ along or 1)).clip(0, 1)[..., None] * along, axis=-1)


@pytest.mark.parametrize("illumination", ["local", "path-tracing"])
@pytest.mark.parametrize("width", [3, 21.5, 300])
def test_sized_points_are_discs_even_with_their_centres_outside(on_each_path, width, illumination):
    points = [(0.31, -0.82, 0), (-1.04, 0.9, 0)]
    frame = drawn(
        on_each_path,
        {"positions": points},
        {"point_size": width},
        ["color", "face_id"],
        illumination=illumination,
        paths=1,
    )
    beyond = np.minimum(*(distances(point, point) for point in points)) - width / 2
    assert (frame.color[beyond < -0.7, 0] == 255).all() and (frame.color[beyond > 0.7, 0] == 0).all()
    assert len(np.unique(frame.color[..., 0])) > 2
    assert ((frame.face_id >= 0) == (beyond < 0))[np.abs(beyond) > 0.01].all() and frame.face_id[182, 131] == 0


@pytest.mark.parametrize("width", [1, 4.5, 30])
def test_wide_lines_are_as_wide_in_every_direction(on_each_path, width):
    ends = np.array([(-0.8, 0.7, 0), (0.7, 0.7, -1), (-0.5, -0.6, 1), (-0.5, 0.2, 0)])
    frame = drawn(on_each_path, {"positions": ends, "lines": [(0, 1), (1, 2), (2, 3)]}, {"line_width": width})
    beyond = np.minimum.reduce([distances(*pair) for pair in pairwise(ends)]) - width / 2
    assert np.abs(frame.color[..., 0] / 255 - (0.5 - beyond).clip(0, 1)).max() <= 0.5
    assert frame.color[..., 0].sum() / 255 == pytest.approx((0.5 - beyond).clip(0, 1).sum(), rel=0.03)


def test_a_line_from_behind_the_eye_keeps_its_width(gpu):
    mesh = {"positions": [(0, -1, 20), (0, -1, -30)], "lines": [(0, 1)]}
    frame = drawn(gpu, mesh, {"line_width": 8}, camera={"position": (0, 0, 0), "target": (0, 0, -1)})
    assert frame.color[115:, :, 0].sum(axis=1) / 255 == pytest.approx(8, abs=0.3) and not frame.color[:100, :, 0].any()


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
@pytest.mark.parametrize("width", [None, 5])
def test_a_wireframe_lies_whole_on_the_faces_and_is_in_no_data(gpu, width, illumination):
    corners = np.array([(-0.8, -0.7, 1), (0.8, -0.5, -2), (0.1, 0.8, 0)])
    behind = 0.3 * corners - (0, 0, 3)
    mesh = {"positions": [*corners, *behind], "faces": [(0, 1, 2), (3, 4, 5)]}
    paint, outputs = {"diffuse": "blue", "unlit": True, "line_width": width}, ["color", "depth", "face_id"]
    plain, frame = (
        drawn(gpu, mesh, paint | {"wireframe": color}, outputs, illumination=illumination) for color in (None, "red")
    )
    beyond = np.minimum.reduce([distances(*pair) for pair in pairwise([*corners, corners[0]])]) - (width or 1) / 2
    assert frame.color[..., 0].sum() / 255 == pytest.approx((0.5 - beyond).clip(0, 1).sum(), rel=0.03 if width else 0.2)
    assert (frame.color == plain.color)[beyond > 1].all()
    assert (frame.depth == plain.depth).all() and (frame.face_id == plain.face_id).all()
