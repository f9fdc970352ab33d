"""Ambient occlusion and the ground, against closed forms and ray casting."""

import numpy as np
import pytest
from support.raycast import RayCaster, unit
from support.scenes import ABOVE, FRONT, MATTE, SHADINGS, ball, floor, quad, random_scene, sun

import renderer as r

SKY_ALONE = {"lights": [], "ambient": 1, "background": 0}
WALL = {"mesh": quad(), "scale": 500, "material": MATTE}


@pytest.mark.parametrize(
    ("illumination", "shading"), [("local", each) for each in SHADINGS] + [("ray-tracing", "phong")]
)
def test_beside_a_wall_the_open_share_has_its_closed_form(on_each_path, illumination, shading, measured):
    """At x from a wall, with s = x / reach, a circle's segment of (acos s - s sqrt(1 - s^2)) / pi is hidden."""
    scene = r.Scene(
        objects=[floor(1000), WALL],
        camera=ABOVE | {"position": (0, 9, 3), "target": (0, 0, 3), "far": 20},
        size=(8, 300),
        ambient_occlusion=4,
        **SKY_ALONE,
    )
    scene.illumination, scene.shading = illumination, shading
    found, s = on_each_path.render(scene).color[:, 4, 0] / 255, ((np.arange(300) + 0.5) / 50 / 4).clip(0, 1)
    measured(worst := np.abs(found - 1 + (np.arccos(s) - s * np.sqrt(1 - s * s)) / np.pi).max())
    assert worst < 0.025 and found[0] == pytest.approx(0.5, abs=0.02) and (found[210:] == 1).all()


@pytest.mark.parametrize("seed", [0, 1])
def test_it_agrees_with_ray_casting(gpu, seed, measured):
    keys = random_scene(seed, (160, 120)) | SKY_ALONE | {"samples": 1}
    for thing in keys["objects"]:
        thing["material"] = MATTE
    caster, random = RayCaster(keys), np.random.default_rng(0)
    picked = random.choice(np.flatnonzero(caster.seen.hit), 600)
    seen, hidden = caster.seen, 0
    starts = seen.P[picked] + 1e-3 * (seen.side * seen.facet)[picked]
    for _ in range(256):
        found = caster.cast(starts, unit(seen.N[picked] + unit(random.normal(size=(600, 3)))))
        hidden += found.hit & (found.distance[:, 0] < 2)
    drawn = gpu.render(r.Scene(**keys, ambient_occlusion=2)).color[..., 0].ravel()[picked] / 255
    measured(error := np.abs(drawn - 1 + hidden / 256).mean())
    assert error < 0.02 and hidden.mean() / 256 > 0.03


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"samples": 16},
        {"camera": FRONT | {"projection": "perspective", "height": None, "distortion": (-0.2, 0, 0, 0)}},
    ],
    ids=str,
)
def test_what_stands_far_before_a_wall_leaves_no_halo_and_a_coarse_ball_is_clean(on_each_path, keys):
    objects = [WALL | {"position": (0, 0, -9)}, {"mesh": ball(1), "scale": 0.7, "material": MATTE}]
    scene = r.Scene(
        **{"objects": objects, "camera": FRONT, "size": (90, 90), "ambient_occlusion": 2} | SKY_ALONE | keys
    )
    assert on_each_path.render(scene).color.min() >= 254


def test_only_the_global_ambient_and_the_environment_are_dimmed(gpu):
    camera = ABOVE | {"position": (0, 9, 0.05), "target": (0, 0, 0.05), "height": 0.01, "far": 20}
    scene = r.Scene(objects=[floor(1000), WALL], camera=camera, size=(4, 4), ambient=0.4, ambient_occlusion=True)
    scene.lights = [sun((0, -1, 0), intensity=0.5, ambient=0.2)]
    assert gpu.render(scene).color[2, 2, 0] == pytest.approx(255 * (0.5 + 0.1 + 0.4 / 2), abs=2)
    scene.lights, scene.ambient, scene.reflectance, scene.environment = [], 0, "ggx", np.full((2, 4, 3), 0.8)
    dimmed, scene.ambient_occlusion = gpu.render(scene).color[2, 2, 0], False
    assert dimmed == pytest.approx(gpu.render(scene).color[2, 2, 0] / 2, abs=2)


