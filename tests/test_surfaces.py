"""Environments, anisotropy, transparency, fast Phong and the last steps to the picture."""

import itertools

import numpy as np
import pytest
from support.equation import decode, encode
from support.pictures import same
from support.raycast import RayCaster, dot, unit
from support.scenes import FRONT, MATTE, ball, box, light_at, quad, sun, wall

import renderer as r
from renderer.geometry import shapes

WHITE_METAL = {"reflectance": "ggx", "diffuse": 1, "metallic": 1}


def direction_sky(rows=128):
    """An environment whose colour is its direction."""
    polar, around = np.meshgrid(
        (np.arange(rows) + 0.5) * np.pi / rows, (np.arange(2 * rows) + 0.5 - rows) * np.pi / rows, indexing="ij"
    )
    return np.stack([np.sin(polar) * np.sin(around), np.cos(polar), -np.sin(polar) * np.cos(around)], axis=-1) / 2 + 0.5


@pytest.mark.parametrize("way", [*np.eye(3), *-np.eye(3)], ids=str)
def test_the_background_has_its_axes_and_no_seam_or_pinch(draw, way):
    up = [0, 0, 1] if way[1] else [0, 1, 0]
    picture = draw(
        environment=direction_sky(),
        background="environment",
        camera={"position": [0, 0, 0], "target": way, "up": up},
        size=(65, 65),
    )
    x, y = np.meshgrid(*[(np.arange(65) - 32) / 32.5 * np.tan(np.radians(20))] * 2)
    rays = unit(way + x[..., None] * np.cross(way, up) - y[..., None] * np.array(up))
    assert np.abs(picture - 255 * (rays / 2 + 0.5)).max() <= 1


@pytest.mark.parametrize("color_space", ["display", "linear"])
def test_reflectivity_blends_in_the_mirrored_environment(draw, color_space):
    into, out = (decode, encode) if color_space == "linear" else (np.asarray, np.asarray)
    thing = {"mesh": ball(4), "material": {"diffuse": 0, "specular": 0, "emission": 0.4, "reflectivity": 0.75}}
    scene = {
        "objects": [thing],
        "camera": {"position": [1, 2, 4], "target": [0, 0, 0]},
        "size": (160, 120),
        "color_space": color_space,
    }
    caster = RayCaster(scene)
    N, V = caster.seen.N, caster.towards_eye(caster.seen.P)
    inner = caster.seen.hit & (dot(N, V)[:, 0] > 0.5)
    expected = 255 * out(0.25 * into(0.4) + 0.75 * into((2 * dot(N, V) * N - V)[inner] / 2 + 0.5))
    assert np.abs(draw(scene, environment=direction_sky()).reshape(-1, 3)[inner] - expected).max() <= 2


def test_reflectivity_without_an_environment_warns(draw):
    with pytest.warns(r.RendererWarning, match="environment"):
        assert (draw(wall({"reflectivity": 1}, background="teal")) == [0, 128, 128]).all()


@pytest.mark.parametrize("material", [WHITE_METAL, WHITE_METAL | {"anisotropy": 0.8}, WHITE_METAL | {"metallic": 0}])
def test_white_in_a_white_furnace_is_never_brighter(draw, material):
    for roughness in (0, 0.1, 0.3, 0.6, 1):
        thing = {"mesh": {"shape": "sphere"}, "material": material | {"roughness": roughness}}
        picture = draw(
            objects=[thing],
            lights=[],
            ambient=0,
            environment=np.full((4, 8, 3), 0.8),
            background="environment",
            color_space="linear",
        )
        assert picture.max() == 204 and picture.min() > (190 if roughness < 0.2 else 100)


def test_the_environment_lights_ggx_and_is_blurred_by_roughness(draw):
    sky = np.zeros((64, 128, 3))
    sky[:32] = 1
    keys = {"lights": [], "ambient": 0, "environment": sky, "camera": FRONT, "size": (65, 65)}
    columns = [
        draw(objects=[{"mesh": ball(4), "material": WHITE_METAL | {"roughness": rough}}], **keys)[4:-4, 32, 0]
        for rough in (0, 0.3, 0.6)
    ]
    steepest = [-np.diff(column).min() for column in columns]
    assert steepest[0] > 100 and steepest[0] > 1.5 * steepest[1] > 3 * steepest[2] > 0
    matte = draw(objects=[{"mesh": ball(4), "material": {"reflectance": "ggx", "diffuse": 1, "roughness": 1}}], **keys)[
        4:-4, 32, 0
    ]
    assert np.abs(matte / 255 - (1 + (32 - np.arange(4, 61)) / 32.5) / 2).max() < 0.03


