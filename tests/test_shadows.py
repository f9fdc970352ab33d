"""Every shadow method against rays cast to the light."""

from functools import cache

import numpy as np
import pytest
import trimesh
from support.equation import render
from support.pictures import calm, same, share_within
from support.raycast import RayCaster
from support.scenes import ABOVE, MATTE, SHADINGS, ball, box, floor, light_at, quad, random_scene, ring
from support.shadows import CAMERA, KINDS, agreement, shadow_scene, visibility

import renderer as r
from renderer.gpu.raster import shadow_maps

METHODS = ["map", "volume", "planar"]


@pytest.fixture
def gpu(on_each_path):
    return on_each_path


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_random_scenes(draw, method, kind, measured):
    for seed in range(3):
        source = random_scene(seed, detail=3)
        light = light_at(kind, source["lights"][1]["position"], shadow=method)
        scene = shadow_scene(source["objects"], light, source["camera"])
        measured(share := agreement(draw, scene, only_on=4 if method == "planar" else None))
        assert share >= 0.98


@pytest.mark.parametrize("shading", SHADINGS)
def test_methods_mix_in_every_shading_and_each_darkens_only_its_own_light(draw, shading):
    places, colors = [[-4, 5, 0], [4, 5, 0], [0, 5, -4]], ["red", "lime", "blue"]
    lights = [
        light_at("point", *args[:1], color=args[1], shadow=args[2])
        for args in zip(places, colors, METHODS, strict=True)
    ]
    scene = shadow_scene([floor(), {"mesh": box(), "position": [0, 1.5, 0]}], {}, ABOVE, shading=shading) | {
        "lights": lights
    }
    picture, caster = draw(scene), RayCaster(scene)
    for channel, light in enumerate(lights):
        truth = caster.visibility(light) < 0.5
        assert truth.sum() > 500 and ((picture[..., channel] == 0) == truth)[calm(truth)].all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_a_lone_plane_at_a_grazing_light_does_not_shade_itself(draw, kind, scale):
    for method, bumps in [("map", None), ("map", np.array([[[0.6, 0.5, 1]]])), ("volume", None), ("planar", None)]:
        plane = floor(4 * scale, material={"normal_map": bumps}, rotation=[-90, 20, 0])
        light = light_at(kind, [9 * scale, 0.79 * scale, 0], shadow=method, intensity=5)
        # A second object, off to one side, keeps the plane from being recognised as a mere backdrop.
        for others in ([], [{"mesh": box(), "scale": scale, "position": [-9 * scale, 0, 0]}]):
            S, judged = visibility(
                draw,
                shadow_scene([plane, *others], light, {"position": np.multiply([2, 4, 6], scale), "target": [0, 0, 0]}),
            )
            assert judged.sum() > 3000 and S[judged].min() == 1


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_a_box_has_no_lit_gap_at_its_foot(draw, method, kind):
    scene = shadow_scene(
        [floor(), {"mesh": box(), "position": [0, 0.5, 0]}], light_at(kind, [-3, 4, -4], shadow=method)
    )
    scene["camera"] = {"position": [1.5, 1.2, 2.5], "target": [0.3, 0, 0.5]}
    caster = RayCaster(scene)
    is_floor = caster.picture(caster.seen.hit & (caster.owners[caster.seen.triangle] == 0))
    in_shadow_or_box = (caster.visibility(scene["lights"][0]) == 0) | ~is_floor
    foot = is_floor & calm(in_shadow_or_box) & in_shadow_or_box & ~calm(is_floor)
    assert foot.sum() > 50 and draw(scene)[foot].max() <= 12


@pytest.mark.parametrize("kind", KINDS)
def test_a_coarse_smooth_sphere_has_no_blocky_terminator(draw, kind):
    for mesh in (ball(1), {"shape": "sphere", "segments": 12}):
        scene = shadow_scene([{"mesh": mesh}], light_at(kind, [5, 3, 1]), {"position": [0, 0, 4]})
        assert np.abs(draw(scene) - draw(scene | {"lights": [light_at(kind, [5, 3, 1], shadow="none")]})).max() <= 6