def test_a_mirror_and_a_translucent_layer_show_it_too(gpu):
    mirror = {
        "mesh": quad(),
        "position": (0, 3, 3),
        "rotation": (90, 0, 0),
        "scale": 2.9,
        "cast_shadow": False,
        "material": {"reflectivity": 1},
    }
    camera = {
        "position": (0, 2, 0.2),
        "target": (0, 3, 0.2),
        "up": (0, 0, 1),
        "projection": "orthographic",
        "height": 0.01,
    }
    scene = r.Scene(
        objects=[floor(1000), WALL, mirror],
        camera=camera,
        size=(16, 16),
        ambient_occlusion=2,
        illumination="ray-tracing",
        **SKY_ALONE,
    )
    wanted = 255 * (1 - (np.arccos(0.1) - 0.1 * 0.99**0.5) / np.pi)
    assert gpu.render(scene).color[..., 0].mean() == pytest.approx(wanted, abs=2)
    scene.objects[0].material.opacity, scene.illumination, scene.camera.target = 0.5, "local", (0, 0, 0.2)
    del scene.objects[2]
    assert gpu.render(scene).color[..., 0].mean() == pytest.approx(wanted / 2, abs=2)


def test_methods_that_bounce_light_warn(gpu):
    with pytest.warns(r.RendererWarning, match="ambient_occlusion: is left out"):
        gpu.render(r.Scene(ambient_occlusion=True, illumination="path-tracing", size=(4, 4), paths=1))


def on_the_ground(**keys):
    """A ball of radius 1, seen from above at 10 pixels to the unit."""
    thing = {"mesh": ball(3), "position": (0, -7, 0), "material": MATTE}
    return r.Scene(
        **{
            "objects": [thing],
            "camera": ABOVE | {"height": 16},
            "size": (160, 160),
            "ground": True,
            "background": "white",
        }
        | keys
    )


@pytest.mark.parametrize("illumination", ["local", "ray-tracing", "path-tracing", "radiosity"])
def test_the_ground_loses_the_sky_that_a_ball_hides(gpu, illumination):
    """That is (r / d)^3, at a distance d from its centre. Where light bounces, only its fading is checked."""
    scene = on_the_ground(lights=[], illumination=illumination, paths=1, patch_size=1, bounces=0)
    scene.ambient_occlusion = 9 if illumination in ("local", "ray-tracing") else False
    found, x = gpu.render(scene).color[80, 92:110, 0] / 255, (np.arange(12, 30) + 0.5) / 10
    if scene.ambient_occlusion:
        assert found == pytest.approx(1 - (1 + x * x) ** -1.5, abs=0.01)
    assert found[0] < 0.95 and (np.diff(found) > -0.005).all()


def test_the_grounds_shadow_is_soft_smooth_and_where_the_light_throws_it(on_each_path):
    scene = on_the_ground(lights=[sun((1, -0.7, 0), shadow="map")], background="transparent")
    color = on_each_path.render(scene).color
    alpha = color[80, 92:, 3].astype(int)
    assert not color[:, 92:, :3].any() and not color[:, :65].any() and not color[:, -1].any()
    assert alpha[0] > 140 and ((alpha > 10) & (alpha < 130)).sum() > 12 and np.diff(alpha[4:]).max() <= 1


@pytest.mark.parametrize(
    "camera", [{}, {"framing": "tight"}, {"elevation": -20}, {"elevation": 0, "projection": "orthographic"}], ids=str
)
def test_framing_and_data_leave_the_ground_out(gpu, camera):
    scene, outputs = on_the_ground(camera=camera, size=(80, 60)), ["color", "depth", "object_id", "normal", "albedo"]
    frame, scene.ground = gpu.render(scene, outputs=outputs), False
    plain = gpu.render(scene, outputs=outputs)
    assert frame.camera == plain.camera and all(
        (getattr(frame, name) == getattr(plain, name)).all() for name in outputs[1:]
    )
    assert (frame.color != plain.color).any() == ("elevation" not in camera)
    assert frame.color[[0, -1]].min() >= 254 and frame.color[:, [0, -1]].min() >= 254


def test_under_path_tracing_a_glowing_surface_casts_shadows_on_a_holdout(gpu):
    glow = {"mesh": quad(), "position": (-5, 4, 0), "scale": 0.2, "rotation": (90, 0, 0), "material": {"emission": 1}}
    unseen = floor(40, holdout=True, position=(0, -1, 0))
    scene = r.Scene(
        objects=[{"mesh": ball(2)}, glow, unseen],
        camera=ABOVE,
        size=(60, 60),
        lights=[],
        ambient=0,
        background="white",
        illumination="path-tracing",
        paths=1,
    )
    color = gpu.render(scene).color
    assert color[30, 45, 0] == 0 and color[30, 10, 0] == 255


def test_a_ground_that_nothing_shades_warns(gpu):
    with pytest.warns(r.RendererWarning, match="ground: nothing falls on it"):
        gpu.render(on_the_ground(lights=[sun()], size=(8, 8)))
