"""Object-precision and scan-line shadows, against rays cast to the light."""

import numpy as np
import pytest
from support.awkward import allowed_range, awkward_scene, wrong_pixels
from support.pictures import calm
from support.raycast import RayCaster
from support.scenes import ABOVE, SHADINGS, ball, box, floor, light_at, quad, random_scene
from support.shadows import KINDS, agreement, shadow_scene, visibility

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.drawlist.shadows import object_precision
from renderer.drawlist.shadows.penumbras import umbra_and_penumbra
from renderer.geometry.patches import areas_of
from renderer.scene import limits

METHODS = ["object-precision", "scan-line"]
each_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize("kind", KINDS)
@each_method
def test_random_scenes(draw, method, kind, measured):
    for seed in range(2):
        source = random_scene(seed)
        light = light_at(kind, source["lights"][1]["position"], shadow=method)
        measured(share := agreement(draw, shadow_scene(source["objects"], light, source["camera"])))
        assert share >= 0.98


@each_method
@pytest.mark.filterwarnings("ignore:.*nothing is in view")
def test_awkward_scenes(draw, method):
    """Insides, open shells, and faces that cross or coincide."""
    for seed in range(16):
        scene = awkward_scene(seed)
        picture = draw(r.Scene(**scene | {"lights": [light | {"shadow": method} for light in scene["lights"]]}))
        assert wrong_pixels(picture, allowed_range(scene)) <= 10, seed


@pytest.mark.parametrize("shading", SHADINGS)
def test_they_mix_with_maps_in_every_shading(draw, shading):
    places, colors = [[-4, 5, 0], [4, 5, 0], [0, 5, -4]], ["red", "lime", "blue"]
    lights = [
        light_at("point", p, color=c, shadow=m) for p, c, m in zip(places, colors, [*METHODS, "map"], strict=True)
    ]
    scene = shadow_scene([floor(), {"mesh": box(), "position": [0, 1.5, 0]}], {}, ABOVE, shading=shading, lights=lights)
    picture, caster = draw(scene), RayCaster(scene)
    for channel, light in enumerate(lights):
        truth = caster.visibility(light) < 0.5
        assert truth.sum() > 500 and ((picture[..., channel] == 0) == truth)[calm(truth)].all()


@each_method
@pytest.mark.parametrize(("scale", "height"), [(1, 1e-3), (1e-6, 3), (1e6, 3)])
def test_an_edge_is_sharp_at_any_zoom_and_scale(draw, method, scale, height):
    plate = floor(2, position=(-1, 2, 0))
    camera = ABOVE | {"position": (0, scale, 0), "height": height * scale}
    objects = [{"children": [floor(), plate], "scale": scale}]
    light = light_at("directional", (0, 1, 0), shadow=method)
    row = draw(
        size=(64, 16), ambient=0, camera=camera | {"height": height * scale / 4}, lights=[light], objects=objects
    )[8]
    assert (row[:32] == 0).all() and (row[32:] == 255).all()


@each_method
def test_objects_opt_out_and_translucent_layers_and_lines_are_drawn(draw, method):
    cube, light = {"mesh": box(), "position": (0, 1.5, 0)}, light_at("point", (-4, 5, 0), shadow=method)
    pane = floor(6, position=(0, 0.3, 0), material={"opacity": 0.5}, cast_shadow=False)
    line = {"mesh": {"positions": [(0, 0.5, 0), (2, 0.5, 0)], "lines": [(0, 1)]}}
    scene = shadow_scene([floor(), pane, cube, line], light)
    volume = draw(scene | {"lights": [light | {"shadow": "volume"}]})
    assert (np.abs(draw(scene) - volume).max(axis=2) > 2).sum() < 30
    for objects in [[floor(receive_shadow=False), cube], [floor(), cube | {"cast_shadow": False}]]:
        S, judged = visibility(draw, shadow_scene(objects, light))
        assert (S[judged] > 0.9).mean() > 0.999


def test_the_pieces_have_the_shadows_area_and_outlive_the_camera(draw, monkeypatch):
    cuts, find = [], object_precision.shadow_polygons
    monkeypatch.setattr(object_precision, "shadow_polygons", lambda *given: cuts.append(1) or find(*given))
    light = light_at("point", (0, 4, 0), shadow="object-precision")
    scene = r.Scene(**shadow_scene([floor(), floor(1, position=(0.3, 2, 0))], light))
    first = draw(scene)
    scene.camera.position = (-3, 3, 5)
    assert (draw(scene) != first).any() and len(cuts) == 1
    drawlist = build_drawlist(scene)
    pieces = object_precision.shadow_pieces(drawlist.world, drawlist.lights[0].emitter)
    assert [areas_of(each[..., :3]).sum() for each in (pieces.dark, pieces.lit)] == pytest.approx([4, 96], rel=1e-4)


@each_method
def test_limits_are_named(draw, method, monkeypatch):
    light = light_at("point", (0, 4, 0), shadow=method)
    with pytest.warns(r.RendererWarning, match="no penumbra"):
        draw(shadow_scene([floor()], light | {"radius": 1}))
    with pytest.warns(r.RendererWarning, match="cut-outs"):
        draw(shadow_scene([floor(material={"opacity": 0.9, "alpha_cutoff": 0.5})], light))
    monkeypatch.setattr(limits, "POLYGON_SHADOW_TRIANGLES", 300)
    with pytest.raises(r.SceneError, match=r'lights\[0\].shadow: 320 triangles .* "map" or "ray"'):
        draw(shadow_scene([{"mesh": ball(2)}], light))


def test_the_umbra_ends_where_the_light_is_first_seen_and_the_penumbra_widens():
    light = light_at("point", (0, 0, 4), radius=2)
    objects = [
        {"mesh": {"shape": "sphere", "radius": 0.2}},
        {"mesh": quad(), "position": (0, 0, -9), "cast_shadow": False},
    ]
    drawlist = build_drawlist(r.Scene(objects=objects, lights=[light]))
    umbra, penumbra = (
        each.reshape(-1, 3) for each in umbra_and_penumbra(drawlist.world, drawlist.lights[0].emitter, np.zeros(3))
    )
    assert umbra[umbra[:, 2].argmin()] == pytest.approx((0, 0, -4 * 0.2 / 1.8), abs=0.04)
    far = penumbra[penumbra[:, 2] < -1]
    assert np.hypot(far[:, 0], far[:, 1]) == pytest.approx(0.2 - far[:, 2] * 2.2 / 4, rel=0.05)
