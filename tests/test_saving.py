"""A scene that is saved and loaded gives the same picture."""

import copy
import json
import shutil
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from support.edits import every_edit, scene_to_edit
from support.models import write
from support.rigs import RandomRig
from support.scenes import ball

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.scene.schema import scene_schema


def again(scene, path="saved/a.json"):
    scene.save(path)
    jsonschema.validate(json.loads(Path(path).read_text("utf-8")), scene_schema())
    return r.load(path)


def picture(gpu, scene):
    return gpu.render(scene, size=(48, 36)).color.tolist()


@pytest.mark.filterwarnings("ignore::renderer.RendererWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long("1", "2")
def test_a_randomly_edited_scene(gpu, seed):
    scene, random, edits = scene_to_edit(), np.random.default_rng(seed), every_edit()
    for number in random.permutation(len(edits))[:70]:
        before = copy.deepcopy(scene)
        edits[number][1](scene, random)
        try:
            build_drawlist(scene)
        except r.SceneError:
            scene = before
    scene.paths = 1
    wanted = picture(gpu, scene)
    assert picture(gpu, loaded := again(scene)) == wanted
    assert picture(gpu, r.Scene(**json.loads(json.dumps(scene.to_dict())))) == wanted
    assert again(loaded, "saved/b.json").to_dict().keys() == loaded.to_dict().keys()


def test_only_the_keys_that_were_given_are_written():
    scene = r.Scene(
        objects=[{"mesh": {"shape": "box"}, "material": {"diffuse": "tomato", "specular": 0.5}}], shading="phong"
    )
    assert r.Scene().to_dict() == {} and list(scene.to_dict()) == ["objects", "shading"]
    scene.camera.fov, scene.override = 30, {"texture": None}
    scene.save("a.json")
    assert Path("a.json").read_text().splitlines() == [
        "{",
        '  "version": 1,',
        '  "camera": {"fov": 30},',
        '  "objects": [{"mesh": {"shape": "box"}, "material": {"diffuse": "#ff6347", "specular": 0.5}}],',
        '  "shading": "phong",',
        '  "override": {"texture": null}',
        "}",
    ]


def test_large_arrays_and_pictures_lie_beside_it_once_and_move_with_it(gpu):
    mesh, random = ball(2) | {"uvs": ball(2)["positions"][:, :2]}, np.random.default_rng(0)
    paint = {
        "texture": random.integers(0, 256, (9, 9, 3), np.uint8),
        "emission_map": 3 * random.random((9, 9)),
        "emission": 0.2,
    }
    scene = r.Scene(
        objects=[{"mesh": mesh, "material": paint, "position": (x, 0, 0)} for x in (0, 2)],
        backdrop=np.ones((2, 2), np.uint8),
    )
    scene.save("here/é.json")
    shutil.move("here", "there")
    assert Path("there/é.json").stat().st_size < 1500
    assert sorted(path.suffix for path in Path("there/é-files").iterdir()) == [".npy"] * 5 + [".png"] * 2
    assert (
        picture(gpu, r.load("there/é.json", root="there"))
        == picture(gpu, scene)
        == picture(gpu, r.Scene(**scene.to_dict()))
    )
    next(Path("there/é-files").glob("faces*")).write_bytes(b"\x93NUMPY junk")
    with pytest.raises(r.SceneError, match=r"objects\[0\].mesh.faces: .*not a whole .npy"):
        r.load("there/é.json")


@pytest.mark.parametrize(
    "load", [r.load, lambda source: r.Scene(objects=[r.load_model(source, root=".")])], ids=["scene", "tree"]
)
@pytest.mark.parametrize("source", [str, lambda path: Path(path).read_bytes()], ids=["path", "bytes"])
def test_a_model_keeps_its_look_and_its_clips(gpu, load, source):
    write("rig.glb", RandomRig(1, skinned=True).file())
    scene = load(source("rig.glb"))
    at_rest, scene.time, scene.objects[0].rotation = picture(gpu, scene), 0.7, (0, 30, 0)
    assert picture(gpu, again(scene)) == picture(gpu, scene) != at_rest


def test_an_edited_tree_keeps_what_its_format_says_of_its_materials(gpu):
    Path("a.mtl").write_text("newmtl a\nKd 0.2 0.3 0.4\nKs 0.9 0.9 0.9\nillum 3\n")
    Path("a.obj").write_text("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    write("rig.glb", RandomRig(1, skinned=True).file())
    scene = r.Scene(
        objects=[r.load_model("a.obj"), r.load_model("rig.glb")], illumination="ray-tracing", background="white"
    )
    scene.time, scene.camera = 0.7, {"position": (3, 4, 12), "target": (0, 0, 0)}
    scene.objects[1].children[0].position, scene.lights[0].intensity = (0.1, 0, 0), 0.5
    with pytest.warns(r.RendererWarning, match="clips are left out"):
        assert picture(gpu, again(scene)) == picture(gpu, scene)
    with pytest.raises(r.SceneError, match="remove it"):
        r.Material(**{"$notes": {"is_linear": 3}})


def test_no_file_is_replaced_without_a_copy():
    Path("a.json").write_text("// mine\n{}")
    for exposure in (2, 2, 3):
        r.Scene(exposure=exposure).save("a.json")
    assert Path("a.json.bak").read_text() == "// mine\n{}" and r.load("a.json.2.bak").exposure == 2
    assert len(list(Path().iterdir())) == 3
    with pytest.raises(r.SceneError, match=r"ends in \.json"):
        r.Scene().save("model.obj")