@pytest.mark.parametrize("runs", [False, True])
def test_a_radiance_file_holds_light_above_white(draw, tmp_path, runs):
    texel = [160, 80, 40, 130]  # 2.5, 1.25, 0.625
    row = (
        bytes([2, 2, 0, 8]) + b"".join(bytes([128 + 5, part, 3, part, part, part]) for part in texel)
        if runs
        else bytes(texel) * 8
    )
    (tmp_path / "sky.hdr").write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 4 +X 8\n" + row * 4)
    picture = draw(environment="sky.hdr", background="environment", color_space="linear", exposure=0.25)
    assert np.abs(picture - 255 * encode(np.array([2.5, 1.25, 0.625]) / 4)).max() <= 1


def test_anisotropy_is_the_khronos_formula_and_turns_with_its_rotation_and_map(draw):
    brushed = WHITE_METAL | {"roughness": 0.4, "anisotropy": 0.7}
    keys = {"lights": [light_at("point", [0, 0, 1], shadow="none", intensity=0.1)]}
    picture = draw(wall(brushed, 64, **keys))
    x, y = np.meshgrid(*[(np.arange(64) - 31.5) / 32] * 2)
    L = unit(np.stack([-x, y, np.ones_like(x)], axis=-1))
    H, alphas = unit(L + np.array([0, 0, 1])), np.array([0.16 + 0.84 * 0.49, 0.16, 1])
    D = 1 / (np.pi * alphas.prod() * ((H / alphas) ** 2).sum(axis=-1) ** 2)
    V = 0.5 / (L[..., 2] + np.linalg.norm(L * alphas, axis=-1))
    assert np.abs(picture[..., 0] - 25.5 * np.pi * L[..., 2] * D * V).max() <= 1
    turned = draw(wall(brushed | {"anisotropy_rotation": 45}, 64, **keys))
    assert turned[16, 48, 0] > 2 * turned[16, 16, 0]
    mapped = brushed | {"anisotropy": 1, "direction_map": np.array([[[1, 1, 0.7]]])}
    assert same(draw(wall(mapped, 64, **keys)), turned, 1)


def pane(color, opacity, **keys):
    return {"mesh": quad(), "material": {"unlit": True, "diffuse": color, "opacity": opacity}, **keys}


@pytest.mark.parametrize("color_space", ["display", "linear"])
def test_twelve_crossing_layers_blend_rightly_in_any_order(draw, color_space):
    into, out = (decode, encode) if color_space == "linear" else (np.asarray, np.asarray)
    random = np.random.default_rng(1)
    colors, alphas, turns, depths = (
        random.random((12, 3)),
        random.uniform(0.1, 0.5, 12),
        random.uniform(-40, 40, 12),
        random.uniform(-0.3, 0.3, 12),
    )
    panes = [
        pane(c, a, rotation=[0, t, 0], position=[0, 0, z], scale=2)
        for c, a, t, z in zip(colors, alphas, turns, depths, strict=True)
    ]
    expected = []
    for x in (np.arange(32) - 15.5) / 16:
        light = into(np.full(3, 0.2))
        for layer in np.argsort(depths - x * np.tan(np.radians(turns))):
            light = light + alphas[layer] * (into(colors[layer]) - light)
        expected.append(255 * out(light))
    for order in (panes, panes[::-1]):
        assert (
            np.abs(
                draw(objects=order, camera=FRONT, size=(32, 32), background=0.2, color_space=color_space) - expected
            ).max()
            <= 1
        )


