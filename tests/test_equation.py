"""Whole pictures against fixed-function OpenGL and a float64 ray cast."""

import numpy as np
import pytest
from support import equation, fixed_function
from support.pictures import share_within
from support.scenes import random_scene


@pytest.fixture
def gpu(on_each_path):
    return on_each_path


@pytest.mark.parametrize("seed", range(6))
def test_gouraud_is_fixed_function_opengl(draw, seed, measured):
    scene = random_scene(seed) | {"shading": "gouraud"}
    reference = fixed_function.render(scene)
    assert (reference.max(axis=2) > 20).mean() > 0.3
    measured(share := share_within(draw(scene), reference, 1))
    assert share >= 0.995


@pytest.mark.parametrize("reflectance", ["phong", "blinn-phong", "cook-torrance", "ggx"])
@pytest.mark.parametrize("shading", ["flat", "gouraud", "phong"])
def test_every_shading_and_reflectance_is_the_equation(draw, shading, reflectance, measured):
    for seed in range(3):
        scene = random_scene(seed) | {"shading": shading, "reflectance": reflectance}
        measured(share := share_within(draw(scene), equation.render(scene), 1))
        assert share >= 0.99


@pytest.mark.parametrize("reflectance", ["blinn-phong", "ggx"])
def test_linear_space_and_an_orthographic_eye(draw, reflectance):
    scene = random_scene(7) | {"color_space": "linear", "reflectance": reflectance}
    scene["camera"] |= {"projection": "orthographic", "height": 6}
    for light in scene["lights"]:
        light["intensity"] = 5
    assert share_within(draw(scene), equation.render(scene), 1) >= 0.99


@pytest.mark.parametrize("shading", ["flat", "gouraud", "phong"])
def test_a_shadow_removes_only_its_own_lights_direct_terms(draw, shading):
    scene = random_scene(3, detail=3) | {"shading": shading}
    unshadowed = equation.render(scene)
    for light, method in zip(scene["lights"], ["map", "volume", "map"], strict=True):
        light["shadow"] = method
    reference = equation.render(scene, shadows=True)
    assert share_within(unshadowed, reference, 1) < 0.93
    assert share_within(draw(scene), reference, 1) >= 0.98


@pytest.mark.parametrize("shading", ["gouraud", "phong"])
def test_the_most_lights_there_may_be(draw, shading):
    scene = random_scene(1, size=(64, 48)) | {"shading": shading}
    pool = [light for seed in range(86) for light in random_scene(seed, detail=0)["lights"]]
    scene["lights"] = [light | {"intensity": 0.015} for light in pool[:256]]
    assert share_within(draw(scene), equation.render(scene), 1) >= 0.99


def test_light_is_clamped_once_at_the_end(draw):
    scene = random_scene(2) | {"shading": "gouraud"}
    for light in scene["lights"]:
        light["intensity"] = 5
    reference = equation.render(scene)
    assert np.mean(reference == 255) > 0.03
    assert share_within(draw(scene), reference, 1) >= 0.99
