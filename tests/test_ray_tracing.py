"""Ray tracing and ray shadows, against the equation with cast shadows, a recursive tracer and closed forms."""

import numpy as np
import pytest
from support import equation, whitted
from support.awkward import allowed_range, awkward_scene, wrong_pixels
from support.models import write
from support.pictures import same, share_within
from support.raycast import RayCaster
from support.scenes import ABOVE, CLEAR, MATTE, ball, box, floor, light_at, quad, random_scene, ring, sun, wall
from support.writers import Gltf

import renderer as r
from renderer.drawlist.trace import meshes
from renderer.gpu import renderer as drawing
from renderer.gpu.trace import passes
from renderer.scene import limits

TRACED = {"illumination": "ray-tracing"}
DOWN = sun((0, -1, 0), shadow="ray")


def with_shadows(scene, method):
    return scene | {"lights": [light | {"shadow": method} for light in scene["lights"]]}


def on_a_floor(seed):
    scene = random_scene(seed, size=(160, 120))
    return scene | {"objects": [*scene["objects"], floor(12, position=(0, -2.5, 0))]}


def glowing(color, **more):
    return {"diffuse": 0, "specular": 0, "emission": color, **more}


@pytest.mark.parametrize(
    ("shading", "model", "space"),
    [
        ("phong", "blinn-phong", "display"),
        ("phong", "ggx", "linear"),
        ("gouraud", "phong", "display"),
        ("flat", "cook-torrance", "display"),
    ],
)
def test_without_mirrors_it_is_the_equation_with_cast_shadows(draw, measured, shading, model, space):
    for seed in range(3):
        scene = with_shadows(on_a_floor(seed), "map") | {"shading": shading, "reflectance": model, "color_space": space}
        expected = equation.render(scene, shadows=True)
        measured(share := share_within(draw(scene, **TRACED), expected, 2))
        assert share >= 0.99 > share_within(equation.render(scene), expected, 2)


def test_ray_shadows_in_a_rasterised_picture_are_the_cast_ones(on_each_path, measured):
    for seed in range(3):
        scene = with_shadows(on_a_floor(seed), "ray")
        picture = on_each_path.render(r.Scene(**scene | {"samples": 1, "background": 0})).color[..., :3]
        measured(share := share_within(picture, equation.render(scene, shadows=True), 2))
        assert share >= 0.99


@pytest.mark.parametrize("keys", [TRACED, {}])
@pytest.mark.filterwarnings("ignore:.*nothing is in view")
@pytest.mark.long("keys1")
def test_awkward_scenes_are_as_rays_find_them(gpu, keys):
    wrong = {}
    for seed in range(24):
        allowed = allowed_range(scene := awkward_scene(seed))
        wrong[seed] = wrong_pixels(gpu.render(r.Scene(**with_shadows(scene, "ray") | keys)).color, allowed)
    assert max(wrong.values()) <= 8, wrong


@pytest.mark.parametrize(
    ("kind", "size", "keys"), [("point", {"radius": 0.5}, TRACED), ("directional", {"spread": 6}, {})]
)
def test_penumbras_are_the_share_of_the_light_in_sight(draw, measured, kind, size, keys):
    light = light_at(kind, (2, 5, 0), shadow="ray", **size)
    things = [floor(), {"mesh": ring(), "position": (1, 1.5, 0), "rotation": (90, 0, 0), "material": MATTE}]
    scene = {"size": (64, 64), "camera": ABOVE, "ambient": 0, "lights": [light], "objects": things}
    caster = RayCaster(scene)
    expected, S = caster.visibility(light, 256), draw(scene, **keys)[..., 0] / equation.render(scene)[..., 0].clip(1)
    penumbra = (expected > 0.05) & (expected < 0.95) & (caster.picture(caster.owners[caster.seen.triangle]) == 0)
    measured(error := np.abs(S - expected)[penumbra].mean())
    assert penumbra.sum() > 150 and error < 0.025


