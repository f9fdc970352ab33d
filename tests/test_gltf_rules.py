"""Rules of the glTF specification and its extensions that are easily missed."""

import numpy as np
import pytest
from support.equation import decode, encode
from support.models import write
from support.pictures import same
from support.scenes import FRONT, ball, quad
from support.writers import Gltf

import renderer as r

BACKGROUND = [38, 38, 38]
MATTE = {"pbrMetallicRoughness": {"metallicFactor": 0}}
UNLIT = {"extensions": {"KHR_materials_unlit": {}}}
LENS = {"xmag": 1, "ymag": 1, "znear": 0.1, "zfar": 100}


def square(material=MATTE, nodes=(), lights=(), attributes=None, camera=None, **top):
    """It fills the view of the file's camera. The mesh is node 0, and further nodes count from 2."""
    nodes = [{"mesh": 0}, {"camera": 0, "translation": [0, 0, 3]}, *nodes]
    file = Gltf(
        nodes=nodes,
        scenes=[],
        materials=[material],
        cameras=[camera or {"type": "orthographic", "orthographic": LENS}],
        extensions={"KHR_lights_punctual": {"lights": list(lights)}},
        **top,
    )
    mesh = quad()
    given = {"NORMAL": mesh["normals"], "TEXCOORD_0": mesh["uvs"], **(attributes or {})}
    return file.mesh(mesh["positions"], mesh["faces"], given, material=0)


def lamp(number=0, **node):
    return {"extensions": {"KHR_lights_punctual": {"light": number}}, **node}


@pytest.fixture
def show(gpu):
    def show(file, size=(40, 40), **keys):
        scene = r.load(write("a.glb", file.binary()))
        for key, value in keys.items():
            setattr(scene, key, value)
        return gpu.render(scene, size=size).color[..., :3].astype(int)

    return show


