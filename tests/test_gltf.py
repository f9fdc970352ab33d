"""glTF 2.0."""

import numpy as np
import pytest
from support.equation import decode, encode
from support.models import CORNER_COLORS, areas, parts, triangles, write
from support.scenes import FRONT, ball, quad
from support.writers import Gltf

import renderer as r

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
QUARTER_TURN = [0, 0, 0.5**0.5, 0.5**0.5]


def test_nodes_compose_and_share_meshes():
    nodes = [
        {"children": [1, 2], "translation": [5, 0, 0], "rotation": QUARTER_TURN},
        {"mesh": 0, "scale": [2, 3, 1]},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 7, 1]},
    ]
    content = Gltf(nodes=nodes).mesh(TRIANGLE).binary()
    assert np.allclose(
        triangles("a.glb", content), [[[5, 0, 0], [5, 2, 0], [2, 0, 0]], [[5, 0, 7], [5, 1, 7], [4, 0, 7]]]
    )
    first, second = parts("a.glb", content)
    assert first.mesh is second.mesh and first.crease_angle == 0


def test_a_deep_chain_of_nodes(draw):
    nodes = [{"children": [n + 1], "translation": [0.001, 0, 0]} for n in range(3000)] + [{"mesh": 0}]
    picture = draw(
        objects=[{"model": write("a.glb", Gltf(nodes=nodes).mesh(TRIANGLE).binary()), "position": [-3, 0, 0]}],
        camera=FRONT,
    )
    assert picture[30, 54].min() > 0 == picture[30, 42].max()


@pytest.mark.parametrize(
    "nodes",
    [
        [{"children": [1]}, {"children": [0], "mesh": 0}],
        [{"children": [0], "mesh": 0}],
        [{"children": [1, 1]}, {"mesh": 0}],
    ],
)
def test_nodes_must_form_a_tree(nodes):
    with pytest.raises(r.SceneError, match=r"nodes\[\d\].*loop"):
        parts("a.glb", Gltf(nodes=nodes).mesh(TRIANGLE).binary())


def test_every_primitive_mode():
    strip, fan = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]], quad()["positions"]
    assert areas(triangles("a.glb", Gltf().mesh(strip, mode=5).binary())).tolist() == [0.5, 0.5]
    assert areas(triangles("a.glb", Gltf().mesh(fan, mode=6).binary())).tolist() == [2, 2]
    points, *lines = (parts("a.glb", Gltf().mesh(fan, mode=mode).binary())[0].mesh for mode in range(4))
    assert points.faces is points.lines is None
    assert [mesh.lines.tolist() for mesh in lines] == [
        [[0, 1], [2, 3]],
        [[0, 1], [1, 2], [2, 3], [3, 0]],
        [[0, 1], [1, 2], [2, 3]],
    ]


def test_strided_normalised_and_sparse_accessors():
    model = Gltf(extensionsRequired=["KHR_mesh_quantization"])
    view = model.view(np.array([[9, 0, 0, 0], [9, 32767, 0, 0], [9, 0, -32768, 0]], "i2").tobytes(), byteStride=8)
    strided = model.accessor(TRIANGLE, "i2", bufferView=view, byteOffset=2, normalized=True)
    assert triangles("a.glb", model.mesh(strided).binary()).tolist() == [[[0, 0, 0], [1, 0, 0], [0, -1, 0]]]
    for base in [{}, {"bufferView": None}]:
        model = Gltf()
        sparse = {
            "count": 1,
            "indices": {"bufferView": model.view(b"\2"), "componentType": 5121},
            "values": {"bufferView": model.view(np.float32([4, 5, 6]).tobytes())},
        }
        corners = triangles("a.glb", model.mesh(model.accessor(TRIANGLE, sparse=sparse, **base)).binary())
        assert corners.tolist() == [[[0, 0, 0], [0, 0, 0] if base else [1, 0, 0], [4, 5, 6]]]