@pytest.mark.parametrize("keys", [TRACED, {}])
@pytest.mark.parametrize(
    ("mesh", "material", "expected"),
    [
        (quad(), CLEAR | {"diffuse": (1, 0.5, 0), "thin": True}, (0.96, 0.48, 0)),
        (box(), CLEAR | {"absorption": (0, 1, 2), "ior": 1}, np.exp([0, -1, -2])),
        (quad(), {"opacity": 0.25}, [0.75] * 3),
        (quad(), {"opacity": 0.5, "diffuse": "red"}, (0.5, 0.25, 0.25)),
        (quad(), {"opacity": 0.25, "alpha_cutoff": 0.5}, [1] * 3),
        (quad(), {"two_sided": False}, [0] * 3),
    ],
)
def test_shadows_take_the_tint_of_what_they_pass(draw, keys, mesh, material, expected):
    above = {"mesh": mesh, "position": (0, 12, 0), "rotation": (90, 0, 0), "material": material}  # behind the camera
    picture = draw(size=(9, 9), camera=ABOVE, ambient=0, lights=[DOWN], objects=[floor(), above], **keys)
    assert picture[4, 4] / 255 == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("bounces", [0, 2, 8])
def test_mirrors_and_glass_are_as_the_recursion_gives_them(draw, measured, bounces):
    tiles = [
        floor(2, position=(2 * x, -1.2, 2 * z), material=glowing(((x + 3) / 6, (z + 3) / 6, (x + z) % 2)))
        for x in range(-2, 3)
        for z in range(-2, 3)
    ]
    things = [
        {"mesh": ball(), "position": (-1.2, 0, 0), "material": CLEAR | {"absorption": (0, 0.2, 0.5)}},
        {"mesh": ball(), "position": (1, 0, -1), "material": glowing((0.5, 0, 0), reflectivity=0.7)},
        {"mesh": box(), "position": (0.6, -0.5, 1.5), "rotation": (20, 30, 0), "material": CLEAR | {"ior": 2}},
        {
            "mesh": quad(),
            "position": (0, 1.2, 2),
            "scale": 0.5,
            "material": CLEAR | {"thin": True, "diffuse": (1, 0.6, 0.2)},
        },
        {"mesh": ring(), "position": (-1, 1, -2.5), "material": CLEAR | {"transmission": 0.6, "reflectivity": 0.2}},
    ]
    camera = {"position": (0.5, 2, 6), "target": (0, 0, 0)}
    scene = {"size": (120, 90), "camera": camera, "ambient": 0, "lights": [], "background": (0.3, 0.4, 0.6)}
    scene |= {"objects": tiles + things, "bounces": bounces}
    measured(share := share_within(draw(scene, **TRACED), whitted.render(scene), 2))
    assert share >= 0.99


NOISE = np.random.default_rng(1).integers(30, 256, (8, 8, 4), np.uint8)
PICTURE, WITH_ALPHA = {"image": NOISE[..., :3]}, {"image": NOISE}
MAPPED = {
    "texture": {"texture": PICTURE | {"scale": 1.5, "rotation": 20, "wrap": ("mirror", "clamp")}},
    "nearest": {"texture": PICTURE | {"filter": "nearest", "uv_set": 1}},
    "shrunk": {"texture": PICTURE | {"scale": 40}, "ambient_map": PICTURE | {"filter": "anisotropic"}},
    "patterns": {"texture": {"pattern": "checker", "scale": 3}, "specular_map": {"pattern": "disc"}, "specular": 1},
    "solid": {"texture": {"pattern": "marble"}},
    "bumps": {"bump_map": PICTURE, "bump_height": 0.1, "shininess_map": PICTURE},
    "normals": {"normal_map": PICTURE, "normal_scale": 0.4, "emission_map": PICTURE, "emission": 0.3},
    "ggx": {
        "reflectance": "ggx",
        "metallic": 1,
        "roughness": 1,
        "metallic_roughness_map": PICTURE,
        "occlusion_map": PICTURE,
    },
    "brushed": {"reflectance": "ggx", "metallic": 1, "anisotropy": 0.8, "direction_map": PICTURE},
    "cut-out": {"texture": WITH_ALPHA, "alpha_cutoff": 0.5},
    "translucent": {"opacity_map": PICTURE},
    "unlit": {"unlit": True, "texture": PICTURE},
    "replace": {"texture_mode": "replace", "texture": PICTURE},
}


