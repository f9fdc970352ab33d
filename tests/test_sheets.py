"""Contact sheets, titles and labels."""

from pathlib import Path

import pytest
import trimesh
from support.models import write
from support.pictures import cli, read

import renderer as r
from renderer.tools import fonts

BOX = {"objects": [{"mesh": {"shape": "box"}}], "size": (120, 20)}


def labelled(gpu, label, **more):
    return r.sheet(r.Scene(**BOX), {"exposure": [1]}, labels=[label], renderer=gpu, **more).color


@pytest.fixture
def no_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "_FONT_FOLDERS", ())
    fonts.font_file_for.cache_clear()


def test_greek_and_accents_need_no_installed_font(gpu, no_fonts):
    pictures = [
        labelled(gpu, label).tobytes() for label in ("α = 1", "β = 1", "é = 1", "è = 1", "e = 1", "Ж = 1", "? = 1")
    ]
    assert len(set(pictures)) == 7 and labelled(gpu, "e\u0301 = 1").tobytes() == pictures[2]
    with pytest.warns(r.RendererWarning, match='"光" shows as boxes'):
        labelled(gpu, "α 光")


def test_labels_are_plain_text_and_never_overflow(gpu):
    assert labelled(gpu, "$x^2$ {name} <b>").tobytes() != labelled(gpu, "x2").tobytes()
    long = labelled(gpu, "word\n" * 300)
    assert long[:24, :, 0].min() < 128 and long[:24, :4].min() == 255
    assert len(labelled(gpu, "a", title="Lambert")) > len(long)


def test_a_grid_takes_labels_for_its_columns_and_rows_or_for_its_cells(gpu):
    def grid(labels):
        return r.sheet(r.Scene(**BOX), {"exposure": [1, 2, 3], "ambient": [0, 1]}, labels=labels, renderer=gpu).color

    plain, columns, both = grid(None), grid(list("abc")), grid([list("abc"), list("de")])
    assert (plain[24:] == columns[24:]).all() and (both[:24] == columns[:24]).all() and (both != columns).any()
    assert len(grid(list("abcdef"))) > len(plain)
    with pytest.raises(r.SceneError, match="2 were given; give 6, one for each cell, or 3"):
        grid(list("ab"))


def test_a_folder_makes_a_contact_sheet_and_a_bad_file_fails_alone(gpu):
    Path("in").mkdir()
    for name, mesh in [("a.stl", trimesh.creation.box()), ("c.ply", trimesh.creation.cone(1, 2))]:
        mesh.export(f"in/{name}")
    write("in/b.obj", "v 0 0 0\nf 1 2 3\n")
    run = cli("sheet", "in", "--size", "80x60", "--title", "Modèles", "--labels", 'α, "b, c",d', status=1)
    assert "a cell is left empty: in/b.obj" in run.stderr
    page = read("in-sheet.png")
    for name, (x, y) in [("a.stl", (4, 40)), ("c.ply", (4, 124))]:
        assert (page[y : y + 60, x : x + 80] == gpu.render(r.load(f"in/{name}"), size=(80, 60)).color).all()
    assert page[40:100, 88:168].min() == 255
    rows = r.sheet(
        ["in/a.stl", trimesh.creation.box()], {"shading": ["flat", "phong", "gouraud"]}, size=(80, 60), renderer=gpu
    )
    assert rows.color.shape[:2] == (24 + 2 * 64, 24 + 3 * 84)
    with pytest.raises(r.SceneError, match="nope"):
        r.sheet(["in/a.stl", "in/c.ply"], {"shading": ["flat", "nope"]}, renderer=gpu)
