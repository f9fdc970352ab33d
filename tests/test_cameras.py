"""Calibrated cameras, against OpenCV's formulas; cameras read back; and tight framing."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from support.pictures import PROJECT, calm, cli, read, same, share_within
from support.scenes import random_scene

import renderer as r

FACING = np.eye(4)  # the world is then OpenCV's camera space
SKEWED = [[150, 25, 83.2], [0, 140, 57.1], [0, 0, 1]]
BARREL, PINCUSHION = (-0.35, 0.15, 0.004, -0.006, -0.01), (0.3, 0.1, -0.01, 0.005, 0.05)


def projected(points, K, distortion=(0,) * 5):
    """OpenCV's model of a camera, from its calib3d manual."""
    (x, y), (k1, k2, p1, p2, k3) = (points[:, :2] / points[:, 2:]).T, distortion
    r2 = x * x + y * y
    radial = 1 + k1 * r2 + k2 * r2**2 + k3 * r2**3
    bent = x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y
    return (np.stack([*bent, np.ones(len(x))], axis=1) @ np.transpose(K))[:, :2]


def spots(K, distortion=None, **keys):
    """Small white squares at many depths. The result is how far each lands from where it should, in pixels."""
    grid = np.array([(x, y, 1) for x in np.linspace(-0.4, 0.4, 5) for y in np.linspace(-0.3, 0.3, 4)])
    centers = grid * np.linspace(2, 5, len(grid))[:, None]
    objects = [
        r.Object(
            mesh={"shape": "plane", "size": 0.035 * center[2]},
            position=center,
            rotation=(83, 0, 20),
            material={"unlit": True, "diffuse": 1},
        )
        for center in centers
    ]
    camera = r.Camera(intrinsics=K, extrinsics=FACING, **({"distortion": distortion} if distortion else {}))
    light = r.render(r.Scene(objects=objects, camera=camera, size=(160, 120), background=0, **keys)).color[..., 0]
    pixels, errors = np.stack(np.meshgrid(np.arange(160), np.arange(120)), axis=-1), []
    for wanted in projected(centers, K, distortion or (0,) * 5):
        near = light * (np.abs(pixels - wanted).max(axis=-1) < 7)
        errors.append(np.linalg.norm((pixels * near[..., None]).sum(axis=(0, 1)) / near.sum() - wanted))
    return np.array(errors)


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_a_skewed_camera_puts_points_where_its_matrix_does(illumination):
    assert spots(SKEWED, illumination=illumination).max() < 0.1


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
@pytest.mark.parametrize("distortion", [BARREL, PINCUSHION])
def test_distorted_points_land_where_opencv_puts_them(distortion, illumination, measured):
    measured(worst := spots(SKEWED, distortion, illumination=illumination).max())
    assert worst < 0.2


def test_colour_data_and_the_probe_are_distorted_alike(on_each_path, monkeypatch):
    scene = r.Scene(**random_scene(3, (200, 150)) | {"background": "transparent", "samples": 1})
    scene.camera.distortion = np.array([[*BARREL, 0, 0, 0]])
    frame = on_each_path.render(scene, outputs=["color", "object_id", "depth"])
    assert ((frame.color[..., 3] > 0) == (frame.object_id >= 0)).all()
    for x, y in np.argwhere(calm(frame.object_id).T & (frame.object_id.T >= 0))[::4000]:
        found = r.probe(scene, x, y, renderer=on_each_path)
        assert found.object_id == frame.object_id[y, x]
        assert (frame.camera.extrinsics @ np.append(found.position, 1))[2] == pytest.approx(frame.depth[y, x], rel=1e-3)
    monkeypatch.setattr("renderer.gpu.raster.lens._LARGEST_SOURCE", 300)
    assert share_within(on_each_path.render(scene).color, frame.color, 8) > 0.98


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_points_and_lines_keep_their_size_through_a_lens(gpu, illumination):
    for mesh, material, area in [({}, {"point_size": 6}, 9 * np.pi), ({}, {}, 4), ({"lines": [(0, 1)]}, {}, 30)]:
        thing = {
            "mesh": {"positions": [(0, 0, 1), (0.2, 0, 1)][: 1 + len(mesh)], **mesh},
            "material": {"diffuse": 1, **material},
        }
        camera = {"intrinsics": (150, 150, 40, 30), "extrinsics": FACING, "distortion": BARREL}
        scene = r.Scene(objects=[thing], camera=camera, size=(80, 60), background=0, illumination=illumination)
        frame = gpu.render(scene, outputs=["color", "object_id"])
        assert frame.color[..., 0].sum() / 255 == pytest.approx(area, rel=0.2)
        assert not material or (frame.object_id == 0).sum() == pytest.approx(area, rel=0.15)


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_corners_that_no_ray_reaches_stay_empty(gpu, illumination):
    scene = r.Scene(
        objects=[{"mesh": {"shape": "box", "size": 9}, "material": {"unlit": True}}],
        illumination=illumination,
        background=0,
    )
    with pytest.warns(r.RendererWarning, match="turns back"):
        color = gpu.render(scene, {"extrinsics": FACING, "fov": 60, "distortion": (-0.5, 0, 0, 0)}, (60, 60)).color[
            ..., 0
        ]
    radii = np.hypot(*np.meshgrid(*[(np.arange(60) - 29.5) / 30 * np.tan(np.pi / 6)] * 2))
    assert (color[radii < 0.53] == 204).all() and not color[radii > 0.56].any()  # r (1 - r^2 / 2) peaks at 0.544


CAMERAS = [
    {},
    {"projection": "orthographic", "elevation": 90},
    {"position": (-1, 4, 4), "fov": 70, "aspect": 1.6, "near": 4},
    {"intrinsics": SKEWED},
    {"fov": 50, "distortion": BARREL},
]


