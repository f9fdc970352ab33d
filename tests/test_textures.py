"""Pictures and patterns in every map slot."""

import numpy as np
import pytest
from PIL import Image
from support.equation import decode, encode
from support.pictures import same
from support.raycast import unit
from support.scenes import FRONT, MATTE, SHADINGS, ball, floor, light_at, quad, sun, wall

import renderer as r

TEXELS = np.random.default_rng(0).integers(0, 256, (3, 3, 3), np.uint8)


def shown(texture, size=32, **keys):
    return wall({"texture": texture, "texture_mode": "replace"}, size, **keys)


def uv_grid(width, height):
    return np.stack(np.meshgrid((np.arange(width) + 0.5) / width, 1 - (np.arange(height) + 0.5) / height), axis=-1)


def test_odd_sizes_are_not_skewed(draw):
    scene = shown({"image": TEXELS, "filter": "nearest"}) | {"size": (33, 17)}
    scene["objects"][0]["scale"] = [33 / 17, 1, 1]
    assert (draw(scene) == TEXELS[(2 * np.arange(17)[:, None] + 1) * 3 // 34, np.arange(33) // 11]).all()


@pytest.mark.parametrize("wrap", ["repeat", "clamp", "mirror", ["mirror", "repeat"]])
def test_the_lookup_is_scaled_turned_shifted_and_wrapped(draw, wrap):
    picture = draw(
        shown(
            {
                "image": TEXELS,
                "filter": "nearest",
                "scale": [3, 2],
                "rotation": 25,
                "offset": [-0.4, -0.7],
                "wrap": wrap,
            },
            64,
        )
    )
    c, s = np.cos(np.radians(25)), np.sin(np.radians(25))
    place = (uv_grid(64, 64) * [3, 2]) @ np.array([[c, s], [-s, c]]) + [-0.4, -0.7]
    rules = {"repeat": lambda x: x % 1, "clamp": lambda x: x.clip(0, 0.999), "mirror": lambda x: 1 - abs(x % 2 - 1)}
    u, v = (rules[mode](place[..., axis]) for axis, mode in enumerate([wrap] * 2 if isinstance(wrap, str) else wrap))
    assert same(picture, TEXELS[2 - (v * 3).astype(int), (u * 3).astype(int)])


@pytest.mark.parametrize("shading", SHADINGS)
def test_a_texture_tints_ambient_and_diffuse_but_not_the_highlight(draw, shading):
    material = {"texture": np.array([[[255, 128, 0]]], np.uint8), "diffuse": 0.5, "specular": 0.2, "emission": 0.1}
    picture = draw(wall(material, shading=shading, ambient=0.2))
    assert np.abs(picture - 255 * (0.1 + np.array([1, 128 / 255, 0]) * (0.1 + 0.5) + 0.2)).max() <= 1


@pytest.mark.parametrize("color_space", ["display", "linear"])
def test_each_map_multiplies_its_own_term(draw, color_space):
    into, out = (decode, encode) if color_space == "linear" else (np.asarray, np.asarray)
    texel, dark = np.array([[[0.8, 0.4, 0.2]]]), {"diffuse": 0, "specular": 0}
    for keys, light in [
        ({"specular": 0.9, "specular_map": texel}, into(0.9) * into(texel)),
        ({"emission": 0.9, "emission_map": texel, "emission_strength": 1.2}, 1.2 * into(0.9) * into(texel)),
        ({"ambient": 0.9, "ambient_map": texel}, into(0.9) * into(texel)),
        ({"ambient": 0.9, "occlusion_map": texel, "occlusion_strength": 0.5}, into(0.9) * 0.9),
    ]:
        assert np.abs(draw(wall(dark | keys, ambient=1, color_space=color_space)) - 255 * out(light)).max() <= 1


def test_maps_of_numbers_act_like_those_numbers(draw):
    keys = {"lights": [{"type": "point", "position": [0.3, 0, 1]}]}
    mapped = {
        "reflectance": "ggx",
        "diffuse": "gold",
        "roughness": 0.8,
        "metallic": 1,
        "metallic_roughness_map": np.array([[[0, 0.75, 0.25]]]),
    }
    plain = {"reflectance": "ggx", "diffuse": "gold", "roughness": 0.6, "metallic": 0.25}
    assert same(draw(wall(mapped, color_space="linear", **keys)), draw(wall(plain, color_space="linear", **keys)), 1)
    shiny = {"diffuse": [0, 0, 1], "specular": 1}
    assert same(
        draw(wall(shiny | {"shininess": 80, "shininess_map": np.array([[0.25]])}, **keys)),
        draw(wall(shiny | {"shininess": 20}, **keys)),
        1,
    )


@pytest.mark.parametrize("kind", ["mipmap", "anisotropic"])
def test_distant_texels_are_averaged(draw, kind):
    checks = (np.indices((64, 64)).sum(axis=0) % 2 * 255).astype(np.uint8)
    assert np.abs(draw(shown({"image": checks, "scale": 7.3, "filter": kind})) - 127.5).max() < 5
    assert np.ptp(draw(shown({"image": checks, "scale": 7.3, "filter": "linear"}))) > 100


def test_flat_patterns_are_their_formulas(draw):
    u, v = np.moveaxis(uv_grid(64, 64), 2, 0)
    radius = np.hypot(u - 0.5, v - 0.5)
    formulas = {
        "checker": (u > 0.5) ^ (v > 0.5),
        "stripes": u > 0.5,
        "disc": np.where(radius < 0.3, 1 - radius / 0.3, 0.2),
    }
    for pattern, share in formulas.items():
        picture = draw(shown({"pattern": pattern, "colors": ["blue", "red"], "filter": "linear"}, 64))
        assert same(picture, 255 * np.stack([share, 0 * share, 1 - share], axis=-1), 1)


@pytest.mark.parametrize("pattern", ["checker", "stripes", "disc", "noise", "wood", "marble"])
def test_patterns_fade_to_their_mean_in_the_distance(draw, pattern):
    near, far = (draw(shown({"pattern": pattern, "scale": scale, "offset": 0.123}, 200)) for scale in (3, 377.7))
    assert near.std() > 15 and far.std() < 1 and abs(near.mean() - far.mean()) < 10


@pytest.mark.parametrize("pattern", ["noise", "wood", "marble"])
def test_solid_patterns_need_no_uvs_and_stick_to_the_object(draw, pattern):
    thing = {"mesh": ball(), "material": {"texture": {"pattern": pattern}, "texture_mode": "replace"}}
    moved = thing | {"position": [7, 0, 0], "rotation": [0, 90, 0], "scale": 2}
    assert same(
        draw(objects=[thing], camera={"position": [0, 0, 4]}), draw(objects=[moved], camera={"position": [15, 0, 0]})
    )


def test_the_second_uv_set(draw):
    texture = {"image": TEXELS, "filter": "nearest"}
    turned = draw(shown(texture | {"uv_set": 1}, 30, mesh=quad(uvs2=[[1, 1], [0, 1], [0, 0], [1, 0]])))
    assert (turned == draw(shown(texture, 30))[::-1, ::-1]).all()


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "YCbCr", "HSV", "I", "I;16", "I;16B", "F"]
)
def test_every_pillow_mode(draw, mode):
    level = 255 if mode == "1" else 102
    grey = Image.new("L", (2, 2), level)
    image = (
        Image.new(mode, (2, 2), level * 257)
        if mode.startswith("I")
        else grey.convert("RGB" if mode == "HSV" else mode).convert(mode)
    )
    assert np.abs(draw(shown({"image": image})) - level).max() <= 1


