"""Scenes made and changed in Python, and by `--set`."""

import copy
import inspect
import pickle

import numpy as np
import pytest
import trimesh
from support.models import write
from support.pictures import python, same
from support.raycast import dot, unit
from support.scenes import FRONT, ball, box, quad, wall

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.geometry.shapes import SHAPES
from renderer.scene.settings import apply_settings, parse_choices, parse_setting


def bounds(*objects):
    return build_drawlist(r.Scene(objects=list(objects))).world.bounds


def test_the_public_names():
    names = "Camera DirectionalLight Frame Material Mesh Object PointLight Renderer Scene SpotLight Texture"
    names += " ContextError RendererError RendererWarning SceneError"
    names += " bounds compare load load_model probe render render_many save_animation sheet view widget"
    assert sorted(dir(r)) == sorted(names.split())
    assert all(getattr(r, name).__doc__ for name in dir(r))


def test_the_classes_offer_their_keys_and_nothing_else():
    for kind in (r.Scene, r.Camera, r.Object, r.Mesh, r.Material, r.Texture, r.DirectionalLight, r.SpotLight):
        public = {name for name in dir(kind) if not name.startswith("_")}
        assert public - set(inspect.signature(kind).parameters) == {
            r.Mesh: {"from_trimesh"},
            r.Scene: {"save", "to_dict"},
        }.get(kind, set())
    assert str(inspect.signature(r.PointLight)).count("position, ") == 1  # it has no default


def test_keys_that_hold_themselves_are_an_error():
    group = {"children": []}
    group["children"].append(group)
    with pytest.raises(r.SceneError, match="holds itself"):
        r.Scene(objects=[group])
    with pytest.raises(r.SceneError, match="holds itself"):
        r.Scene().objects = [group]


def test_what_is_changed_in_place_is_shown_and_what_is_needed_cannot_be_deleted():
    scene = r.Scene()
    assert repr(scene) == "Scene()"
    scene.camera.fov = 10
    assert repr(scene) == "Scene(camera=Camera(fov=10.0))"
    for node, key in [(r.Mesh(shape="box"), "shape"), (r.Texture(pattern="disc"), "pattern")]:
        with pytest.raises(r.SceneError, match="needs a"):
            delattr(node, key)
        assert getattr(node, key)


def test_a_subclass_may_add_keys_and_change_defaults():
    class Shiny(r.Material):
        mass: float | str = 1.0
        shininess = 500

    assert (Shiny().shininess, Shiny(mass=2).mass, Shiny(Shininess="8").shininess) == (500, 2, 8)


def test_importing_opens_no_context_and_rendering_needs_no_window_library():
    program = """
import sys
sys.modules["glfw"] = None
import renderer as r
assert "moderngl" not in sys.modules
r.view
print(r.render(r.Scene(size=(3, 2))))
"""
    assert python(program) == "<Frame color (2, 3, 4)>\n"


def test_a_bad_assignment_is_refused_and_changes_nothing():
    light = r.SpotLight(position=(0, 1, 0), inner_cutoff=20)
    for key, value, words in [
        ("cutoff", 120, "at most 90"),
        ("cutoff", 10, "inner_cutoff"),
        ("cutof", 1, "did you mean"),
        ("color", "reed", '"red"'),
    ]:
        with pytest.raises(r.SceneError, match=words):
            setattr(light, key, value)
    assert light == r.SpotLight(position=(0, 1, 0), inner_cutoff=20)


def test_a_mesh_keeps_read_only_copies():
    positions = np.eye(3)
    mesh = r.Mesh(positions=positions, faces=[[0, 1, 2]])
    positions[0] = 9
    for each in (mesh, copy.deepcopy(mesh), pickle.loads(pickle.dumps(mesh))):
        assert each == mesh and each.positions[0, 0] == 1
        with pytest.raises(ValueError, match="read-only"):
            each.positions[0] = 9


def test_the_transform_is_parent_matrix_translation_rotation_scale():
    point = {"positions": [[1, 0, 0]]}
    assert bounds({"mesh": point, "rotation": [0, 0, 90]})[0].tolist() == [0, 1, 0]
    matrix, angles = trimesh.transformations.random_rotation_matrix(np.array([0.1, 0.5, 0.8])), [10, 20, 30]
    child = {"mesh": point, "matrix": matrix, "position": [1, 2, 3], "rotation": angles, "scale": [2, 1, 1]}
    turned = trimesh.transformations.euler_matrix(*np.radians(angles), "sxyz")[:3, 0] * 2
    assert np.allclose(
        bounds({"scale": 3, "children": [child]})[0], 3 * matrix[:3, :3] @ (turned + np.array([1, 2, 3]))
    )


