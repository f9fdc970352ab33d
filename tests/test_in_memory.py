"""Models from bytes, from open files and from trimesh."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from support.pictures import same
from support.scenes import FRONT

import renderer as r

PICTURE = Image.fromarray(np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]], np.uint8)).resize(
    (16, 16), 0
)


def textured(material):
    box = trimesh.creation.box().subdivide()
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertices[:, :2] * 0.9 + 0.5, material=material)
    return box


def physical():
    box = textured(
        trimesh.visual.material.PBRMaterial(
            baseColorTexture=PICTURE, baseColorFactor=[200, 255, 128, 255], metallicFactor=0.2, roughnessFactor=0.4
        )
    )
    scene = trimesh.Scene(box)
    scene.add_geometry(box.copy(), transform=trimesh.transformations.rotation_matrix(0.6, [0, 1, 0], [2, 0, 0]))
    return scene


@pytest.mark.parametrize("kind", ["glb", "stl", "ply", "off", "obj"])
def test_bytes_and_open_files_give_the_files_picture(gpu, kind):
    (physical() if kind == "glb" else trimesh.creation.torus(1, 0.4)).export(f"a.{kind}")
    data, wanted = Path(f"a.{kind}").read_bytes(), gpu.render(r.load(f"a.{kind}"), size=(60, 40)).color
    with Path(f"a.{kind}").open("rb") as file:
        scenes = [
            r.load(data),
            r.load(io.BytesIO(data)),
            r.load(file),
            r.Scene(objects=[r.load_model(bytearray(data))]),
        ]
    scenes.append(pickle.loads(pickle.dumps(scenes[0])))
    assert all(same(wanted, gpu.render(scene, size=(60, 40)).color, 1) for scene in scenes)


def test_bytes_find_other_files_only_in_the_root(gpu):
    Path("a.mtl").write_text("newmtl a\nKd 1 0 0\n")
    data = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    with pytest.warns(r.RendererWarning, match="a.mtl: cannot be found from bytes; give root="):
        assert r.load_model(data).material is None
    assert r.load_model(data, root=".").material.diffuse == (1, 0, 0)
    assert r.load(b'{"objects": [{"mesh": {"shape": "box"}}]}').objects[0].mesh.shape == "box"


@pytest.mark.parametrize(
    ("source", "message"),
    [(b"", "<bytes>: "), (b"\0junk", "not a kind of model"), (io.StringIO("v"), '"rb"'), (3, "not 3")],
)
def test_what_is_no_model_is_refused(source, message):
    with pytest.raises(r.SceneError, match=message):
        r.load(source)


def test_a_trimesh_scene_looks_as_its_export_does(gpu):
    pictures = [
        gpu.render(r.load(each), size=(90, 60)).color for each in (physical(), physical().export(file_type="glb"))
    ]
    assert same(*pictures)


def test_trimeshs_other_materials_and_colours_come_along(gpu):
    def seen(source):
        scene = r.Scene(
            objects=[r.load_model(source)], camera=FRONT | {"height": 1}, size=(20, 20), lights=[], ambient=1
        )
        return gpu.render(scene).color[..., :3]

    simple = trimesh.visual.material.SimpleMaterial
    assert seen(textured(simple(image=PICTURE)))[[4, 15], [4, 15]].tolist() == [[255, 0, 0], [255, 255, 0]]
    assert r.load_model(textured(simple(specular=[255] * 3, glossiness=0))).material.specular == (0, 0, 0)
    both = textured(trimesh.visual.material.MultiMaterial([simple(diffuse=[9, 99, 199]), simple(diffuse=[50, 0, 0])]))
    both.visual.face_materials = (both.triangles_center[:, 0] > 0).astype(int)
    assert seen(both)[10, [4, 15]].tolist() == [[9, 99, 199], [50, 0, 0]]
    assert seen(trimesh.PointCloud([[0, 0, 0]], colors=[[255, 128, 64]]))[10, 10].tolist() == [255, 128, 64]
    line = r.load_model(trimesh.load_path(np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0.0]])))
    assert len(line.mesh.lines) == 2
