"""Calibrated cameras, against OpenCV's formulas; cameras read back; and tight framing."""

import numpy as np
import pytest

import renderer as r

FACING = np.eye(4)  # the world is then OpenCV's camera space
SKEWED = [[150, 25, 83.2], [0, 140, 57.1], [0, 0, 1]]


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
