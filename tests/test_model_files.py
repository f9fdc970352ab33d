"""What holds for every model format."""

import os
import struct
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import trimesh
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.models import CORNER_COLORS, only_part, parts, triangles, write
from support.pictures import cap_memory, cli
from support.scenes import FRONT, quad
from support.writers import WRITERS, Gltf, ply_header, rows

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.errors import collect_warnings
from renderer.scene.settings import apply_settings

seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


def random_mesh(seed, count=12):
    random = np.random.default_rng(seed)
    positions = (random.normal(size=(count, 3)) * 10.0 ** random.integers(-6, 7)).astype(np.float32)
    return positions, random.integers(0, count, (random.integers(1, 2 * count), 3))


@pytest.mark.parametrize("name", WRITERS)
@settings(seeded, max_examples=20)
@given(seed=st.integers(0, 2**32), count=st.integers(3, 60))
def test_a_mesh_reads_back_the_same(name, seed, count):
    positions, faces = random_mesh(seed, count)
    assert np.array_equal(triangles(name, WRITERS[name](positions, faces)), positions[faces])


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_of_many_chunks_reads_back_the_same(name):
    positions, faces = random_mesh(5, 12_000)
    assert np.array_equal(triangles(name, WRITERS[name](positions, faces)), positions[faces])


@pytest.mark.parametrize("name", WRITERS)
@settings(seeded, max_examples=120)
@given(data=st.data())
def test_a_damaged_file_gives_an_error_or_a_mesh(name, data):
    content = bytearray(WRITERS[name](*random_mesh(1, 5)))
    for _ in range(data.draw(st.integers(0, 4))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.sampled_from(b'0179-./e \n#"{[,\0\xff\x80'))
    with collect_warnings(), suppress(r.SceneError):
        cut = data.draw(st.none() | st.integers(0, len(content)))
        assert build_drawlist(r.load(write(name, bytes(content[:cut])))).view.size == (800, 600)


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_off_file_says_so(name):
    content = WRITERS[name](*random_mesh(1))
    end = content.rindex(b" ") if name in ("a.obj", "a.off", "text.ply") else len(content) - 30
    with pytest.raises(r.SceneError, match=f"{name}.*cut off"):
        r.load(write(name, content[:end]))


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("misnomer", ["model", "model.obj", "model.stl", "model.json"])
def test_the_content_decides_the_format(name, misnomer):
    positions, faces = random_mesh(2)
    assert np.array_equal(triangles(misnomer, WRITERS[name](positions, faces)), positions[faces])


@pytest.mark.parametrize("name", ["a.obj", "a.off", "text.ply", "text.stl", "a.gltf"])
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")]
)
def test_text_in_any_encoding_and_line_end(name, encoding, end):
    positions, faces = random_mesh(3)
    text = WRITERS[name](positions, faces).decode().replace("\n", end)
    assert np.array_equal(triangles(name, text.encode(encoding)), positions[faces])


@pytest.mark.parametrize("name", [name for name in WRITERS if "stl" not in name])
def test_an_index_out_of_range_is_named(name):
    with pytest.raises(r.SceneError, match=f"{name}.*(99|100) is out of range"):
        r.load(write(name, WRITERS[name](np.eye(3), np.array([[0, 1, 99]]))))


@pytest.mark.parametrize("name", WRITERS)
def test_nan_positions_are_reported_and_the_rest_is_kept(name):
    content = WRITERS[name](np.array([*np.eye(3), [np.nan, 0, 0]]), np.array([[0, 1, 3], [0, 1, 2]]))
    with pytest.warns(r.RendererWarning, match="NaN"):
        assert np.array_equal(triangles(name, content), [np.eye(3)])


def huge_accessor(**keys):
    model = Gltf().mesh(np.eye(3))
    model.json["accessors"][0] = {"componentType": 5126, "type": "VEC3", "count": 2_000_000_000, **keys}
    return model.binary()


LIES = {
    "a.off": b"OFF\n2000000000 2000000000 0\n0 0 0\n",
    "a.ply": ply_header("binary_little_endian", "element vertex 2000000000", "property float x") + bytes(40),
    "list.ply": ply_header("binary_little_endian", "element face 1", "property list uint int vertex_indices")
    + b"\xff" * 40,
    "a.stl": bytes(80) + struct.pack("<I", 2_000_000_000) + bytes(100),
    "view.glb": huge_accessor(bufferView=0),
    "zeros.glb": huge_accessor(),
}


def test_false_counts_are_refused_within_a_memory_cap():

    errors = cli("check", *(write(*lie) for lie in LIES.items()), status=2, preexec_fn=cap_memory).stderr.splitlines()
    assert [line.split(":")[0] for line in errors] == list(LIES) and not any("memory" in line for line in errors)


def test_a_model_over_the_size_limit_is_refused_unread():
    with Path("big.obj").open("wb") as file:
        file.truncate((2 << 30) + 1)
    with pytest.raises(r.SceneError, match=r"big\.obj.*2 GiB"):
        r.load("big.obj")


TEXTURED_OBJ = (
    "mtllib a.mtl\nusemtl m\n" + rows(quad()["positions"], "v ") + rows(quad()["uvs"], "vt ") + "f 1/1 2/2 3/3 4/4\n"
)


