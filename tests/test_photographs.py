"""A mesh over a photograph: backdrops and holdouts."""

import numpy as np
import pytest
from support.pictures import calm
from support.scenes import ABOVE, FRONT, ball, quad, sun

import renderer as r

PHOTO = np.random.default_rng(0).integers(30, 256, (60, 80, 3), np.uint8)
LENS = {"distortion": (-0.3, 0.1, 0.01, 0)}
METHODS = ["local", "ray-tracing", "path-tracing", "radiosity"]


@pytest.mark.parametrize("camera", [{}, LENS, {"projection": "orthographic"}], ids=["plain", "lens", "parallel"])
@pytest.mark.parametrize("illumination", ["local", "ray-tracing", "path-tracing"])
def test_a_backdrop_of_the_pictures_size_comes_through_unchanged(gpu, illumination, camera):
    scene = r.Scene(objects=[{"mesh": ball(1)}], size=(80, 60), camera=camera, illumination=illumination, paths=4)
    scene.backdrop, scene.color_space, scene.exposure, scene.tone_mapping, scene.dither = (
        PHOTO,
        "linear",
        2,
        "neutral",
        True,
    )
    frame = gpu.render(scene, outputs=["color", "object_id", "radiance"])
    is_open = calm(frame.object_id) & (frame.object_id < 0)
    assert is_open.mean() > 0.4 and (frame.color[..., :3] == PHOTO)[is_open].all() and frame.color[..., 3].min() == 255
    assert frame.radiance[0, 0] == pytest.approx(((PHOTO[0, 0] / 255 + 0.055) / 1.055) ** 2.4, rel=1e-3)


def test_a_backdrop_is_stretched_over_every_tile_and_shows_through_layers(on_each_path, monkeypatch):
    monkeypatch.setattr("renderer.gpu.renderer._LARGEST_TILE", 400)
    ramp = np.broadcast_to(np.linspace(0, 1, 50)[:, None, None] * [1, 1, 0], (50, 3, 3))
    pane = {"mesh": quad(), "scale": 0.5, "material": {"unlit": True, "diffuse": "blue", "opacity": 0.5}}
    color = on_each_path.render(r.Scene(objects=[pane], backdrop=ramp, camera=FRONT, size=(500, 500))).color
    assert color[:, 0, 0] == pytest.approx(255 * ((np.arange(500) - 4.5) / 490).clip(0, 1), abs=1.5)
    assert color[250, 250] == pytest.approx([64, 64, 128, 255], abs=1.5)


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_the_background_shows_through_a_backdrops_clear_parts(gpu, illumination):
    half = np.array([[[200, 100, 0, 255], [200, 100, 0, 0]]], np.uint8)
    for background, clear in [("blue", [0, 0, 255, 255]), ("transparent", [0] * 4)]:
        scene = r.Scene(backdrop=half, background=background, size=(2, 1), illumination=illumination)
        assert gpu.render(scene).color.tolist() == [[[200, 100, 0, 255], clear]]
    checks = gpu.render(r.Scene(backdrop={"pattern": "checker"}, size=(8, 8), illumination=illumination)).color
    bright = r.Scene(backdrop=np.full((2, 2), 5.0), size=(2, 2), illumination=illumination)
    assert gpu.render(bright, outputs=["radiance"]).radiance == pytest.approx(5)
    assert checks[1, 1, 0] == checks[6, 6, 0] == 255 - checks[1, 6, 0]


def staged(**keys):
    """From above, at 80x60: a red slab at x -1 to 1, its shadow at 1 to 3, and an unseen bar over the slab."""
    slab = {"mesh": {"shape": "plane", "size": 2}, "position": (0, 2, 0), "material": {"diffuse": "red", "unlit": True}}
    bar = {"mesh": {"shape": "box", "size": (0.6, 0.1, 4)}, "position": (-0.5, 2.1, 0), "holdout": True}
    unseen = {"holdout": True, "children": [{"mesh": {"shape": "plane", "size": 20}}]}
    lights = [sun((1, -1, 0), intensity=0.6 * 2**0.5, shadow="map")]
    return r.Scene(**{"objects": [slab, bar, unseen], "lights": lights, "camera": ABOVE, "size": (80, 60)} | keys)


SLAB, BAR, SHADOW, OPEN = (30, 45), (30, 35), (30, 64), (5, 10)


@pytest.mark.parametrize("illumination", METHODS)
def test_a_holdout_shows_the_photograph_with_its_shadows_and_hides_the_rest(gpu, illumination):
    frame = gpu.render(staged(backdrop=PHOTO, illumination=illumination), outputs=["color", "object_id"])
    color, is_local = frame.color[..., :3], illumination in ("local", "ray-tracing")
    assert color[SLAB].tolist() == [255, 0, 0] and frame.object_id[BAR] == 1
    assert (color[BAR] == PHOTO[BAR]).all() and color[OPEN] == pytest.approx(PHOTO[OPEN], abs=0 if is_local else 3)
    assert color[SHADOW] == pytest.approx(PHOTO[SHADOW] * 0.2 / 0.8, abs=1 if is_local else 7)


@pytest.mark.parametrize("illumination", METHODS[:2])
@pytest.mark.parametrize(("space", "alpha"), [("display", 0.75), ("linear", 0.7465)])
def test_on_a_transparent_background_the_shadows_are_black_with_alpha(gpu, illumination, space, alpha):
    color = gpu.render(
        staged(background="transparent", illumination=illumination, color_space=space, override={"wireframe": 0})
    ).color
    assert color[SHADOW] == pytest.approx([0, 0, 0, 255 * alpha], abs=1)
    assert not color[BAR].any() and not color[OPEN].any() and color[SLAB][3] == 255


@pytest.mark.parametrize("shadow", ["volume", "planar", "ray", "object-precision"])
def test_a_holdout_takes_shadows_of_every_method(on_each_path, shadow):
    scene = staged(background="white")
    scene.lights[0].shadow = shadow
    assert on_each_path.render(scene).color[SHADOW][0] == pytest.approx(64, abs=1)
    assert "holdout" in str(r.probe(scene, *SHADOW[::-1], renderer=on_each_path))
    scene.objects[2].receive_shadow = False
    assert on_each_path.render(scene).color[SHADOW][0] == 255