def test_nested_translucent_objects_look_the_same_in_any_order(draw):
    things = [
        {"mesh": mesh, "scale": size, "material": {"diffuse": color, "opacity": 0.4}}
        for mesh, size, color in [(ball(2), 1, "red"), (box(), 1.3, "lime"), (ball(2), 0.5, "blue")]
    ]
    first, *others = (draw(objects=list(order), samples=4) for order in itertools.permutations(things))
    assert all(same(first, other, 1) for other in others)


def test_layers_beyond_the_limit_are_reported(draw):
    with pytest.warns(r.RendererWarning, match="layers"):
        draw(objects=[pane(1, 0.01, position=[0, 0, z / 50]) for z in range(40)], camera=FRONT, size=(8, 8))


def test_alpha_is_opacity_times_texture_times_vertex_and_is_straight(gpu):
    material = {
        "unlit": True,
        "diffuse": "#ff8040",
        "opacity": 0.8,
        "texture": np.array([[[1, 1, 1, 0.5]]]),
        "opacity_map": np.array([[0.5]]),
    }
    scene = r.Scene(**wall(material, mesh=quad(colors=[[1, 1, 1, 0.5]] * 4), background="transparent"))
    assert np.abs(gpu.render(scene).color - np.array([255, 128, 64, 25.5])).max() <= 1


def test_a_cut_outs_holes_show_what_is_behind_in_every_output(gpu):
    half = {"image": np.array([[[1, 0, 0, 0.4], [1, 0, 0, 0.6]]]), "filter": "nearest"}
    card = {"mesh": quad(), "material": {"texture": half, "texture_mode": "replace", "alpha_cutoff": 0.5}}
    frame = gpu.render(
        r.Scene(objects=[card, pane("blue", 1, position=[0, 0, -1])], camera=FRONT, size=(8, 8)),
        outputs=["color", "depth", "object_id"],
    )
    assert frame.color[4, [1, 6]].tolist() == [[0, 0, 255, 255], [255, 0, 0, 255]]
    assert frame.depth[4, [1, 6]].tolist() == [6, 5] and frame.object_id[4, [1, 6]].tolist() == [1, 0]


@pytest.mark.parametrize(("samples", "opacity"), [(4, 1), (16, 1), (4, 0.5)])
def test_white_on_a_transparent_background_has_no_dark_rim(gpu, samples, opacity):
    thing = {"mesh": ball(), "material": {"emission": 1, "opacity": opacity}}
    color = gpu.render(r.Scene(objects=[thing], background="transparent", samples=samples, size=(64, 64))).color
    assert len(np.unique(color[..., 3])) > 3 and color[0, 0, 3] == 0 and (color[color[..., 3] > 0, :3] == 255).all()


def test_an_opaque_scene_is_drawn_once(draw, monkeypatch):
    from renderer.gpu.raster import pipeline

    monkeypatch.delattr(pipeline, "draw_translucent")
    assert draw(wall(MATTE | {"texture": np.ones((2, 2, 4))}, samples=4)).min() == 255


@pytest.mark.parametrize("kind", ["directional", "point"])
def test_fast_phong_is_much_nearer_to_phong_than_gouraud_is(draw, kind, measured):
    thing = {"mesh": {"shape": "sphere", "segments": 12}, "material": {"diffuse": 0.5, "specular": 0.5}}
    keys = {"objects": [thing], "lights": [light_at(kind, [3, 3, 4], shadow="none")], "size": (160, 160)}
    phong = draw(**keys)
    fast, gouraud = (np.abs(draw(shading=shading, **keys) - phong).mean() for shading in ("fast-phong", "gouraud"))
    measured(fast / gouraud)
    assert 0 < fast < gouraud / 2


def test_fast_phong_is_the_second_order_taylor_series(draw):
    normals = unit([[-0.6, -0.5, 1], [0.7, -0.4, 1], [0.1, 0.8, 1]])
    mesh = {"positions": [[-1, -1, 0], [1, -1, 0], [0, 1, 0]], "faces": [[0, 1, 2]], "normals": normals}
    scene = wall(MATTE, 64, mesh, shading="fast-phong", lights=[light_at("point", [1, 1, 4], shadow="none")])
    seen = RayCaster(scene).seen

    def NoL(t):
        weights = 1 / 3 + t * (seen.weights[seen.hit] - 1 / 3)
        return dot(unit(weights @ normals), unit([1, 1, 4] - weights @ mesh["positions"]))

    h = 1e-3
    series = NoL(0) + (NoL(h) - NoL(-h)) / (2 * h) + (NoL(h) - 2 * NoL(0) + NoL(-h)) / (2 * h * h)
    assert np.abs(series - NoL(1)).max() > 0.05
    assert np.abs(draw(scene).reshape(-1, 3)[seen.hit] - 255 * series.clip(0, 1)).max() <= 1


