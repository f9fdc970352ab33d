"""glTF's clear coat, sheen, specular and iridescence, against their specifications."""

import numpy as np
import pytest
from PIL import Image
from support import coatings
from support.equation import arrival, decode, encode
from support.models import only_part, write
from support.pictures import share_within
from support.raycast import RayCaster, unit
from support.scenes import FRONT, ball, quad, sun, wall
from support.writers import Gltf

import renderer as r
from renderer.drawlist.coatings import COATING_MAPS
from renderer.scene.material import textures_of

RED = {"diffuse": (0.6, 0.2, 0.1), "roughness": 0.45}
MATERIALS = {
    "specular": RED | {"specular_strength": 0.6, "specular_color": (0.3, 1, 2.5)},
    "clearcoat": RED | {"clearcoat": 0.9, "clearcoat_roughness": 0.2, "emission": (0, 0.3, 0), "metallic": 0.3},
    "sheen": RED | {"sheen": (0.5, 0.7, 1), "sheen_roughness": 0.6},
    "smooth sheen": RED | {"sheen": 1, "sheen_roughness": 0.25},
    "film": {"diffuse": 0.1, "roughness": 0.4, "iridescence": 1, "iridescence_ior": 1.8},
    "film on metal": {"diffuse": (0.9, 0.5, 0.2), "metallic": 1, "iridescence": 0.8, "iridescence_thickness": 550},
}
MATERIALS["all"] = MATERIALS["specular"] | MATERIALS["clearcoat"] | MATERIALS["sheen"] | {"iridescence": 0.5}
LIGHTS = [
    sun((0.4, -0.5, -1), intensity=0.9),
    {"type": "point", "position": (3, 1, -0.5), "color": (1, 0.9, 0.7), "shadow": "none"},
]


def keys_for(material, **more):
    keys = {"camera": {"position": (0, 0, 3.6), "target": (0, 0, 0)}, "size": (72, 72), "samples": 1, "lights": LIGHTS}
    keys |= {"objects": [{"mesh": ball(3), "material": material}], "ambient": 0, "background": 0}
    return keys | {"reflectance": "ggx", "color_space": "linear"} | more


def in_linear(material):
    return material | {
        key: decode(material[key]) for key in material.keys() & {"diffuse", "emission", "sheen", "specular_color"}
    }


def expected(material):
    caster, material = RayCaster(keys_for(material)), in_linear(material)
    seen, V = caster.seen, caster.towards_eye(caster.seen.P)
    total = coatings.glow(material, seen.N, V)
    for light in LIGHTS:
        Ld = decode(light.get("color", 1)) * light.get("intensity", 1)
        total = total + Ld * coatings.reflected(material, seen.N, arrival(light, seen.P)[0], V)
    return caster.picture(255 * encode(np.where(seen.hit[:, None], total, 0).clip(0, 1)))


@pytest.mark.parametrize(
    ("name", "illumination"),
    [*((name, "local") for name in MATERIALS), ("all", "ray-tracing"), ("all", "path-tracing")],
)
def test_the_lights_are_reflected_as_specified(draw, name, illumination, measured):
    wanted, drawn = (
        expected(MATERIALS[name]),
        draw(keys_for(MATERIALS[name]), illumination=illumination, bounces=0, paths=1),
    )
    measured(share := share_within(drawn, wanted, 2))
    plain = {
        key: value for key, value in MATERIALS[name].items() if key in ("diffuse", "roughness", "metallic", "emission")
    }
    assert share >= 0.99 and share_within(draw(keys_for(plain)), wanted, 2) < 0.95