@pytest.mark.parametrize("space", ["display", "linear"])
@pytest.mark.long("display")
def test_every_map_is_read_as_the_rasteriser_reads_it(draw, space):
    colors = [(1, 0.5, 0.5), (0.5, 1, 0.5), (0.5, 0.5, 1), (1, 1, 1)]
    mesh = quad(colors=colors, uvs2=np.array(quad()["uvs"]) * 0.7)
    things = [
        {"mesh": mesh, "material": keys, "position": (2 * number - 12, 0, 0), "scale": (0.9, 0.9 * (-1) ** number, 1)}
        for number, keys in enumerate(MAPPED.values())
    ]
    camera = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 2}
    scene = {"size": (13 * 40, 40), "camera": camera, "objects": things, "lights": [sun((0.3, -0.2, -1))]}
    scene |= {"color_space": space, "background": 0.3}
    panels = zip(MAPPED, np.hsplit(draw(scene), 13), np.hsplit(draw(scene, **TRACED), 13), strict=True)
    assert {name: share for name, local, traced in panels if (share := share_within(local, traced, 3)) < 0.97} == {}


def test_a_mirror_shows_any_number_of_textures(draw):
    colors = np.random.default_rng(0).integers(0, 256, (60, 3), np.uint8)
    cards = [
        {
            "mesh": quad(),
            "position": (2 * number - 59, 0, 9),
            "material": {"texture_mode": "replace", "texture": {"image": np.tile(color, (number + 1, 3, 1))}},
        }
        for number, color in enumerate(colors)
    ]
    scene = wall({"reflectivity": 1})
    scene |= {"size": (60, 1), "objects": [scene["objects"][0] | {"scale": 70}, *cards]}
    assert (draw(scene, **TRACED)[0] == colors).all()


@pytest.mark.parametrize(("scale", "offset"), [(1e-8, 0), (1e9, 0), (1, 1e7)])
def test_size_and_place_do_not_matter(draw, scale, offset):
    def scene(scale, offset):
        def place(*point):
            return np.multiply(point, scale) + offset

        things = [
            floor(10 * scale, position=place(0, -1, 0)),
            {
                "mesh": ball(),
                "position": place(-1, 0, 0),
                "scale": scale,
                "material": CLEAR | {"absorption": 0.3 / scale},
            },
            {
                "mesh": ring() | {"positions": ring()["positions"] * scale + place(1.4, 0.4, 0)},
                "material": {"reflectivity": 0.5},
            },
        ]
        lamp = {"type": "point", "position": place(2, 5, 2)}
        return {"objects": things, "lights": [lamp], "camera": {"position": place(0, 2, 7), "target": place(0, 0, 0)}}

    assert same(draw(scene(scale, offset), **TRACED), draw(scene(1, 0), **TRACED), 0.99)


def test_a_mirror_does_not_see_one_sided_backs_or_heed_near_and_far(draw):
    scene = wall({"reflectivity": 1})
    behind = [
        {"mesh": quad(), "position": (0, 0, 7), "material": glowing("red", two_sided=False)},
        {"mesh": quad(), "position": (0, 0, 99), "material": glowing("lime")},
    ]
    scene |= {"objects": scene["objects"] + behind, "camera": scene["camera"] | {"far": 6}}
    assert (draw(scene, **TRACED) == (0, 255, 0)).all()