def test_subdividing_brings_back_gourauds_highlight_and_keeps_the_shape(gpu, draw):
    scene = wall(
        {"diffuse": 0, "specular": 1, "shininess": 60}, 64, lights=[light_at("point", [0.3, 0.2, 1], shadow="none")]
    )
    phong, errors = draw(scene), []
    for times in (0, 3, 5):
        scene["objects"][0]["subdivide"] = times
        errors.append(np.abs(draw(scene, shading="gouraud") - phong).max())
    assert errors[0] > 240 and errors[1] < 100 and errors[2] < 10
    frames = [
        gpu.render(r.Scene(objects=[{"mesh": ball(1), "subdivide": times}], camera=FRONT), outputs=["depth", "face_id"])
        for times in (0, 2)
    ]
    assert (np.abs(frames[0].depth - frames[1].depth) < 1e-3).mean() > 0.9999 and (
        frames[0].face_id == frames[1].face_id
    ).mean() > 0.999


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize("framed", [{"anisotropy": 0.9}, {"normal_map": np.array([[[0.85, 0.5, 0.85]]])}])
def test_subdividing_keeps_the_tangents_of_a_curved_mesh(draw, framed, is_turned):
    sphere = shapes.sphere(1, 16, 8)
    mesh = sphere.attributes() | {"faces": sphere.indices[:, ::-1] if is_turned else sphere.indices}
    thing = {"mesh": mesh, "material": WHITE_METAL | {"roughness": 0.5} | framed}
    keys = {"camera": FRONT, "lights": [sun((-1, -1, -2), shadow="none")]}
    whole, split = (draw(objects=[thing | {"subdivide": times}], **keys) for times in (0, 2))
    assert whole.max() > 200 and np.abs(split - whole).max() <= 3


@pytest.mark.parametrize(("strength", "expected"), [(0.5, [0.46, 0.21, 0.085]), (4, None)])
def test_exposure_and_neutral_tone_mapping(draw, strength, expected):
    if expected is None:
        color = np.array([1, 0.5, 0.25]) * strength - 0.04
        peak = 1 - 0.24**2 / (color[0] + 0.24 - 0.76)
        expected = peak + (color * peak / color[0] - peak) / (0.15 * (color[0] - peak) + 1)
    scene = wall(
        {"emission": encode(np.array([1, 0.5, 0.25])).clip(0, 1)},
        lights=[],
        exposure=strength,
        tone_mapping="neutral",
        color_space="linear",
    )
    assert np.abs(draw(scene) - 255 * encode(np.array(expected))).max() <= 1


def test_dither_keeps_the_mean_between_levels_and_none_of_the_three_touches_the_background(draw):
    picture = draw(wall({"emission": 100.3 / 255}, lights=[], dither=True))
    assert set(np.unique(picture)) == {100, 101} and abs(picture.mean() - 100.3) < 0.02
    assert (draw(background=100.3 / 255, dither=True, exposure=3, tone_mapping="neutral") == 100).all()


def test_a_translucent_decal_on_a_floor_is_even(draw):
    decal = pane("red", 0.5, rotation=[-90, 25, 0], scale=3)
    picture = draw(
        objects=[pane("blue", 1, rotation=[-90, 0, 0], scale=9), decal],
        camera={"position": [0.3, 1, 1], "target": [0, 0, 0]},
    )
    assert np.abs(picture - [127.5, 0, 127.5]).max() <= 1


def test_the_studio_comes_and_goes_with_the_default_lights(draw):
    scene = r.Scene(objects=[{"mesh": ball(), "material": WHITE_METAL}], ambient=0, background=0, size=(32, 32))
    assert draw(scene)[8:24, 8:24].min() > 10
    scene.lights.clear()
    assert draw(scene).max() == 0
