"""PLY, STL and OFF."""

import struct

import numpy as np
import pytest
from support.models import CORNER_COLORS, areas, parts, triangles, write
from support.writers import binary_stl, ply_header, text_stl

import renderer as r

POINTS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (4, 0, 0)]
XYZ = ["element vertex 5", "property short x", "property float64 y", "property uint8 z"]
FORMS = ["ascii", "binary_little_endian", "binary_big_endian"]


def ply(form, header, *records):
    """Each record is a struct format and its values."""
    if form == "ascii":
        return ply_header(form, *header) + "".join(" ".join(map(str, values)) + "\n" for _, *values in records).encode()
    return ply_header(form, *header) + b"".join(
        struct.pack("<>"["big" in form] + code, *values) for code, *values in records
    )


@pytest.mark.parametrize("form", FORMS)
def test_ply_with_any_types_mixed_faces_and_face_colours(form):
    header = [
        *XYZ,
        "element face 2",
        "property int flags",
        "property list ushort uint vertex_index",
        *(f"property uchar {c}" for c in ("red", "green", "blue")),
    ]
    content = ply(
        form,
        header,
        *(("hdB", *point) for point in POINTS),
        ("iH4I3B", 7, 4, 0, 1, 2, 3, 255, 0, 0),
        ("iH3I3B", 7, 3, 1, 4, 2, 0, 0, 255),
    )
    assert areas(triangles("a.ply", content)).tolist() == [2, 2, 2]
    mesh = parts("a.ply", content)[0].mesh
    assert mesh.colors[mesh.faces[:, 0]].tolist() == [[1, 0, 0], [1, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize("form", FORMS)
def test_ply_with_uvs_and_a_texture_for_each_face(form):
    for name in ("a.png", "b.png"):
        write(name, CORNER_COLORS)
    header = [
        "comment TextureFile a.png",
        "comment TextureFile b.png",
        *XYZ,
        "element face 2",
        "property list uchar int vertex_indices",
        "property list uchar float texcoord",
        "property int texnumber",
    ]
    faces = [("B3iB6fi", 3, 0, 1, 2, 6, *[0.25 * (n + 1)] * 6, 1 - n) for n in range(2)]
    found = parts("a.ply", ply(form, header, *(("hdB", *point) for point in POINTS), *faces))
    assert [(part.material.texture.file.name, part.mesh.uvs.mean()) for part in found] == [
        ("a.png", 0.5),
        ("b.png", 0.25),
    ]


@pytest.mark.parametrize("names", ["s t", "u v", "texture_u texture_v"])
def test_ply_point_cloud_with_normals_colours_and_uvs(names):
    keys = f"x y z nx ny nz red green blue {names}".split()
    mesh = parts(
        "a.ply",
        ply(
            "ascii",
            ["element vertex 1", *(f"property float {key}" for key in keys)],
            ("", 1, 2, 3, 0, 1, 0, 1, 0.5, 0, 0.25, 0.75),
        ),
    )[0].mesh
    assert (mesh.faces, mesh.normals.tolist(), mesh.colors.tolist(), mesh.uvs.tolist()) == (
        None,
        [[0, 1, 0]],
        [[1, 0.5, 0]],
        [[0.25, 0.75]],
    )


def test_ply_edges_strips_and_rows_that_run_across_lines():
    vertices = [("", *point) for point in POINTS]
    edges = ply(
        "ascii", [*XYZ, "element edge 1", "property int vertex1", "property int vertex2"], *vertices, ("", 1, 4)
    )
    assert parts("a.ply", edges)[0].mesh.lines.tolist() == [[1, 4]]
    strips = ply(
        "ascii",
        [*XYZ, "element tristrips 1", "property list int int vertex_indices"],
        *vertices,
        ("", 8, 0, 1, 3, 2, -1),
        ("", 1, 4, 2),
    )
    assert areas(triangles("a.ply", strips)).tolist() == [2, 2, 2]


def test_ply_rows_longer_than_the_header_says_are_read_with_a_warning():
    content = ply(
        "ascii",
        [*XYZ, "element face 2", "property list uchar int vertex_indices"],
        *(("", *p) for p in POINTS),
        ("", 3, 0, 1, 2, 9, 9),
        ("", 3, 1, 4, 2, 9, 9),
    )
    with pytest.warns(r.RendererWarning, match=r"a\.ply:15"):
        assert areas(triangles("a.ply", content)).tolist() == [2, 2]


def test_stl_with_several_solids_in_any_letter_case():
    first, second = (
        text_stl(np.eye(3) * size, np.array([[0, 1, 2]]), name) for size, name in [(1, "solid one"), (2, "two")]
    )
    found = parts("a.stl", first + second.upper())
    assert [(part.name, part.mesh.positions.max()) for part in found] == [("solid one", 1), ("TWO", 2)]


@pytest.mark.parametrize(("header", "attribute"), [(b"", 0x8000 | 31 << 10), (b"COLOR=\0\0\0\0", 31)])
def test_stl_colours(header, attribute):
    assert parts("a.stl", binary_stl(np.eye(3), np.array([[0, 1, 2]]), header, attribute))[0].mesh.colors[
        0
    ].tolist() == [1, 0, 0]


def test_off_with_comments_colours_and_counts_on_the_first_line():
    vertices = "0 0 0 255 0 0 255\n2 0 0 0 255 0 255 # green\n\n2 2 0 0 0 255 255\n0 2 0 0 0 0 255\n"
    assert parts("a.off", f"# made by hand\nCOFF\n4 1 0\n{vertices}4 0 1 2 3\n")[0].mesh.colors[1].tolist() == [
        0,
        1,
        0,
        1,
    ]
    faces, line = parts("a.off", "OFF3 2 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 1.0 0.5 0.0\n2 0 1\n")
    assert faces.mesh.colors[0].tolist() == [1, 0.5, 0, 1] and line.mesh.lines.tolist() == [[0, 1]]


@pytest.mark.parametrize(("alpha", "expected"), [("1", 1), ("0", 1), ("255", 1), ("0.5", 0.5), ("51", 0.2)])
def test_alpha_has_a_range_of_its_own(alpha, expected):
    header = [
        "element vertex 1",
        *(f"property uchar {key}" for key in ("x", "y", "z", "red", "green", "blue")),
        "property float alpha",
    ]
    files = {
        "a.ply": ply("ascii", header, ("", 0, 0, 0, 255, 0, 0, alpha)),
        "a.off": f"COFF 1 0 0\n0 0 0 255 0 0 {alpha}\n",
    }
    assert all(np.allclose(parts(*file)[0].mesh.colors, [1, 0, 0, expected]) for file in files.items())


@pytest.mark.parametrize("header", [b"ply wood", b"OFF the shelf", b"{bracket"])
def test_a_binary_stl_whatever_its_header_says(header):
    assert len(triangles("a", binary_stl(np.eye(3), np.array([[0, 1, 2]]), header))) == 1