def textured(kind, texture):
    positions, uvs = np.array(quad()["positions"]), np.array(quad()["uvs"])
    if kind == "obj":
        write("in/a.mtl", f"newmtl m\nmap_Kd {texture}\n")
        return write("in/a.obj", TEXTURED_OBJ)
    if kind == "ply":
        vertex = ["element vertex 4", *(f"property float {key}" for key in "xyzst")]
        header = ply_header(
            "ascii",
            f"comment TextureFile {texture}",
            *vertex,
            "element face 1",
            "property list uchar int vertex_indices",
        )
        return write("in/a.ply", header + (rows(np.hstack([positions, uvs])) + "4 0 1 2 3\n").encode())
    material = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}
    model = Gltf(materials=[material], textures=[{"source": 0}], images=[{"uri": texture.replace(" ", "%20")}])
    return write(
        "in/a.gltf", model.mesh(positions, quad()["faces"], {"TEXCOORD_0": uvs * [1, -1] + [0, 1]}, material=0).text()
    )


@pytest.mark.parametrize("kind", ["obj", "ply", "gltf"])
def test_one_texture_shows_the_same_corners_through_every_format(draw, kind):
    write("in/four é.png", CORNER_COLORS.repeat(8, axis=0).repeat(8, axis=1))
    picture = draw(
        objects=[{"model": textured(kind, "four é.png")}],
        camera=FRONT,
        size=(32, 32),
        override={"texture_mode": "replace"},
    )
    assert (picture[8::16, 8::16] == CORNER_COLORS).all()


@pytest.mark.parametrize("kind", ["obj", "ply", "gltf"])
@pytest.mark.parametrize(
    ("texture", "words"),
    [
        ("gone.png", "not found"),
        ("pipe", "not a regular file"),
        ("/dev/zero", "not a regular file"),
        ("bad.png", "not a picture"),
    ],
)
def test_a_texture_that_cannot_be_read_is_a_warning(kind, texture, words):
    write("in/bad.png", "not a picture")
    os.mkfifo("in/pipe")
    with pytest.warns(r.RendererWarning, match=f"{texture}.*{words}"):
        assert only_part(textured(kind, texture)).mesh.faces.shape == (2, 3)


@pytest.mark.parametrize("kind", ["obj", "ply", "gltf"])
@pytest.mark.parametrize("way", ["dots", "absolute", "link", "linked folder"])
def test_the_root_holds(kind, way, tmp_path):
    write("outside.png", CORNER_COLORS)
    Path("in").mkdir()
    Path("in/link.png").symlink_to(tmp_path / "outside.png")
    Path("in/up").symlink_to(tmp_path)
    texture = {
        "dots": "../outside.png",
        "absolute": f"{tmp_path}/outside.png",
        "link": "link.png",
        "linked folder": "up/outside.png",
    }[way]
    model = textured(kind, texture)
    assert only_part(model).material.texture is not None
    with pytest.warns(r.RendererWarning, match="outside the root"):
        material = only_part(model, root="in").material
    assert material is None or material.texture is None


def test_files_that_trimesh_writes(tmp_path):
    source = trimesh.creation.torus(1, 0.3)
    for kind in ("obj", "off", "ply", "stl", "glb"):
        content = source.export(file_type=kind)
        assert np.allclose(triangles(f"a.{kind}", content), source.triangles, atol=1e-6)


def test_from_trimesh_keeps_normals_uvs_and_colours():
    positions, faces, normals = quad()["positions"], quad()["faces"], [[0, 0.6, 0.8]] * 4
    visual = trimesh.visual.TextureVisuals(uv=quad()["uvs"])
    mesh = r.Mesh.from_trimesh(trimesh.Trimesh(positions, faces, vertex_normals=normals, visual=visual, process=False))
    assert np.allclose(mesh.normals, normals) and np.array_equal(mesh.uvs, quad()["uvs"]) and mesh.colors is None
    colors = CORNER_COLORS.reshape(4, 3)
    painted = r.Mesh.from_trimesh(trimesh.Trimesh(positions, faces, vertex_colors=colors, process=False))
    assert np.array_equal(painted.colors[:, :3] * 255, colors) and painted.normals is None
    by_face = r.Mesh.from_trimesh(trimesh.Trimesh(positions, faces, face_colors=colors[:2]))
    assert np.array_equal(by_face.colors[by_face.faces][:, :, :3] * 255, colors[:2, None].repeat(3, axis=1))
    assert r.Mesh.from_trimesh(trimesh.PointCloud(positions, colors)).faces is None


def test_an_unknown_kind_of_file_names_the_known_ones():
    with pytest.raises(r.SceneError, match=r"a\.blend.*glTF, OBJ"):
        parts("a.blend", b"BLENDER-v300\0")


def test_overrides_change_one_material_of_a_model_and_keep_its_other_keys(draw):
    write("a.mtl", "newmtl Paint.001\nKd 1 0 0\nillum 0\nnewmtl b\nKd 0 1 0\nillum 0\n")
    faces = "usemtl Paint.001\nf 1 2 3\nusemtl b\nf 1 3 4\n"
    model = write("a.obj", "mtllib a.mtl\n" + rows(quad()["positions"], "v ") + faces)
    scene = r.Scene(objects=[{"model": model}], camera=FRONT, size=(32, 32))

    def colors():
        return draw(scene)[[24, 8], [24, 8]].tolist()

    apply_settings(scene, [("objects.0.overrides.Paint.001.diffuse", "blue")])
    assert colors() == [[0, 0, 255], [0, 255, 0]]
    scene.objects[0].overrides["1"] = r.Material(diffuse="white")
    scene.objects[0].overrides["Paint.001"].diffuse = "yellow"
    assert colors() == [[255, 255, 0], [255, 255, 255]]
    scene.save("saved.json")
    assert (draw(r.load("saved.json")) == draw(scene)).all()
    scene.objects[0].overrides = {"Paint": {}}
    with pytest.raises(r.SceneError, match=r'no material "Paint".*Paint\.001'):
        draw(scene)