def test_a_picture_over_the_drivers_limit_is_shrunk_with_a_warning(draw, gpu):
    wide = np.zeros((2, gpu.info["max_size"] + 100), np.uint8)
    wide[:, wide.shape[1] // 2 :] = 200
    with pytest.warns(r.RendererWarning, match="shrunk"):
        picture = draw(shown({"image": wide}))
    assert picture[16, [8, 24], 0].tolist() == [0, 200]


def normal_of(gpu, scene):
    return gpu.render(r.Scene(**scene), outputs=["normal"]).normal


@pytest.mark.parametrize(
    ("keys", "uvs", "expected"),
    [
        ({}, [[0, 0], [1, 0], [1, 1], [0, 1]], [0.6, 0.2, 0.8]),
        ({"flip_green": True}, [[0, 0], [1, 0], [1, 1], [0, 1]], [0.6, -0.2, 0.8]),
        ({"normal_scale": 0.5}, [[0, 0], [1, 0], [1, 1], [0, 1]], [0.3, 0.1, 0.8]),
        ({}, [[1, 0], [0, 0], [0, 1], [1, 1]], [-0.6, 0.2, 0.8]),
        ({}, [[0, 1], [0, 0], [1, 0], [1, 1]], [-0.2, 0.6, 0.8]),
    ],
)
def test_normal_maps_follow_the_uvs(gpu, draw, keys, uvs, expected):
    scene = wall(
        MATTE | {"normal_map": np.array([[[0.8, 0.6, 0.9]]])} | keys, mesh=quad(uvs=uvs), lights=[sun([-1, -1, -2])]
    )
    assert np.abs(normal_of(gpu, scene) - unit(expected)).max() < 1e-3
    assert np.abs(draw(scene) - 255 * unit(expected) @ unit([1, 1, 2])).max() <= 1


def test_uvs_that_mirror_at_shared_vertices_keep_both_sides(gpu):
    positions = [[x, y, 0] for y in (-1, 1) for x in (-1, 0, 1)]
    mesh = {
        "positions": positions,
        "uvs": [[abs(x), y] for x, y, _ in positions],
        "faces": [[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]],
    }
    normals = normal_of(gpu, wall({"normal_map": np.array([[[0.8, 0.5, 0.9]]])}, mesh=mesh))
    assert np.allclose(normals[:, :16, 0], -0.6, atol=1e-3) and np.allclose(normals[:, 16:, 0], 0.6, atol=1e-3)


def test_uvs_without_area_give_unit_normals(gpu):
    material = {"normal_map": np.array([[[0.8, 0.5, 0.9]]]), "bump_map": TEXELS}
    assert np.allclose(
        np.linalg.norm(normal_of(gpu, wall(material, mesh=quad(uvs=[[0, 0]] * 4))), axis=2), 1, atol=1e-4
    )


def test_a_normal_map_without_uvs_warns_and_renders(draw):
    with pytest.warns(r.RendererWarning, match="normal_map.*no UVs"):
        assert (draw(wall(MATTE | {"normal_map": TEXELS}, mesh=quad(uvs=None))) == 255).all()


@pytest.mark.parametrize("shading", ["flat", "gouraud", "fast-phong"])
def test_maps_bend_the_normal_under_phong_only(draw, shading):
    assert (draw(wall(MATTE | {"normal_map": TEXELS, "bump_map": TEXELS}, shading=shading)) == 255).all()


@pytest.mark.parametrize(
    ("texels", "size", "scale"), [(64, 32, 1), (256, 200, 1), (1500, 32, 1), (1500, 900, 1), (256, 64, 0.001)]
)
def test_an_8_bit_ramp_as_bump_map_is_a_tilted_plane(gpu, texels, size, scale):
    ramp = np.round((np.arange(texels) + 0.5) / texels * 255).astype(np.uint8)[None].repeat(4, axis=0)
    scene = wall(
        {"bump_map": {"image": ramp, "wrap": "clamp"}, "bump_height": 1}, size, camera=FRONT | {"height": 2 * scale}
    )
    scene["objects"][0]["scale"] = scale
    margin = size // 16
    assert np.abs(normal_of(gpu, scene)[:, margin:-margin] - unit([-0.5, 0, 1])).max() < 0.012


def test_bump_slopes_run_along_v_and_add_to_a_normal_map(gpu):
    rising = {"image": np.linspace(1, 0, 65)[:, None].repeat(2, axis=1), "wrap": "clamp"}
    material = {"bump_map": rising, "bump_height": 0.5 * 64 / 65, "normal_map": np.array([[[0.8, 0.5, 0.9]]])}
    assert np.abs(normal_of(gpu, wall(material))[2:-2] - unit([0.75, -0.25, 1])).max() < 2e-3


def test_a_pattern_as_bump_map_is_the_same_from_near_and_far(gpu):
    material = {"bump_map": {"pattern": "disc"}, "bump_height": 0.3}
    for size in (50, 400):
        assert np.abs(normal_of(gpu, wall(material, size))[size // 2, size * 13 // 20, 0] - unit([0.5, 0, 1])[0]) < 0.01


def test_a_textured_floor_has_no_shimmer_at_the_horizon(draw):
    checks = floor(2000, material={"texture": {"pattern": "checker", "scale": 1000}, "texture_mode": "replace"})
    picture = draw(objects=[checks], camera={"position": [0.3, 1, 0], "target": [3, 1, -9]}, size=(200, 150))
    assert picture[76:80].std() < 4 < 60 < picture[130:].std()


@pytest.mark.parametrize("reflectance", ["blinn-phong", "ggx"])
@pytest.mark.parametrize("casting", [4, 5])
@pytest.mark.long("4-ggx", "4-blinn-phong")
def test_every_map_and_attribute_at_once_changes_nothing_if_each_is_neutral(draw, reflectance, casting):
    """The most varyings and samplers that a shader is asked for."""
    white, solid = np.ones((1, 1, 3)), {"pattern": "noise", "colors": [1, 1]}
    maps = dict.fromkeys(["ambient_map", "specular_map", "shininess_map", "emission_map", "occlusion_map"], white)
    maps |= {"texture": solid, "metallic_roughness_map": {"image": white, "uv_set": 1}, "bump_map": white}
    maps |= {"normal_map": np.array([[[0.5, 0.5, 1]]]), "direction_map": np.array([[[1, 0.5, 1]]])}
    plain = {"diffuse": "tomato", "anisotropy": 0.5, "reflectivity": 0.2}
    shadows = ["map"] * casting + ["none"]
    lights = [light_at("spot", [n - 2, 1, 4], intensity=0.2, ambient=0.1, shadow=shadows[n]) for n in range(5)]
    keys = {"lights": lights, "reflectance": reflectance, "environment": white * 0.3, "samples": 4}
    mesh = quad(uvs2=quad()["uvs"], colors=[[1, 1, 1]] * 4)
    scenes = [wall(material, mesh=mesh, **keys) for material in (plain, plain | maps)]
    for scene in scenes:
        scene["objects"].append({"mesh": ball(1), "position": [0, 0, 1], "scale": 0.2})
    assert same(*map(draw, scenes), 1)