def test_up_and_fit_come_before_the_transform():
    tower = {"mesh": {"shape": "box", "size": [1, 2, 8]}}
    keys = {"up": "z", "fit": 4, "position": [10, 0, 0]}
    for thing in (tower | keys, {"children": [tower | {"position": [5, 6, 7]}], **keys}):
        assert np.allclose(bounds(thing), [[9.75, 0, -0.5], [10.25, 4, 0.5]])
    assert np.allclose(bounds({"mesh": {"shape": "sphere"}, "rotation": [30, 40, 50]}), [[-1] * 3, [1] * 3], atol=0.01)


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_face_outwards_with_exact_normals_and_unmirrored_uvs(name):
    shape = SHAPES[name].build(**SHAPES[name].defaults)
    solid = trimesh.Trimesh(shape.positions, shape.indices, process=False)
    assert dot(solid.face_normals, unit(shape.normals[shape.indices].mean(axis=1))).min() > 0.95
    assert len(shape.indices) <= SHAPES[name].triangles(SHAPES[name].defaults["segments"], None)
    assert np.allclose(solid.bounds.sum(axis=0), 0, atol=1e-3) and 0 <= shape.uvs.min() < shape.uvs.max() <= 1
    (u1, v1), (u2, v2) = ((shape.uvs[shape.indices[:, k]] - shape.uvs[shape.indices[:, 0]]).T for k in (1, 2))
    assert (u1 * v2 > u2 * v1).all()
    assert name in ("plane", "wave") or trimesh.Trimesh(shape.positions, shape.indices).is_volume


def test_the_plane_and_the_wave_are_as_documented():
    plane, wave = SHAPES["plane"].build(2, 1), SHAPES["wave"].build(4, 9, 1.5)
    assert np.array_equal(plane.uvs * 2 - 1, plane.positions[:, [0, 2]] * [1, -1])
    x, y, z = wave.positions.T
    assert np.allclose(y, 0.3 * np.cos(x * x + z * z + 1.5))


def busy_scene():
    ball_keys = {"name": "ball", "mesh": ball(1), "material": {"diffuse": "red"}, "position": [1, 0, 0]}
    return r.Scene(
        size=(48, 36),
        camera={"position": [0, 2, 7], "target": [0, 0, 0]},
        materials={"tiles": {"texture": {"pattern": "checker"}}},
        override={"specular": 0.5},
        objects=[
            {"mesh": {"shape": "box"}, "material": "tiles"},
            {"fit": 2, "position": [2, 0, 0], "children": [ball_keys, {"mesh": box()}]},
        ],
    )


CHANGES = [
    "scene.objects[0].position = (-1, 0, 0)",
    "scene.objects[0].mesh.size = 2",
    "scene.objects[0].visible = False",
    "scene.objects[1].children[0].position = (0, 2, 0)",
    "scene.objects[1].children[0].material.diffuse = 'blue'",
    "scene.objects[1].children[0].material.opacity = 0.5",
    "paint = scene.materials['tiles']; paint.opacity = 0.9; draw(scene); paint.opacity = 0.2",
    "paint = scene.materials['tiles']; paint.texture = {'pattern': 'checker'}; draw(scene); paint.texture.scale = 3",
    "scene.materials['tiles'].diffuse = 'red'; draw(copy.copy(scene))",
    "mesh = scene.objects[1].children[0].mesh; mesh.positions = mesh.positions * 2",
    "scene.objects[1].children.pop()",
    "scene.objects.append(r.Object(mesh=r.Mesh(shape='cone'), position=(-2, 0, 0)))",
    "scene.objects[0] = copy.copy(scene.objects[0]); draw(scene); scene.objects[0].scale = 2",
    "scene.materials['tiles'].texture.scale = 2",
    "scene.materials['tiles'] = r.Material(diffuse='lime')",
    "scene.override.emission = 0.3",
    "del scene.override.specular",
    "scene.lights.pop(0)",
    "scene.lights[0].color = 'blue'",
    "scene.camera.fov = 30",
    "scene.shading = 'flat'",
    "scene.color_space = 'linear'",
]


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_shows_in_the_next_frame(draw, change):
    scene = busy_scene()
    before = draw(scene)
    exec(change)
    after = draw(scene)
    assert (after != before).any() and (after == draw(pickle.loads(pickle.dumps(scene)))).all()


def test_a_move_or_a_new_colour_does_not_lay_the_scene_out_again():
    scene = busy_scene()
    graph = build_drawlist(scene).world.graph
    scene.objects[0].position, scene.materials["tiles"].diffuse = (1, 1, 1), "red"
    assert build_drawlist(scene).world.graph is graph