@pytest.mark.parametrize(("roughness", "expected"), [(0, (255, 0, 0)), (0.5, (0, 0, 0))])
def test_polished_ggx_mirrors_the_scene(draw, roughness, expected):
    scene = wall({"reflectance": "ggx", "metallic": 1, "roughness": roughness, "diffuse": 1}, lights=[])
    scene["objects"].append({"mesh": quad(), "position": (0, 0, 9), "material": glowing("red")})
    assert np.abs(draw(scene, **TRACED) - expected).max() <= 1


def test_a_decal_leaves_the_floor_under_its_holes(draw):
    decal = floor(4, material={"texture": WITH_ALPHA | {"filter": "nearest"}, "alpha_cutoff": 0.5, **MATTE})
    scene = {"size": (48, 48), "camera": ABOVE, "ambient": 0, "objects": [floor(), decal]}
    assert same(draw(scene, lights=[DOWN], **TRACED), draw(scene, lights=[sun((0, -1, 0))]))


@pytest.mark.parametrize("method", ["ray-tracing", "path-tracing"])
def test_a_transparent_background_shows_through_glass_but_not_in_a_mirror(gpu, method):
    things = [
        {"mesh": box(), "position": (x, 0, 0), "scale": 0.6, "material": material}
        for x, material in [(-0.5, CLEAR), (0.5, {"reflectivity": 1})]
    ]
    scene = r.Scene(**wall({}, objects=things, lights=[], background="transparent", illumination=method))
    alpha = gpu.render(scene).color[..., 3]
    assert (alpha[0, 0], alpha[16, 24]) == (0, 255) and alpha[14:18, 6:10].mean() == pytest.approx(0.04 * 255, abs=4)


@pytest.mark.parametrize("opacity", [1, 0.5])
def test_points_and_lines_are_drawn_and_hidden_as_under_local_light(draw, opacity):
    ends = [(-1, 0.1, 0.5), (1, -0.3, -0.5), (0.2, 0.7, 0.3)]
    marks = [{"positions": ends, "lines": [[0, 1]]}, {"positions": ends}]
    scene = wall({"diffuse": "navy"}, size=64)
    scene["objects"] += [{"mesh": mesh, "material": {"diffuse": "yellow", "opacity": opacity}} for mesh in marks]
    assert same(draw(scene, **TRACED), local := draw(scene)) and 20 < (local[..., 0] > 100).sum() < 50


def test_each_material_keeps_its_colour_space(draw):
    file = Gltf().mesh(quad()["positions"], quad()["faces"], material=0)
    file.json["materials"] = [{"pbrMetallicRoughness": {"baseColorFactor": [0.5, 0.2, 0.1, 1], "metallicFactor": 0}}]
    scene = wall({"diffuse": "teal"}, lights=[sun((0.5, 0, -1), color=0.7)], ambient=0.2)
    scene["objects"].append({"model": write("a.glb", file.binary()), "position": (1, 0, 1)})
    assert same(draw(scene, **TRACED), draw(scene))


@pytest.mark.parametrize("keys", [TRACED, {"illumination": "path-tracing", "paths": 2}, {}])
def test_tiles_and_data_outputs_change_nothing(gpu, monkeypatch, keys):
    light = light_at("point", (1, 4, 2), shadow="ray", radius=0.4)
    scene = r.Scene(size=(300, 40), samples=1, lights=[light], objects=[floor(40), {"mesh": ball(1)}], **keys)
    scene.camera = r.Camera(position=(0, 4, 8), target=(0, 0, 0))
    whole = gpu.render(scene, outputs=("color", "depth"))
    monkeypatch.setattr(drawing, "_LARGEST_TILE", 256)
    assert same(gpu.render(scene).color, whole.color)
    scene.illumination = "local"
    assert np.allclose(gpu.render(scene, outputs=["depth"]).depth, whole.depth, rtol=1e-4)