@pytest.mark.parametrize("shading", ["gouraud", "fast-phong"])
def test_other_shadings_come_near_on_a_fine_mesh(on_each_path, shading):
    scene = r.Scene(**keys_for(MATERIALS["all"], shading=shading))
    scene.objects[0].subdivide, scene.lights[0].shadow = 2, "map"
    assert share_within(on_each_path.render(scene).color[..., :3], expected(MATERIALS["all"]), 4) > 0.97


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
def test_each_map_multiplies_by_its_own_channel(draw, illumination):
    texel, material = np.array([[[0.8, 0.5, 0.3, 0.6]]]), MATERIALS["all"] | {"iridescence_thickness": (200, 800)}
    keys = keys_for(material | dict.fromkeys(set(COATING_MAPS) - {"clearcoat_normal_map"}, texel))
    keys["objects"][0]["mesh"] = ball(3) | {"uvs": ball(3)["positions"][:, :2]}
    shares = {
        "specular_strength": 0.6,
        "iridescence": 0.8,
        "sheen_roughness": 0.6,
        "clearcoat": 0.8,
        "clearcoat_roughness": 0.5,
    }
    same_look = (
        material | {key: material[key] * share for key, share in shares.items()} | {"iridescence_thickness": 500}
    )
    same_look |= {key: encode(decode(material[key]) * decode(texel[0, 0, :3])) for key in ("sheen", "specular_color")}
    assert share_within(draw(keys, illumination=illumination), expected(same_look), 2) >= 0.99


def test_a_coat_has_its_own_normal(draw):
    tilted = (unit([0.5, 0, 1]) / 2 + 0.5)[None, None]

    def highlight(light, **maps):
        material = {"diffuse": 0, "specular_strength": 0, "clearcoat": 1, "clearcoat_roughness": 0.4, **maps}
        return draw(wall(material, lights=[sun(light)], reflectance="ggx", ambient=0))[16, 16, 0]

    assert (
        highlight((0, 0, -1), normal_map=tilted) == highlight((0, 0, -1)) == pytest.approx(255 * 0.01 / 0.4**4, abs=1)
    )
    assert (
        highlight((0, 0, -1), clearcoat_normal_map=tilted) < 10
        and highlight((-0.8, 0, -0.6), clearcoat_normal_map=tilted) > 90
    )


@pytest.mark.parametrize(("illumination", "slack"), [("path-tracing", 0.008), ("local", 0.03), ("radiosity", 0.03)])
def test_an_even_sky_is_reflected_by_the_integral_of_the_brdf(gpu, illumination, slack):
    material, L, V = MATERIALS["all"] | {"emission": 0}, coatings.directions(200_000), unit([0, 0.8, 0.6])
    wanted = 2 * coatings.reflected(material, np.array([0, 0, 1.0]), L, V + 0 * L).mean(axis=0)
    camera = {"position": 5 * V, "target": (0, 0, 0), "projection": "orthographic", "height": 0.1}
    scene = r.Scene(
        objects=[{"mesh": quad(), "material": material}], camera=camera, size=(8, 8), lights=[], ambient=0, paths=256
    )
    scene.environment, scene.reflectance, scene.illumination = np.ones((2, 4)), "ggx", illumination
    assert gpu.render(scene, outputs=["radiance"]).radiance.mean(axis=(0, 1)) == pytest.approx(wanted, abs=slack)


def test_a_polished_coat_mirrors_the_scene_under_ray_tracing(draw):
    glowing = {"mesh": quad(), "position": (0, 0, 9), "material": {"unlit": True, "diffuse": 1}}
    coated = {"mesh": quad(), "material": {"diffuse": 0, "specular_strength": 0, "clearcoat": 1, "reflectance": "ggx"}}
    assert draw(objects=[coated, glowing], camera=FRONT, lights=[], illumination="ray-tracing")[
        36, 48, 0
    ] == pytest.approx(0.04 * 255, abs=1)


@pytest.mark.parametrize("illumination", ["ray-tracing", "path-tracing"])
def test_a_film_on_glass_colours_its_reflection(gpu, illumination):
    glowing = {"mesh": quad(), "position": (0, 0, 9), "material": {"unlit": True, "diffuse": 1}}
    bubble = {"diffuse": 1, "transmission": 1, "thin": True, "roughness": 0, "iridescence": 1, "iridescence_ior": 2}
    scene = r.Scene(
        objects=[{"mesh": quad(), "material": bubble}, glowing], camera=FRONT, lights=[], ambient=0, background=0
    )
    scene.reflectance, scene.illumination, scene.size = "ggx", illumination, (8, 8)
    wanted = coatings.film(0.04, np.ones((1, 1)), 2, 400)[0]
    assert gpu.render(scene, outputs=["radiance"]).radiance.mean(axis=(0, 1)) == pytest.approx(wanted, abs=0.02)