def test_equal_meshes_are_one_draw_call_whatever_their_colours(draw):
    things = [
        {
            "mesh": quad(),
            "scale": 0.25,
            "position": [x, 0, 0],
            "material": {"diffuse": 0, "specular": 0, "emission": 0.4 + x / 2},
        }
        for x in (-0.6, 0, 0.6)
    ]
    assert len(build_drawlist(r.Scene(objects=things)).batches) == 1
    assert draw(objects=things, camera=FRONT, size=(20, 20))[10, 4::6, 0].tolist() == pytest.approx(
        [25.5, 102, 178.5], abs=0.6
    )


def test_override_comes_after_defaults_and_reaches_into_models(draw):
    assert (draw(wall({"diffuse": 0.4}, ambient=1, lights=[], override={"diffuse": 1})) == 102).all()
    assert (
        draw(wall({"diffuse": 0.4, "specular": 0, "texture": {"pattern": "checker"}}, override={"texture": None}))
        == 102
    ).all()
    model = {"model": write("a.obj", "v -9 -9 0\nv 9 -9 0\nv 0 9 0\nf 1 2 3\n")}
    assert (draw(objects=[model], camera=FRONT, override={"unlit": True, "diffuse": "red"}) == [255, 0, 0]).all()


def test_a_group_hands_its_material_to_children_without_one(draw):
    children = [{"mesh": ball(1)}, {"mesh": box(), "position": [2, 0, 0], "material": {"diffuse": "blue"}}]
    red = {"diffuse": "red"}
    assert same(
        draw(objects=[{"material": red, "children": children}]),
        draw(objects=[children[0] | {"material": red}, children[1]]),
        1,
    )


def test_loops_and_explosions_of_objects_are_refused():
    thing = r.Object()
    thing.children.append(thing)
    with pytest.raises(r.SceneError, match="loop"):
        bounds(thing)
    thing = r.Object(mesh={"shape": "box"})
    for _ in range(40):
        thing = r.Object(children=[thing, thing])
    with pytest.raises(r.SceneError, match="limit of 1,000,000"):
        bounds(thing)


def changed(*settings):
    scene = busy_scene()
    apply_settings(scene, map(parse_setting, settings))
    return scene


def test_settings_take_indices_names_and_stars():
    scene = changed(
        "lights.*.shadow=volume",
        "lights.key.intensity=2",
        "objects[0].position.1=3",
        "objects.ball.material.diffuse=#00ff00",
        "camera.position=1,2,3",
        "Color-Space=Linear",
    )
    assert {light.shadow for light in scene.lights} == {"volume"} and scene.lights[0].intensity == 2
    assert scene.objects[0].position == (0, 3, 0) and scene.objects[1].children[0].material.diffuse == (0, 1, 0)
    assert scene.camera.position == (1, 2, 3) and scene.color_space == "linear"


def test_settings_make_what_is_missing_and_wait_for_each_other():
    scene = changed(
        "objects.0.material.shininess=3",
        "override.normal_map.pattern=disc",
        'lights.3={"type": "spot", "position": [0, 1, 0]}',
        "lights.*.inner_cutoff=50",
        "lights.*.cutoff=60",
    )
    assert scene.objects[0].material.texture.pattern == "checker" and scene.materials["tiles"].shininess == 32
    assert scene.override.normal_map.pattern == "disc" and scene.lights[3].inner_cutoff == 50
    assert isinstance(
        changed('lights=[{"type": "spot", "position": [0, 1, 0]}]', "lights.0.type=point").lights[0], r.PointLight
    )


def test_every_bad_setting_is_reported():
    with pytest.raises(r.SceneError) as raised:
        changed("lights.kee.color=red", "lights.*.cutoff=9", "samples=3", "objects.7.scale=2")
    assert [line.split(": ", 1)[1].split(",")[0] for line in str(raised.value).splitlines()] == [
        'nothing matches "kee"',
        'unknown key "cutoff"',
        "must be 1",
        'nothing matches "7"',
    ]


def test_choices_keep_their_inner_commas():
    assert parse_choices('a.b=1,[2,3],{"c":4,"d":"e,f"},none') == ("a.b", [1, [2, 3], {"c": 4, "d": "e,f"}, "none"])


def test_the_last_setting_wins_and_names_may_hold_dots():
    spot = "lights.key.type=spot", "lights.key.inner_cutoff=40", "lights.key.cutoff=50", "lights.key.inner_cutoff=5"
    scene = changed(*spot, "objects.0.name=Cube.001", "objects.Cube.001.scale=2")
    assert (scene.lights[0].inner_cutoff, scene.objects[0].scale) == (5, 2)


def test_a_shapes_measure_on_a_mesh_of_arrays_is_refused():
    mesh = r.Mesh(**ball(1))
    with pytest.raises(r.SceneError, match='radius: is for a "shape"'):
        mesh.radius = 2
    assert mesh.radius is None
