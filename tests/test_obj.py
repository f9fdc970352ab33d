"""OBJ and MTL."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.models import CORNER_COLORS, areas, parts, triangles, write
from support.scenes import FRONT

import renderer as r
from renderer.formats.text import parse_numbers

SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
ROOF = "v 0 0 0\nv 0 1 0\nv -1 0 -2\nv 1 0 -2\n"


def test_negative_indices_count_from_where_the_face_stands():
    corners = triangles("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\nv 0 0 5\nv 1 0 5\nv 0 1 5\nf -3 -2 -1\n")
    assert corners[..., 2].tolist() == [[0, 0, 0], [5, 5, 5]]


@pytest.mark.parametrize(
    ("outline", "area"),
    [([(0, 0), (2, 1), (4, 0), (2, 3)], 4), ([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)], 7)],
)
def test_concave_faces_keep_their_outline_and_winding(outline, area):
    for start in range(len(outline)):
        for way in (1, -1):
            points = np.roll(outline, start, axis=0)[::way]
            text = (
                "".join(f"v {x} {y} 0\n" for x, y in points) + "f " + " ".join(str(n + 1) for n in range(len(points)))
            )
            signed = areas(triangles("a.obj", text)) * way
            assert signed.min() >= 0 and signed.sum() == area


def test_corner_forms_mix_with_tabs_comments_and_continued_lines():
    text = (
        SQUARE.replace(" ", "\t")
        + "  vt .5 .25 0\nvn 0 0 1 # up\nf 1 2 3\nf\t1/1 2/1 \\\n 3/1\nf 1//1 2//1 4//1\nF 1/1/1 3// 4/1/\n"
    )
    (part,) = parts("a.obj", text)
    mesh = part.mesh
    assert mesh.uvs[mesh.faces][..., 0].tolist() == [[0, 0, 0], [0.5] * 3, [0, 0, 0], [0.5, 0, 0.5]]
    assert mesh.normals[mesh.faces][..., 2].tolist() == [[0, 0, 0], [0, 0, 0], [1, 1, 1], [1, 0, 0]]


@pytest.mark.parametrize("full", ["1", "255"])
def test_vertex_colours_show_undimmed(full):
    (part,) = parts("a.obj", f"v 0 0 0 {full} 0 0\nv 1 0 0 0 {int(full) / 2} 0\nv 0 1 0\nf 1 2 3\n")
    assert part.mesh.colors.tolist() == [[1, 0, 0], [0, 0.5, 0], [1, 1, 1]] and part.material.diffuse == (1, 1, 1)


@pytest.mark.parametrize(
    ("first", "second", "shared"), [("s 1", "", True), ("s 1", "s 2", False), ("s off", "", False)]
)
def test_smoothing_groups(first, second, shared):
    (part,) = parts("a.obj", f"{ROOF}{first}\nf 1 2 3\n{second}\nf 1 4 2\n")
    left, right = part.mesh.normals[part.mesh.faces[:, 0]]
    assert np.allclose(left, [0, 0, 1] if shared else np.array([-2, 0, 1]) / 5**0.5, atol=1e-6) and np.allclose(
        right, left * [-1, 1, 1], atol=1e-6
    )


def test_lines_points_and_bare_vertices():
    lines, points = parts("a.obj", SQUARE + "l 1 2 3\np 4\n")
    assert lines.mesh.lines.tolist() == [[0, 1], [1, 2]] and points.mesh.positions.tolist() == [[0, 1, 0]]
    assert len(parts("a.obj", SQUARE)[0].mesh.positions) == 4


def test_a_reused_material_keeps_the_files_triangle_numbers(gpu):
    write("my lib.mtl", "newmtl red one\nKd 1 0 0\n")
    write("b.mtl", "newmtl blue\nKd 0 0 1\n")
    faces = "usemtl red one\nf 1 2 3\nusemtl blue\nf 1 3 4\nusemtl red one\nf 1 4 5\n"
    write("a.obj", f"mtllib my lib.mtl b.mtl\n{SQUARE}v -1 1 0\n{faces}")
    frame = gpu.render(
        r.Scene(objects=[{"model": "a.obj"}], camera=FRONT, size=(8, 8)), outputs=["color", "face_id", "object_id"]
    )
    places = [3, 0, 0], [7, 4, 3]
    assert frame.color[places][:, :3].argmax(axis=1).tolist() == [0, 2, 0]
    assert frame.face_id[places].tolist() == [0, 1, 2] and frame.object_id.max() == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("v 0 0 0\nv 1x5 0 0\n", "a.obj:2.*1x5"),
        ("v 0 0 0\nv 1 0\nv 1 1 1\n", "a.obj:2.*too few"),
        (SQUARE + "f 0 1 2\n", "a.obj:5.*index 0"),
        (SQUARE + "f 1 2 -5\n", "a.obj:5.*index -5"),
        ("# empty\n", "no faces"),
    ],
)
def test_errors_name_their_line(text, words):
    with pytest.raises(r.SceneError, match=words):
        parts("a.obj", text)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("curv 0 1 1 2", "curv"),
        ("mtllib gone.mtl", "gone.mtl"),
        ("usemtl ghost", "ghost"),
        ("f 1 2", "fewer than three"),
    ],
)
def test_what_is_left_out_is_said(extra, words):
    with pytest.warns(r.RendererWarning, match=words):
        assert len(triangles("a.obj", f"{SQUARE}{extra}\nf 1 2 3\n")) == 1


def material(statements, head=""):
    write("a.mtl", f"{head}newmtl m\n{statements}\n")
    return parts("a.obj", f"mtllib a.mtl\nusemtl m\n{SQUARE}f 1 2 3\n")[0].material


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        (
            "Ka .1 .2 .3\nKd .4\nKs .5 .5 .6\nKe 0 0 1\nNs 9",
            {
                "ambient": (0.1, 0.2, 0.3),
                "diffuse": (0.4,) * 3,
                "specular": (0.5, 0.5, 0.6),
                "emission": (0, 0, 1),
                "shininess": 9,
            },
        ),
        ("Ke 8 4 0", {"emission": (1, 0.5, 0), "emission_strength": 8}),
        ("d 0.75\nTr 0.5", {"opacity": 0.75}),
        ("Tr 0.25", {"opacity": 0.75}),
        ("Tr 1", {"opacity": 1}),
        ("Ks 1 1 1\nNs 0", {"specular": (0, 0, 0)}),
        ("Ks 1 1 1\nillum 1", {"specular": (0, 0, 0), "unlit": False}),
        ("illum 0", {"unlit": True}),
        ("map_Kd t.png", {"diffuse": (1, 1, 1)}),
        ("Kd 0 0 0\nmap_Kd t.png", {"diffuse": (1, 1, 1)}),
        ("map_Kd t.png\nmap_Ka t.png", {"ambient_map": None}),
        ("bump -bm 3 grey.png", {"bump_height": 0.06, "normal_map": None}),
        ("map_Bump normals.png -bm 0.5", {"normal_scale": 0.5, "bump_map": None}),
    ],
)
def test_material_statements(statements, expected):
    write("t.png", CORNER_COLORS)
    write("grey.png", np.full((2, 2, 3), 200, np.uint8))
    write("normals.png", np.full((2, 2, 3), [140, 120, 254], np.uint8))
    found = material(statements)
    assert {key: getattr(found, key) for key in expected} == expected


def test_blenders_white_ambient_follows_the_diffuse_colour():
    assert material("Ka 1 1 1", "# Blender 4.2 MTL File\n").ambient is None
    assert material("Ka 1 1 1").ambient == (1, 1, 1)


@pytest.mark.parametrize("keyword", ["Kd", "Ka", "Ks", "Ke", "Ns", "d"])
def test_options_come_before_a_name_with_spaces(keyword):
    write("my map 2.png", CORNER_COLORS)
    found = material(f"map_{keyword} -s 2 3 1 -o 0.5 -clamp on my map 2.png")
    key = {
        "Kd": "texture",
        "Ka": "ambient_map",
        "Ks": "specular_map",
        "Ke": "emission_map",
        "Ns": "shininess_map",
        "d": "opacity_map",
    }[keyword]
    texture = getattr(found, key)
    assert (texture.file.name, texture.scale, texture.offset, texture.wrap) == (
        "my map 2.png",
        (2, 3),
        (0.5, 0),
        "clamp",
    )


@pytest.mark.parametrize(
    "written",
    ["Maps\\WOOD.PNG", "C:\\Users\\artist\\maps\\wood.png", "/home/artist/scene/maps/wood.png", '"maps/wood.png"'],
)
def test_the_exporters_paths_are_found_beside_the_model(written):
    write("maps/wood.png", CORNER_COLORS)
    assert material(f"map_Kd {written}").texture.file.parts[-2:] == ("maps", "wood.png")


def test_a_textures_alpha_counts_once_when_it_is_also_the_opacity_map():
    write("leaf.png", np.full((2, 2, 4), 128, np.uint8))
    assert material("map_Kd leaf.png\nmap_d leaf.png").opacity_map is None
    assert material("map_d leaf.png").opacity_map.image.tolist() == [[[128]] * 2] * 2


def test_names_may_hold_a_hash_and_still_have_comments():
    write("t #1.png", CORNER_COLORS)
    write(
        "a.mtl",
        "newmtl Material #25\nKd 1 0 0 # red\nnewmtl Material #26\nmap_Kd t #1.png\nnewmtl plain # note\nKd 0 0 1\n",
    )
    faces = "".join(f"usemtl {name}\nf 1 2 3\n" for name in ("Material #25", "Material #26", "plain # another"))
    red, textured, blue = (part.material for part in parts("a.obj", f"mtllib a.mtl # ours\n{SQUARE}{faces}"))
    assert (red.diffuse, textured.texture.file.name, blue.diffuse) == ((1, 0, 0), "t #1.png", (0, 0, 1))


def test_nan_as_windows_prints_it():
    with pytest.warns(r.RendererWarning, match="NaN"):
        assert len(triangles("a.obj", SQUARE + "v 5 5 -1.#IND00\nf 1 2 3\nf 1 2 5\n")) == 1


def test_what_would_be_invisible_is_said():
    write("t.png", np.full((2, 2, 4), [9, 9, 9, 0], np.uint8))
    with pytest.warns(r.RendererWarning, match="alpha is 0"):
        assert material("map_Kd t.png").texture.image.shape == (2, 2, 3)
    with pytest.warns(r.RendererWarning, match="invisible"):
        material("d 0")


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.from_regex(r"-?[0-9]{0,17}\.[0-9]{1,17}|[-.0-9]{1,5}", fullmatch=True), min_size=1, max_size=3))
@example(["1.2.3", "45"])
@example(["-.", "5.0"])
@example([".-5"])
@example(["1.5-"])
def test_decimals_are_read_exactly_as_python_reads_them(words):
    def read():
        return parse_numbers(" ".join(words).encode() + b"\n", len(words), "a.obj", np.array([1])).tolist()

    try:
        expected = list(map(float, words))
    except ValueError:
        with pytest.raises(r.SceneError, match="expected a number"):
            read()
    else:
        assert read() == expected