def test_instances_share_a_tree_and_a_move_builds_none(gpu, monkeypatch):
    built, build = [], meshes.build_mesh_bvh
    monkeypatch.setattr(meshes, "build_mesh_bvh", lambda *given: built.append(1) or build(*given))
    mesh = r.Mesh(shape="torus", segments=37)
    scene = r.Scene(size=(32, 24), objects=[r.Object(mesh=mesh, position=(3 * x, 0, 0)) for x in range(5)], **TRACED)
    before = gpu.render(scene).color
    scene.objects[0].position = (0, 2, 0)
    assert not same(gpu.render(scene).color, before) and len(built) == 1


def test_one_list_of_nodes_finds_what_eight_do(draw, monkeypatch):
    scene = with_shadows(on_a_floor(1), "ray") | TRACED
    ordered = draw(scene)
    monkeypatch.setattr(meshes, "_MOST_TRIANGLES_ORDERED", 0)
    assert same(draw(scene), ordered)


def stack_of_slivers(count):
    """Every ray that goes down the middle enters every triangle's box, and meets none."""
    z = np.linspace(1, 2, count)[:, None, None] * [0, 0, 1]
    corners = (np.array([[-3, -1.5, 0], [3, 4.5, 0], [3, 4.6, 0]]) + z).reshape(-1, 3)
    scene = wall(MATTE, size=4, lights=[sun(shadow="ray", spread=1)], **TRACED)
    scene["camera"] = scene["camera"] | {"height": 0.5}
    scene["objects"].append({"mesh": {"positions": corners, "faces": np.arange(3 * count).reshape(-1, 3)}})
    return scene


def test_long_loops_are_cut_into_more_passes(draw, monkeypatch):
    shortened, shorten = [], passes.Passes._shorten
    monkeypatch.setattr(passes.Passes, "_shorten", lambda *given: shortened.append(1) or shorten(*given))
    assert (draw(stack_of_slivers(3000)) == 255).all() and shortened


def test_a_ray_that_the_driver_cannot_finish_is_an_error(draw):
    with pytest.raises(r.SceneError, match="too many triangles"):
        draw(stack_of_slivers(60_000))


def test_a_scene_too_large_to_trace_is_refused_by_name(draw, monkeypatch):
    assert limits.TRACED_TRIANGLES >= 5_000_000
    monkeypatch.setattr(limits, "TRACED_TRIANGLES", 100)
    with pytest.raises(r.SceneError, match=r"1,280 triangles is over the limit of 100 for tracing.*illumination"):
        draw(objects=[{"mesh": ball()}], **TRACED)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (TRACED | {"shading": "fast-phong"}, "no fast-phong shading"),
        ({"illumination": "path-tracing", "shading": "gouraud"}, "no gouraud shading"),
        (TRACED | {"denoise": True}, "denoise: is left out"),
    ],
)
def test_what_a_method_cannot_honour_warns(draw, keys, message):
    with pytest.warns(r.RendererWarning, match=message):
        draw(wall({}, size=4), **keys)


@pytest.mark.parametrize("method", ["ray-tracing", "path-tracing"])
def test_an_empty_scene_shows_its_background(draw, method):
    assert (draw(illumination=method, background="red", paths=1) == (255, 0, 0)).all()


def test_the_probe_gives_a_pixels_tree_of_rays():
    scene = wall(glowing("red"), background="blue", samples=1, bounces=2, **TRACED)
    scene["objects"].append({"name": "block", "mesh": box(), "position": (0, 0, 1), "material": CLEAR})
    found = r.probe(r.Scene(**scene), 16, 16)
    block = 'objects[1] "block"'
    assert [(ray.kind, ray.parent, ray.object) for ray in found.rays] == [
        ("eye", None, block),
        ("reflected", 0, None),
        ("refracted", 0, block),
        ("reflected", 2, block),
        ("reflected", 3, None),
        ("refracted", 3, None),
        ("refracted", 2, "objects[0]"),
    ]
    assert found.rays[-1].light == pytest.approx((0.96**2, 0, 0)) and found.rays[-1].end[2] == pytest.approx(
        0, abs=1e-4
    )
    assert found.sum == pytest.approx(found.color, abs=0.003) and "      refracted -> objects[0]" in str(found)
