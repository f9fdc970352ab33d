"""Files as exporters really write them."""

import re

import numpy as np
import pytest
from support import writers
from support.models import CORNER_COLORS, only_part, parts, triangles, write
from support.scenes import FRONT

import renderer as r

CORNERS, FACES = (
    np.array([[-0.5, 0.25, 0], [1.5, 0, 2.5e-7], [0, 1.75, 0], [2, 2, 0]]),
    np.array([[0, 1, 2], [1, 3, 2]]),
)
TEXT_FORMATS = ["a.obj", "a.off", "text.ply", "text.stl"]
SQUARE = b"v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"


@pytest.mark.parametrize("name", TEXT_FORMATS)
def test_decimal_commas_are_read_with_a_warning(name):
    content = re.sub(rb"(?<!ascii 1)\.", b",", writers.WRITERS[name](CORNERS, FACES))
    with pytest.warns(r.RendererWarning, match="decimal commas"):
        assert np.allclose(triangles(name, content), CORNERS[FACES])


def test_decimal_commas_in_a_material_library():
    write("a.mtl", "newmtl m\nKd 0,5 0,25 1\nmap_Kd -s 2,5 1 1,2.png\n")
    write("1,2.png", CORNER_COLORS)
    with pytest.warns(r.RendererWarning, match="decimal commas"):
        material = only_part(write("a.obj", b"mtllib a.mtl\nusemtl m\n" + SQUARE)).material
    assert material.diffuse == (0.5, 0.25, 1) and material.texture.scale == (2.5, 1)


def test_commas_between_numbers_are_not_taken_for_decimals():
    with pytest.raises(r.SceneError, match=r"a.obj:1: .*put spaces"):
        parts("a.obj", "v 1,2,3\n")


@pytest.mark.parametrize("name", TEXT_FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_indents_of_no_break_spaces(name, encoding):
    lines = writers.WRITERS[name](CORNERS, FACES).decode().splitlines(keepends=True)
    assert np.allclose(triangles(name, "".join("\xa0 \xa0" + line for line in lines).encode(encoding)), CORNERS[FACES])


@pytest.mark.parametrize(
    "faces", ["3 0 1\n2\n3\n1\n3 2\n", "3 0 1 2 3 1 3 2\n", "3 0\n1 2 255 0 0\n3 1 3\n2 0 255 0\n"]
)
def test_off_faces_need_not_keep_to_lines(faces):
    assert np.allclose(triangles("a.off", f"OFF\n4 2 0\n{writers.rows(CORNERS)}{faces}"), CORNERS[FACES])


def test_a_librarys_only_material_needs_no_usemtl():
    write("a.mtl", "newmtl m\nKd 1 0 0\n")
    assert only_part(write("a.obj", b"mtllib a.mtl\n" + SQUARE)).material.diffuse == (1, 0, 0)
    write("a.mtl", "newmtl m\nKd 1 0 0\nnewmtl n\nKd 0 1 0\n")
    with pytest.warns(r.RendererWarning, match='no "usemtl"'):
        assert only_part("a.obj").material is None


def test_a_texture_exported_by_trimesh_keeps_its_colours(draw):
    import trimesh
    from PIL import Image

    mesh = trimesh.load(write("plain.obj", SQUARE))
    mesh.visual = trimesh.visual.TextureVisuals(uv=(mesh.vertices[:, :2] + 1) / 2, image=Image.fromarray(CORNER_COLORS))
    mesh.visual.material = trimesh.visual.material.SimpleMaterial(image=Image.fromarray(CORNER_COLORS))
    mesh.export("a.obj")
    sun = {"type": "directional", "direction": (0, 0, -1)}
    picture = draw(objects=[{"model": "a.obj"}], size=(2, 2), camera=FRONT, lights=[sun], ambient=0)
    assert np.abs(picture - CORNER_COLORS).max() <= 1


# The second bytes of 表 and 功 are backslashes, and that of あ is a no-break space.
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("木纹", "gbk"),
        ("表あ面", "cp932"),
        ("功能", "big5"),
        ("나무", "cp949"),
        ("Дерево", "cp1251"),
        ("dřevo", "cp1250"),
    ],
)
@pytest.mark.parametrize("library_encoding", [None, "utf-8"])
def test_names_in_old_code_pages_find_their_files(name, encoding, library_encoding):
    write(f"{name}/{name}.png", CORNER_COLORS)
    write(f"{name}.mtl", f"newmtl {name}\nmap_Kd C:\\{name}\\{name}.png\n".encode(library_encoding or encoding))
    material = only_part(write("a.obj", f"mtllib {name}.mtl\nusemtl {name}\n".encode(encoding) + SQUARE)).material
    assert material.texture.file.name == f"{name}.png"


def test_a_scene_file_in_an_old_code_page_finds_its_files_or_names_its_encoding():
    for name in ("木", "表"):
        write(f"{name}.obj", SQUARE)
    assert r.load(write("a.json", '{"objects": [{"model": "木.obj"}]}'.encode("cp932"))).objects[0].model.stem == "木"
    with pytest.raises(r.SceneError, match=r"a.json:2: .*Shift-JIS; save it as UTF-8"):
        r.load(write("a.json", '{"objects":\n[{"model": "表.obj"}]}'.encode("cp932")))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.gltf", '{"asset": {}, "nodes": {"a": {}}, "meshes": {}}', "this is glTF 1.0"),
        ("a.gltf", '{"nodes": {"a": {}}, "meshes": {}}', "this is glTF 1.0"),
        ("a.json", '{"asset": {"version": "1.0"}, "nodes": {"a": {}}}', "this is glTF 1.0"),
        ("a.gltf", '{"asset": {"version": "2.1", "minVersion": "2.1"}}', "minVersion is 2.1"),
        ("a.gltf", writers.Gltf(nodes=[], scenes=[]).mesh(CORNERS, FACES).text(), "no node in it places any"),
        ("a.stl", "solid a\nendsolid a\n", "holds no facets"),
        ("a.stl", b"solid".ljust(80) + bytes(4), "holds no faces"),
    ],
)
def test_a_file_with_nothing_to_draw_gives_the_true_cause(name, content, cause):
    with pytest.raises(r.SceneError, match=cause):
        r.load(write(name, content))