def test_another_reflectance_model_warns(draw):
    with pytest.warns(r.RendererWarning, match='need "reflectance": "ggx"'):
        draw(keys_for(MATERIALS["sheen"], reflectance="phong"))


def gltf_card(materials, **primitive):
    Image.fromarray(np.uint8([[[9, 99, 199, 77]]])).save("t.png")
    top = {"materials": materials, "textures": [{"source": 0}], "images": [{"uri": "t.png"}]}
    return Gltf(**top).mesh(
        quad()["positions"], quad()["faces"], {"TEXCOORD_0": quad()["uvs"]}, material=0, **primitive
    )


def test_the_extensions_become_the_keys():
    used = {"index": 0}
    extensions = {
        "specular": {"specularFactor": 0.5, "specularColorFactor": [0.2, 1, 25], "specularTexture": used},
        "sheen": {"sheenColorFactor": [0.2, 0, 1], "sheenRoughnessFactor": 0.3, "sheenColorTexture": used},
        "clearcoat": {
            "clearcoatFactor": 0.7,
            "clearcoatNormalTexture": used | {"scale": 2},
            "clearcoatRoughnessTexture": used,
        },
        "iridescence": {
            "iridescenceFactor": 0.4,
            "iridescenceThicknessMaximum": 900,
            "iridescenceThicknessTexture": used,
        },
    }
    model = gltf_card([{"extensions": {f"KHR_materials_{name}": keys for name, keys in extensions.items()}}])
    model.json["extensionsRequired"] = list(model.json["materials"][0]["extensions"])
    material = only_part(write("a.glb", model.binary())).material
    assert decode([material.specular_color, material.sheen]) == pytest.approx(np.array([[0.2, 1, 25], [0.2, 0, 1]]))
    numbers = "specular_strength sheen_roughness clearcoat clearcoat_normal_scale"
    numbers += " iridescence iridescence_ior iridescence_thickness"
    assert [getattr(material, key) for key in numbers.split()] == [0.5, 0.3, 0.7, 2, 0.4, 1.3, (100, 900)]
    maps = "specular_strength iridescence_thickness sheen clearcoat_roughness clearcoat_normal"
    assert list(textures_of(material)) == [f"{key}_map" for key in maps.split()]


@pytest.mark.parametrize("load", [r.load, lambda path: r.Scene(objects=[r.load_model(path)])], ids=["model", "tree"])
def test_a_variant_picks_its_materials(gpu, load):
    materials = [{"pbrMetallicRoughness": {"baseColorFactor": [*color, 1]}} for color in np.eye(3).tolist()]
    mappings = [{"material": 1, "variants": [0]}, {"material": 2, "variants": [1]}]
    model = gltf_card(materials, extensions={"KHR_materials_variants": {"mappings": mappings}})
    model.json["extensions"] = {
        "KHR_materials_variants": {"variants": [{"name": name} for name in ("Lime", "Navy", "Plain")]}
    }
    scene = load(write("a.glb", model.binary()))
    for variant, channel in [(None, 0), ("Lime", 1), ("Plain", 0), ("Navy", 2)]:
        scene.objects[0].variant = variant
        assert gpu.render(scene, FRONT, (4, 4), outputs=["albedo"]).albedo[2, 2].argmax() == channel
    scene.save("a.json")
    assert gpu.render(r.load("a.json"), FRONT, (4, 4), outputs=["albedo"]).albedo[2, 2].argmax() == 2
    scene.objects[0].variant = "navi"
    with pytest.raises(r.SceneError, match='did you mean "Navy"'):
        gpu.render(scene)