FAR_OFF = {
    "a huge floor": [floor(1000)],
    "a huge slab": [{"mesh": box(), "scale": [1000, 1, 1000], "position": [0, -0.5, 0]}],
    "a huge floor that the object is sunk in": [floor(1000, position=[0, 0.3, 0])],
    "casters far apart": [
        floor(1000),
        *({"mesh": box(), "position": [x, 0.5, z]} for x, z in [(400, 300), (-450, -200)]),
    ],
    "a huge floor and wall": [
        floor(1000, position=[0, 0.3, 0]),
        {"mesh": quad(), "scale": 500, "position": [0, 0, -20]},
    ],
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("setting", FAR_OFF)
def test_a_small_shadow_stays_sharp(draw, setting, kind):
    scene = shadow_scene([{"mesh": ring(), "position": [0, 1, 0]}, *FAR_OFF[setting]], light_at(kind, [-3, 5, 2]))
    assert agreement(draw, scene) >= 0.98
    S, judged = visibility(draw, scene)
    truth = RayCaster(scene).visibility(scene["lights"][0])
    assert (np.abs(S - truth) > 0.1)[judged & calm(truth)].sum() < 20


@pytest.mark.parametrize("method", METHODS)
def test_a_far_caster_outside_the_view_casts(draw, method):
    objects = [floor(), {"mesh": ring(), "position": [-300, 500, 200], "rotation": [70, 0, 0]}]
    assert agreement(draw, shadow_scene(objects, light_at("directional", [-3, 5, 2], shadow=method))) >= 0.98


def test_a_colonnade_to_the_horizon(draw):
    pillars = [
        {"mesh": box(), "scale": [0.3, 2, 0.3], "position": [x, 1, -z]} for x in (-1, 2) for z in range(0, 600, 3)
    ]
    camera = {"position": [0.5, 1.5, 4], "target": [0.5, 0, -2]}
    assert agreement(draw, shadow_scene([floor(2000), *pillars], light_at("directional", [-3, 4, 1]), camera)) >= 0.98


@pytest.mark.parametrize("method", ["map", "volume"])
def test_a_lamp_amid_six_blockers_casts_six_seamless_shadows(draw, method):
    room = {"mesh": box(), "scale": 8}
    blockers = [
        {"mesh": box(), "scale": 0.6, "position": way, "rotation": [20, 30, 40]} for way in [*np.eye(3), *-np.eye(3)]
    ]
    for eye in ([3.5, 3, 3.2], [-3.5, -3, -3.2]):
        scene = shadow_scene(
            [room, *blockers],
            light_at("point", [0, 0, 0], shadow=method),
            {"position": eye, "target": [0, 0, 0], "fov": 90},
        )
        assert agreement(draw, scene) >= 0.995


def test_a_spot_of_90_degrees(draw):
    posts = [
        {"mesh": box(), "scale": [0.3, 0.6, 0.3], "position": [2 * np.cos(a), 0.3, 2 * np.sin(a)]} for a in range(6)
    ]
    light = {"type": "spot", "position": [0, 0.9, 0], "direction": [0, -1, 0], "cutoff": 90, "intensity": 1}
    assert agreement(draw, shadow_scene([floor(), *posts], light)) >= 0.98


@pytest.mark.parametrize("kind", KINDS)
def test_volumes_of_open_non_manifold_and_mirrored_meshes_with_the_eye_in_shadow(draw, kind):
    bowl = ball(2)
    bowl["faces"] = bowl["faces"][bowl["positions"][bowl["faces"]].mean(axis=1)[:, 1] < 0.3]
    fins = {
        "positions": [[0, 0, 0], [0, 1, 0], [1, 1, 0], [0, 1, 1], [-1, 1, -0.5]],
        "faces": [[0, 1, 2], [0, 1, 3], [1, 0, 4]],
        "normals": [[0, 1, 0]] * 5,
    }
    roof = {"mesh": quad(), "rotation": [90, 0, 0], "scale": 0.3, "position": [1.6, 5, 4.8]}
    things = [{"mesh": bowl, "position": [x, 1, 0], "scale": [x / 2, 0.8, 0.8]} for x in (-1.6, 1.6)] + [
        {"mesh": fins, "position": [0, 0, 1]}
    ]
    # The roof's shadow falls on the eye.
    scene = shadow_scene(
        [floor(), roof, *things],
        light_at(kind, [1.2, 6, 3.6], [2, 4, 6], shadow="volume") | ({"cutoff": 90} if kind == "spot" else {}),
    )
    assert agreement(draw, scene) >= 0.98


@pytest.mark.parametrize("method", METHODS)
def test_shadow_edges_are_antialiased(draw, method):
    objects = [floor(), {"mesh": box(), "position": [0, 9.5, 0], "rotation": [0, 20, 0], "scale": [3, 0.1, 3]}]
    scene = shadow_scene(objects, light_at("directional", [0, 1, 0], shadow=method), ABOVE, size=(60, 60))
    truth = (
        RayCaster(scene | {"size": (480, 480)}).visibility(scene["lights"][0]).reshape(60, 8, 60, 8).mean(axis=(1, 3))
    )
    assert np.abs(draw(scene | {"samples": 4})[..., 0] / 255 - truth).max() < 0.3


def test_planar_shadows_are_clipped_single_and_only_from_between(draw):
    tiles = floor(4, material={"texture": {"pattern": "checker", "colors": [0.5, 1]}})
    overlapping = [{"mesh": box(), "position": [1.2, y, 0]} for y in (1, 2.1)]
    elsewhere = [{"mesh": box(), "position": [-1, -1, 1]}, {"mesh": box(), "position": [0.5, 7, 0.5]}]
    scene = shadow_scene(
        [tiles, *overlapping],
        light_at("point", [0, 5, 0], shadow="planar"),
        ABOVE | {"position": [0, 0.4, 0]},
        ambient=0.4,
    )
    picture = draw(scene)
    assert same(draw(scene | {"objects": shadow_scene([tiles, *overlapping, *elsewhere], {})["objects"]}), picture, 1)
    shadowed = RayCaster(scene).visibility(scene["lights"][0]) == 0
    assert same(picture[shadowed & calm(shadowed)], draw(scene | {"lights": []})[shadowed & calm(shadowed)], 1)
    assert picture[:, 182:].max() == 0


@pytest.mark.parametrize("method", ["map", "planar"])
def test_a_cut_out_casts_its_shape(draw, method):
    holed = np.full((3, 3, 4), 255, np.uint8)
    holed[1, 1, 3] = 0
    card = floor(
        3, position=[0, 10, 0], material={"texture": {"image": holed, "filter": "nearest"}, "alpha_cutoff": 0.5}
    )
    picture = draw(shadow_scene([floor(), card], light_at("directional", [0, 1, 0], shadow=method), ABOVE))[..., 0]
    assert picture[90, [120, 150, 180]].tolist() == [255, 0, 255]


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize(
    ("kind", "keys"), [("directional", {}), ("point", {"shadow_size": 128}), ("point", {"radius": 0.05})]
)
def test_a_translucent_caster_gives_an_even_lighter_shadow(draw, kind, keys, samples):
    pane = floor(2, position=[-1.5, 3, 0], material={"opacity": 0.5})
    scene = shadow_scene([floor(), pane], light_at(kind, [-3, 6, 0], **keys), samples=samples)
    caster = RayCaster(scene)
    is_floor = caster.picture(caster.owners[caster.seen.triangle] == 0)
    is_shaded = is_floor & (caster.visibility(scene["lights"][0]) < 0.75)
    for _ in range(4):
        is_shaded &= calm(is_shaded)
    assert is_shaded.sum() > 500 and np.abs(visibility(draw, scene)[0][is_shaded] - 0.5).max() < 0.02


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("off", [(0, "receive_shadow"), (1, "cast_shadow")])
def test_objects_can_opt_out(draw, method, off):
    objects = [floor(), {"mesh": box(), "position": [0, 1, 0]}, floor(1, position=[50, 0, 0])]
    objects[off[0]][off[1]] = False
    S, judged = visibility(draw, shadow_scene(objects, light_at("point", [3, 5, 2], shadow=method)))
    assert S[judged].min() == 1


@pytest.mark.parametrize(
    ("light", "thing", "words"),
    [
        ({"shadow": "planar"}, {"mesh": ball()}, "flat meshes only"),
        ({"shadow": "planar", "radius": 1}, floor(), "no penumbra"),
        ({"shadow": "volume", "radius": 1}, floor(), "no penumbra"),
        ({"shadow": "volume"}, floor(material={"opacity": 0.9, "alpha_cutoff": 0.5}), "cut-outs"),
        ({"shadow": "volume"}, floor(material={"opacity": 0.5}), "translucent"),
    ],
)
def test_what_a_method_cannot_do_is_said(draw, light, thing, words):
    with pytest.warns(r.RendererWarning, match=words):
        draw(objects=[thing], lights=[light_at("point", [1, 5, 2], **light)])


BLOCKERS = {
    "a box on the floor": {"mesh": box(), "position": [0, 0.5, 0]},
    "a ball on the floor": {"mesh": ball(), "position": [0, 0.7, 0], "scale": 0.7},
    "a post on the floor": {"mesh": box(), "position": [0, 1, 0], "scale": [0.3, 2, 0.3]},
    "a high plate": floor(1.2, position=[-1.2, 2.4, 0.4]),
    "a high ball": {"mesh": ball(), "position": [-1.2, 2.4, 0.4], "scale": 0.5},
}


@cache
def cast_penumbra(blocker, kind):
    size = {"spread": 6} if kind == "directional" else {"radius": 0.7}
    camera = {"position": [2.5, 4.5, 3], "target": [0.5, 0, 0]}
    scene = shadow_scene([floor(12), BLOCKERS[blocker]], light_at(kind, [-3, 6, 1], **size), camera, size=(160, 120))
    caster = RayCaster(scene)
    return scene, caster.visibility(scene["lights"][0], 128), caster.picture(caster.owners[caster.seen.triangle] == 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("blocker", BLOCKERS)
def test_the_penumbra_is_the_visible_share_of_the_light(draw, blocker, kind, measured):
    scene, truth, is_floor = cast_penumbra(blocker, kind)
    S, judged = visibility(draw, scene)
    judged &= is_floor
    penumbra = judged & (truth > 0.02) & (truth < 0.98)
    measured(error := np.abs(S - truth)[penumbra].mean())
    assert penumbra.sum() > 100 and error <= 0.06
    assert np.abs(S - truth)[judged & ~penumbra].mean() < 0.003


def test_a_wide_penumbra_is_smooth_and_the_same_every_time(draw):
    scene = shadow_scene(
        [floor(20), floor(8, position=[-4, 10, 0])], light_at("directional", [0, 1, 0], spread=10), ABOVE
    )
    picture = draw(scene)
    steps = np.diff(picture[90, :, 0])
    assert steps.min() >= 0 and steps.max() <= 8 and np.count_nonzero(steps) > 80
    with r.Renderer() as other:
        assert (other.render(r.Scene(**scene, samples=1, background=0)).color[..., :3] == picture).all()


@pytest.fixture
def maps_drawn(monkeypatch):
    drawn, original = [], shadow_maps._draw_map
    monkeypatch.setattr(
        shadow_maps, "_draw_map", lambda *given, **more: (drawn.append(given), original(*given, **more))
    )
    return drawn


@pytest.mark.parametrize("method", METHODS)
def test_shadows_follow_every_change_and_come_back_the_same(draw, method):
    keys = shadow_scene(
        [floor(), {"mesh": box(), "position": [0, 1, 0]}], light_at("spot", [3, 5, 2], shadow=method), samples=1
    )
    scene = r.Scene(**keys)
    first, (light,), thing = draw(scene), scene.lights, scene.objects[1]
    for node, key, value in [
        (light, "shadow", "none"),
        (light, "position", (2, 5, 2)),
        (thing, "scale", 1.5),
        (thing, "mesh", ring()),
        (thing, "cast_shadow", False),
    ]:
        before = getattr(node, key)
        setattr(node, key, value)
        changed = draw(scene)
        assert (changed != first).any() and (changed == draw(r.Scene(**vars(scene)))).all()
        setattr(node, key, before)
        assert (draw(scene) == first).all()


@pytest.mark.parametrize(("setting", "most"), [("a huge floor", 0), ("a huge slab", 0), ("casters far apart", 12)])
def test_an_orbit_keeps_the_maps(draw, maps_drawn, setting, most):
    scene = r.Scene(
        **shadow_scene(
            [{"mesh": ring(), "position": [0, 1.4, 0]}, *FAR_OFF[setting]],
            light_at("directional", [-3, 5, 2]),
            samples=1,
        )
    )
    draw(scene)
    maps_drawn.clear()
    for angle in np.radians(range(0, 360, 6)):
        scene.camera.position = 7 * np.sin(angle), 4, 7 * np.cos(angle)
        scene.objects[0].material.diffuse = angle / 7
        draw(scene)
    assert len(maps_drawn) <= most


def test_sixteen_lamps_cast_at_once(draw):
    lights = [light_at("point", [4 * np.cos(a), 3, 4 * np.sin(a)], intensity=0.08, shadow_size=512) for a in range(16)]
    scene = shadow_scene([floor(), {"mesh": box(), "position": [0, 0.5, 0]}], {}, shading="gouraud") | {
        "lights": lights
    }
    assert share_within(draw(scene), render(scene, shadows=True), 4) > 0.98


@pytest.mark.parametrize("radius", [0, 0.08])
def test_an_empty_room_has_no_shadow_in_its_corners_or_under_its_ceiling(draw, radius):
    room = {"mesh": box(), "scale": [6, 3, 6], "position": [0, 1.5, 0]}
    camera = {"position": [2.5, 1.6, 2.7], "target": [-1, 1.2, -1], "fov": 70}
    S, judged = visibility(draw, shadow_scene([room], light_at("point", [0, 2.9, 0], radius=radius), camera, samples=4))
    assert judged.mean() > 0.7 and np.count_nonzero(S[judged] < 0.95) <= 3  # a sample can lie exactly in a corner


def test_the_smallest_map_still_shows_its_texels(draw):
    def edge_pixels(size):
        light = light_at("directional", [-3, 5, 2], shadow_size=size)
        S, judged = visibility(draw, shadow_scene([floor(), {"mesh": ring(), "position": [0, 1.4, 0]}], light))
        return np.count_nonzero((S > 0.05) & (S < 0.95) & judged)

    assert edge_pixels(32) > 3 * edge_pixels(256) > 9 * edge_pixels(4096) > 0


@pytest.mark.parametrize("shading", ["gouraud", "phong"])
def test_many_soft_lights_add_up_to_what_each_gives_alone(draw, shading):
    """More than two go through a loop in the shader."""
    places = [(3, 5, 1), (0, 5, 3), (-3, 5, 1), (0, 5, -3), (1, 6, 1)]
    lamps = [r.PointLight(position=at, radius=0.3 * (at[1] == 5), intensity=0.2, shadow_size=256) for at in places]
    objects = [floor(6), {"mesh": {"shape": "box"}, "position": [0, 1, 0], "material": MATTE}]
    keys = {"camera": ABOVE, "objects": objects, "ambient": 0, "shading": shading}
    apart = sum(draw(keys, lights=[lamp]) for lamp in lamps)
    assert np.ptp(apart) > 80 and (np.abs(draw(keys, lights=lamps) - apart).max(axis=2) <= 3).mean() > 0.99


def test_the_border_of_a_soft_lights_map_leaves_no_line_on_the_floor(draw):
    objects = [{"mesh": box(), "scale": 0.5, "position": [0, 0.2, 0]}, floor()]  # sunk in, so the floor casts too
    scene = r.Scene(objects=objects, camera={"position": [1, 0.8, 1.6], "target": [0, 0.15, 0]}, size=(240, 180))
    scene.lights[0].spread = 10
    shadowed, scene.lights[0].shadow = draw(scene), "none"
    darker = (draw(scene) - shadowed).max(axis=2) > 8
    assert darker.sum() > 300 and not darker[:, 210:].any()


@pytest.mark.parametrize("kind", KINDS)
def test_a_thin_hull_with_smooth_normals_has_no_blotches_and_still_takes_shadows(draw, kind):
    slab = trimesh.creation.box([2, 0.15, 1.2])
    mesh = {"positions": slab.vertices, "faces": slab.faces, "normals": slab.vertex_normals}
    hull = {"mesh": mesh, "position": [0, 1.2, 0], "rotation": [70, 20, 30]}
    for place in ([-6, 5, -1], [7, 3, -2], [1, 7, -4]):
        scene = shadow_scene([hull, floor()], light_at(kind, place), CAMERA | {"target": hull["position"]})
        caster, (S, judged) = RayCaster(scene), visibility(draw, scene)
        on_hull = caster.picture(caster.seen.hit & (caster.owners[caster.seen.triangle] == 0)) & judged
        assert on_hull.sum() > 200 and np.mean(S[on_hull] < 0.9) < 0.01
        scene["objects"].append({"mesh": box(), "scale": 2.5, "position": np.add(place, hull["position"]) / 2})
        assert np.mean(visibility(draw, scene)[0][on_hull] < 0.1) > 0.9