@pytest.mark.parametrize("keys", CAMERAS, ids=str)
def test_a_frames_camera_draws_the_same_picture_whatever_happens_to_the_scene(gpu, keys):
    scene = r.Scene(**random_scene(1, (160, 120)) | {"camera": keys, "lights": None})
    frame = gpu.render(scene, outputs=["color", "camera"])
    scene.camera.far = 1e4
    camera = pickle.loads(pickle.dumps(frame)).camera
    assert np.shape(camera.extrinsics) == (4, 4) and camera.far is None
    assert same(frame.color, gpu.render(scene, camera).color, 0.9995)
    scene.objects.append(r.Object(mesh={"shape": "box"}, position=(0, -900, 0), cast_shadow=False))
    assert share_within(frame.color, gpu.render(scene, camera).color, 3) > 0.97


def world_points(depth, camera):
    v, u = np.nonzero(depth)
    if camera.intrinsics is None:
        height, width = depth.shape
        across = np.stack([u + 0.5 - width / 2, v + 0.5 - height / 2], axis=1) * camera.height / height
    else:
        K = camera.intrinsics
        K = K if len(K) == 3 else [[K[0], 0, K[2]], [0, K[1], K[3]], [0, 0, 1]]
        rays = np.column_stack([np.zeros((len(u), 2)), np.ones(len(u))])
        for _ in range(60):  # as OpenCV's undistortPoints, by iteration
            missed = np.stack([u, v], axis=1) - projected(rays, K, camera.distortion or (0,) * 5)
            rays[:, :2] += missed @ np.linalg.inv(np.array(K)[:2, :2]).T
        across = rays[:, :2] * depth[v, u, None]
    return (np.column_stack([across, depth[v, u], np.ones(len(u))]) @ np.linalg.inv(camera.extrinsics).T)[:, :3]


@pytest.mark.parametrize("keys", CAMERAS, ids=str)
def test_depth_unprojects_onto_the_surface(gpu, keys):
    slope = r.Object(mesh={"shape": "plane", "size": 3}, rotation=(0, 0, 45), position=(1, 2, 0))
    frame = gpu.render(r.Scene(objects=[slope], camera=keys, size=(160, 120)), outputs=["depth"])
    x, y, _ = world_points(frame.depth, frame.camera).T
    assert len(x) > 200 and np.quantile(np.abs(y - x - 1), 0.99 if "distortion" in keys else 1) < 1e-3


def test_each_view_of_a_turntable_gets_its_camera(gpu):
    vase = PROJECT / "assets/vase.obj"
    for _ in range(2):  # the second run finds the first one's files
        cli("render", vase, "--turntable", 3, "--size", "64x48", "--outputs", "camera", "-o", "v{frame}.png")
    for number in range(3):
        camera = r.Camera(**json.loads(Path(f"v{number}.camera.json").read_text()))
        assert same(read(f"v{number}.png"), gpu.render(r.load(vase), camera, (64, 48)).color)


def margins(frame):
    """Left, right, top and bottom, as shares of the sides."""
    is_hit, (height, width) = frame.depth > 0, frame.depth.shape
    columns, rows = np.flatnonzero(is_hit.any(axis=0)), np.flatnonzero(is_hit.any(axis=1))
    return np.array([columns[0], width - 1 - columns[-1], rows[0], height - 1 - rows[-1]]) / [
        width,
        width,
        height,
        height,
    ]


@pytest.mark.parametrize("size", [(400, 200), (200, 400)])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"margin": 0.2, "fov": 90, "azimuth": 110},
        {"margin": 0, "projection": "orthographic"},
        {"intrinsics": SKEWED},
        {"distortion": BARREL},
        {"target": (0.5, 0, 0)},
        {"position": (9, 5, 9)},
        {"position": (3, 2, 4), "distortion": PINCUSHION},
    ],
    ids=str,
)
def test_tight_framing_leaves_just_the_margin(gpu, keys, size):
    objects = [{"mesh": {"shape": "box", "size": (3, 0.4, 1)}}, {"mesh": {"shape": "sphere"}, "position": (1, 1, 1)}]
    found = margins(gpu.render(r.Scene(objects=objects, size=size), {"framing": "tight", **keys}, outputs=["depth"]))
    assert found.min() == pytest.approx(keys.get("margin", 0.05), abs=0.011)
    if not keys.keys() & {"target", "position"}:
        assert found[::2] == pytest.approx(found[1::2], abs=0.011)


def test_tight_framing_warns_where_it_can_change_nothing(gpu):
    with pytest.warns(r.RendererWarning, match="neither move nor zoom"):
        gpu.render(
            r.Scene(objects=[{"mesh": {"shape": "box"}}]), {"framing": "tight", "position": (3, 3, 3), "fov": 50}
        )


def test_bounds_are_those_of_the_vertices_in_the_world():
    box = r.Object(mesh={"shape": "box", "size": 2}, rotation=(0, 45, 0), position=(1, 2, 3), material="named")
    assert r.bounds(box) == pytest.approx(
        np.array([[-(2**0.5), -1, -(2**0.5)], [2**0.5, 1, 2**0.5]]) + np.array([1, 2, 3])
    )
    track = {"objects.0.position": {"times": [0, 2], "values": [(0, 0, 0), (0, 10, 0)]}}
    scene = r.Scene(objects=[box], materials={"named": {}}, keyframes=track, time=1)
    assert r.bounds(scene)[:, 1] == pytest.approx([4, 6])
    with pytest.raises(r.SceneError, match="nothing visible"):
        r.bounds(r.Scene())