def test_an_unlit_material_ignores_emission(show):
    red = UNLIT | {"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "emissiveFactor": [0, 1, 0]}
    assert (show(square(red)) == [255, 0, 0]).all()


@pytest.mark.filterwarnings("ignore:.*background")
def test_a_cutoff_above_1_draws_nothing(show):
    assert (show(square({"alphaMode": "MASK", "alphaCutoff": 1.1})) == BACKGROUND).all()
    assert (show(square({"alphaMode": "MASK", "alphaCutoff": 1})) != BACKGROUND).all()


def test_a_mirrored_skin_keeps_its_front(show):
    weights = {"JOINTS_0": np.zeros((4, 4)), "WEIGHTS_0": [[1, 0, 0, 0]] * 4}
    file = square(nodes=[{"scale": [-1, 1, 1], "children": [0, 3]}, {}], attributes=weights, skins=[{"joints": [3]}])
    file.json["nodes"][0]["skin"] = 0
    assert np.abs(show(file) - show(square())).max() <= 1


def test_hidden_nodes_hide_their_meshes_and_lights_and_those_below(show):
    hidden = {"extensions": {"KHR_node_visibility": {"visible": False}}, "children": [3, 4]}
    nodes = [hidden, {"mesh": 0, "translation": [0.5, 0, 1]}, lamp()]
    file = square(
        nodes=nodes, lights=[{"type": "directional", "color": [1, 0, 0]}], extensionsRequired=["KHR_node_visibility"]
    )
    assert (show(file) == show(square())).all()


def test_sharp_texels_up_close_and_mipmaps_far_away(show):
    write("checks.png", (np.indices((64, 64)).sum(axis=0) % 2 * 255).astype(np.uint8))
    top = {"images": [{"uri": "checks.png"}], "textures": [{"source": 0, "sampler": 0}]}
    material = UNLIT | {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}
    file = square(material, samplers=[{"magFilter": 9728, "minFilter": 9987}], **top)
    assert set(np.unique(show(file, (200, 200)))) == {0, 255} and np.ptp(show(file, (15, 15))) <= 2


@pytest.mark.parametrize("lights", [[lamp(scale=[0, 0, 0])], [lamp()] * 300])
def test_lights_that_cannot_be_used_only_warn(show, lights):
    with pytest.warns(r.RendererWarning, match="light is left out|strongest 256"):
        assert show(square(nodes=lights, lights=[{"type": "directional"}]), (8, 8)).min() > 150


@pytest.mark.parametrize("reach", [0.5, 1.4])
def test_a_lights_range(show, reach):
    endless, limited = (
        decode(show(square(nodes=[lamp(translation=[0, 0, 1])], lights=[{"type": "point", **keys}]), ambient=0) / 255)
        for keys in ({}, {"range": reach})
    )
    squared_distance = 1 + (((np.indices((40, 40)) - 19.5) / 20) ** 2).sum(axis=0)
    window = np.maximum(1 - squared_distance**2 / reach**4, 0)[..., None]
    assert endless.min() > 0.1 and np.abs(encode(endless * window) - encode(limited)).max() < 2 / 255


@pytest.mark.parametrize("planes", [{"znear": 3.1}, {"zfar": 2.9}])
def test_a_cameras_clipping_planes(show, planes):
    with pytest.warns(r.RendererWarning, match="nothing is in view"):
        assert (show(square(camera={"type": "orthographic", "orthographic": LENS | planes})) == BACKGROUND).all()


@pytest.mark.parametrize("lens", [LENS | {"xmag": 2}, {"yfov": 2 * np.arctan(1 / 3), "aspectRatio": 2, "znear": 1}])
def test_the_whole_of_a_cameras_view_fits_the_picture(show, lens):
    kind = "perspective" if "yfov" in lens else "orthographic"
    file = square(UNLIT, camera={"type": kind, kind: lens})
    assert [(show(file, size)[..., 0] == 255).sum() for size in [(80, 40), (120, 40), (40, 40)]] == [1600, 1600, 400]


def specular_glossiness(**keys):
    return {"extensions": {"KHR_materials_pbrSpecularGlossiness": {"glossinessFactor": 0.4, **keys}}}


def test_each_specular_glossiness_map_has_its_own_transform(show):
    write("a.png", np.repeat(np.array([[[255, 0, 0], [0, 0, 255]]], np.uint8), 8, axis=1))
    moved = {"index": 0, "extensions": {"KHR_texture_transform": {"offset": [0.5, 0]}}}
    maps = {"diffuseTexture": {"index": 0}, "specularGlossinessTexture": moved}
    top = {"images": [{"uri": "a.png"}], "textures": [{"source": 0}]}
    keys = {"lights": [r.DirectionalLight(direction=(0, 0, -1), intensity=0.5)], "ambient": 0}
    left = show(square(specular_glossiness(specularFactor=[0.2] * 3, **maps), **top), **keys)[20, 10]
    highlight = 0.2 / (4 * 0.6**4)  # head-on, pi D V is 1 / (4 alpha^2)
    assert np.abs(left - 255 * encode(0.5 * np.array([0.8, 0, highlight]))).max() <= 1


def test_vertex_colours_do_not_tint_a_specular_glossiness_highlight(show):
    material = specular_glossiness(diffuseFactor=[0, 0, 0, 1])
    picture = show(square(material, attributes={"COLOR_0": [[1, 0, 0]] * 4}), ambient=0)
    assert np.abs(picture - show(square(material), ambient=0)).max() <= 1 and picture.min() > 80


@pytest.mark.parametrize("opener", [lambda path: r.Object(model=path), r.load_model])
@pytest.mark.parametrize("alpha", [1, 0.999])
def test_a_model_in_a_scene_looks_as_it_does_by_itself_and_leaves_the_rest_alone(gpu, opener, alpha):
    material = {
        "alphaMode": "BLEND",
        "pbrMetallicRoughness": {"baseColorFactor": [0.8, 0.5, 0.2, alpha], "metallicFactor": 0.3},
    }
    shape = ball()
    file = Gltf(materials=[material]).mesh(shape["positions"], shape["faces"], {"NORMAL": shape["normals"]}, material=0)
    path, camera = write("a.glb", file.binary()), r.Camera(**FRONT | {"height": 4})
    other = r.Object(mesh={"shape": "sphere", "radius": 0.4}, position=(-1.5, -1.5, 0))

    def picture(scene):
        return gpu.render(scene, camera, (80, 80), 1).color.astype(int)

    together = r.Scene(objects=[opener(path), other])
    assert same(picture(together)[:60, 20:], picture(r.load(path))[:60, 20:], 1)
    assert same(picture(together)[60:, :20], picture(r.Scene(objects=[other]))[60:, :20], 1)
    assert (picture(r.Scene(objects=[opener(path)])) == picture(r.load(path))).all()
    together.camera, together.size = camera, (80, 80)
    assert np.allclose(encode(np.array(r.probe(together, 40, 40).sum)) * 255, picture(together)[40, 40, :3], atol=1)
    together.color_space = "display"
    assert not same(picture(together)[:60, 20:], picture(r.load(path))[:60, 20:], 0.9)