def test_the_default_pose_of_morphs_and_skins():
    model = Gltf(nodes=[{"mesh": 0, "weights": [0.5]}], animations=[{}])
    model.mesh(TRIANGLE, targets=[{"POSITION": model.accessor([[0, 0, 2]] * 3)}])
    assert (triangles("a.glb", model.binary())[..., 2] == 1).all()

    nodes = [
        {"mesh": 0, "skin": 0, "translation": [99, 0, 0]},
        {"children": [2], "translation": [0, 0, 2]},
        {"rotation": QUARTER_TURN},
    ]
    model = Gltf(nodes=nodes, scenes=[{"nodes": [0, 1]}])
    unbind = np.eye(4)
    unbind[3, 2] = -1
    model.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": model.accessor([unbind, unbind])}]
    model.mesh(
        TRIANGLE,
        attributes={
            "JOINTS_0": model.accessor([[0, 1, 0, 0]] * 3, "u1"),
            "WEIGHTS_0": [[1, 0, 0, 0], [0, 1, 0, 0], [0.5, 0.5, 0, 0]],
        },
    )
    assert np.allclose(triangles("a.glb", model.binary()), [[[0, 0, 1], [0, 1, 1], [-0.5, 0.5, 1]]])


def test_gpu_instancing():
    model = Gltf().mesh(TRIANGLE)
    attributes = {
        "TRANSLATION": model.accessor([[0, 0, 1], [0, 0, 2]]),
        "SCALE": model.accessor([[1, 1, 1], [3, 3, 3]]),
    }
    model.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    assert triangles("a.glb", model.binary())[:, 1].tolist() == [[1, 0, 1], [3, 0, 2]]


def test_unknown_extensions_are_refused_if_required_and_named_if_not():
    with pytest.raises(r.SceneError, match="KHR_gaussian_splatting"):
        parts("a.glb", Gltf(extensionsRequired=["KHR_gaussian_splatting"]).mesh(TRIANGLE).binary())
    with pytest.warns(r.RendererWarning, match="KHR_materials_dispersion"):
        parts("a.glb", Gltf(extensionsUsed=["KHR_materials_dispersion"]).mesh(TRIANGLE).binary())


def card(material, attributes=None, **top):
    uvs = np.array(quad()["uvs"]) * [1, -1] + [0, 1]
    model = Gltf(
        materials=[material],
        **{
            "textures": [{"source": 0, "sampler": 0}],
            "samplers": [{"magFilter": 9728}],
            "images": [{"uri": "t.png"}],
            **top,
        },
    )
    return write(
        "a.glb",
        model.mesh(
            quad()["positions"], quad()["faces"], {"TEXCOORD_0": uvs, **(attributes or {})}, material=0
        ).binary(),
    )


def unlit(**pbr):
    return {"pbrMetallicRoughness": pbr, "extensions": {"KHR_materials_unlit": {}}}


def front_view(gpu, path):
    scene = r.load(path)
    scene.background = "transparent"
    return gpu.render(scene, r.Camera(**FRONT), (32, 32), 1).color.astype(int)


def test_factors_and_vertex_colours_are_linear_and_textures_are_srgb(gpu):
    write("t.png", np.full((1, 1, 3), 200, np.uint8))
    path = card(unlit(baseColorFactor=[0.5, 1, 1, 1], baseColorTexture={"index": 0}), {"COLOR_0": [[1, 0.25, 1]] * 4})
    assert (
        np.abs(front_view(gpu, path)[..., :3] - 255 * encode(decode(200 / 255) * np.array([0.5, 0.25, 1]))).max() <= 1
    )


@pytest.mark.parametrize(("mode", "alphas"), [("OPAQUE", [255, 255]), ("MASK", [0, 255]), ("BLEND", [80, 160])])
def test_alpha_modes(gpu, mode, alphas):
    write("t.png", np.array([[[9, 9, 9, 100], [9, 9, 9, 200]]], np.uint8))
    path = card(unlit(baseColorFactor=[1, 1, 1, 0.8], baseColorTexture={"index": 0}) | {"alphaMode": mode})
    assert front_view(gpu, path)[16, 8::16, 3].tolist() == alphas


@pytest.mark.parametrize("uv_set", [0, 1, 3])
def test_texture_transforms_samplers_and_uv_sets(gpu, uv_set):
    write("t.png", CORNER_COLORS)
    transform = {"offset": [0.2, 0.1], "rotation": 0.4, "scale": [2, 1.5], "texCoord": uv_set}
    material = unlit(baseColorTexture={"index": 0, "extensions": {"KHR_texture_transform": transform}})
    path = card(
        material,
        {f"TEXCOORD_{uv_set}": [[0, 2], [1, 2], [1, 0], [0, 0]]},
        samplers=[{"magFilter": 9728, "wrapS": 33648, "wrapT": 33071}],
    )
    u, v = np.meshgrid((np.arange(32) + 0.5) / 32 * 2, (np.arange(32) + 0.5) / 16 * 1.5)
    u, v = np.cos(0.4) * u + np.sin(0.4) * v + 0.2, np.cos(0.4) * v - np.sin(0.4) * u + 0.1
    assert (front_view(gpu, path)[..., :3] == CORNER_COLORS[(v > 0.5) * 1, (abs(u % 2 - 1) < 0.5) * 1]).mean() > 0.995


def test_materials_carry_their_values_and_classic_ones():
    extensions = {
        "KHR_materials_emissive_strength": {"emissiveStrength": 4},
        "KHR_materials_anisotropy": {"anisotropyStrength": 0.5, "anisotropyRotation": np.pi / 2},
    }
    shiny, rough = (
        r.load_model(card({"pbrMetallicRoughness": {"roughnessFactor": value}, "extensions": extensions}))
        .children[0]
        .material
        for value in (0.3, 0.8)
    )
    assert (shiny.reflectance, shiny.metallic, shiny.roughness, shiny.two_sided) == ("ggx", 1, 0.3, False)
    assert (shiny.emission_strength, shiny.anisotropy, shiny.anisotropy_rotation) == (4, 0.5, 90)
    assert shiny.shininess > 10 * rough.shininess and shiny.specular > rough.specular


@pytest.mark.parametrize(
    ("diffuse", "specular", "metallic"), [([0.5, 0.2, 0.1, 1], [0.04] * 3, 0), ([0, 0, 0, 1], [0.9, 0.7, 0.3], 1)]
)
def test_specular_glossiness(diffuse, specular, metallic):
    older = {"diffuseFactor": diffuse, "specularFactor": specular, "glossinessFactor": 0.75}
    material = r.load_model(card({"extensions": {"KHR_materials_pbrSpecularGlossiness": older}})).children[0].material
    assert np.allclose(
        [material.metallic, material.roughness, *decode(material.diffuse)],
        [metallic, 0.25, *(specular if metallic else diffuse[:3])],
        atol=1e-3,
    )


def test_the_default_metal_is_visible_and_the_reflectance_key_works_on_it(draw):
    mesh = ball()
    scene = r.load(write("a.glb", Gltf().mesh(mesh["positions"], mesh["faces"], {"NORMAL": mesh["normals"]}).binary()))
    scene.size = 64, 64
    metal = draw(scene)
    assert scene.color_space == "linear" and metal[16:48, 16:48].min() > 70
    scene.reflectance = "blinn-phong"
    assert np.abs(draw(scene) - metal).max() > 30


@pytest.mark.parametrize("intensity", [0.001, 50_000])
@pytest.mark.parametrize("kind", ["directional", "point", "spot"])
def test_a_files_own_camera_and_lights_are_used_and_exposed(draw, kind, intensity):
    light = {"type": kind, "intensity": intensity, "color": [1, 0, 0], "spot": {}}
    nodes = [{"mesh": 0}, {"translation": [0, 0, 3], "camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}}]
    camera = {"type": "perspective", "perspective": {"yfov": 0.4, "znear": 0.1}}
    path = card(
        {"pbrMetallicRoughness": {"metallicFactor": 0}},
        nodes=nodes,
        scenes=[{"nodes": [0, 1]}],
        cameras=[camera],
        extensions={"KHR_lights_punctual": {"lights": [light]}},
    )
    scene = r.load(path)
    assert (
        scene.camera.position == (0, 0, 3)
        and scene.camera.fov == pytest.approx(np.degrees(0.4))
        and scene.lights[0].type == kind
    )
    scene.size, scene.ambient = (32, 32), 0
    picture = draw(scene)
    assert 200 < picture[2, 2, 0] < 255 and picture[..., 1:].max() == 0


def test_a_part_scaled_to_nothing_does_not_count_in_the_framing(draw):
    nodes = [{"mesh": 0}, {"mesh": 0, "scale": [0, 0, 0], "translation": [99, 0, 0]}]
    with_hidden, alone = (
        write(f"{count}.glb", Gltf(nodes=nodes, scenes=[{"nodes": [0, 1][:count]}]).mesh(TRIANGLE).binary())
        for count in (2, 1)
    )
    assert (draw(objects=[{"model": with_hidden}]) == draw(objects=[{"model": alone}])).all()


def test_a_material_on_a_loaded_tree_replaces_the_files(draw):
    tree = r.load_model(card({}))
    tree.material = r.Material(unlit=True, diffuse="red")
    assert draw(objects=[tree])[36, 48].tolist() == [255, 0, 0]
