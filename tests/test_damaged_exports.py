"""Damaged and swelling files of the formats that are packed or that native libraries read."""

import ctypes
import gzip
import re
import time
from pathlib import Path

import numpy as np
import pytest
from support.exports import EXPORTS, collada, ktx2, threemf_mesh, threemf_part, zipped
from support.models import CORNER_COLORS, parts, write
from support.pictures import cap_memory, cli

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.errors import collect_warnings
from renderer.formats import isolation
from renderer.formats.files import Files
from renderer.formats.images.reading import open_image

MESH = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3.0]]), np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
STANDARD = isolation.Library("ctypes", "none")


def damaged(content, random):
    content = bytearray(content)
    for place in random.integers(0, len(content), random.integers(1, 4)):
        content[place] = random.choice(list(b'0179-./e \n#"{[,\0\xff\x80'))
    return bytes(content[: random.integers(len(content)) if random.random() < 0.2 else None])


@pytest.mark.parametrize("name", [*EXPORTS, "inside.3mf"])
@pytest.mark.long("a.usdz", "a.dae", "a.usda")
def test_a_damaged_file_gives_a_named_error_or_a_mesh(name):
    random, xml = np.random.default_rng(1), threemf_part(f'<object id="1">{threemf_mesh(*MESH)}</object>').encode()
    for _ in range(8 if name.endswith(("usda", "usdc", "step")) else 20):
        if name == "inside.3mf":  # or the zip's checksum would catch it all
            write(name, zipped({"3D/3dmodel.model": damaged(xml, random)}))
        else:
            write(name, damaged(EXPORTS[name](*MESH), random))
        try:
            with collect_warnings():
                assert build_drawlist(r.load(name)).view.size == (800, 600)
        except r.SceneError as error:
            assert name in str(error)


@pytest.mark.parametrize("name", EXPORTS)
def test_a_cut_off_file_is_refused(name):
    content = EXPORTS[name](*MESH)
    with pytest.raises(r.SceneError, match=name):
        r.load(write(name, content[: len(content) * 2 // 3]))


@pytest.mark.parametrize("basis", [True, False])
def test_a_damaged_ktx2_gives_a_named_error_or_a_picture(basis):
    random = np.random.default_rng(2)
    for _ in range(15):
        write("t.ktx2", damaged(ktx2(CORNER_COLORS, basis=basis), random))
        try:
            assert open_image(Path("t.ktx2").absolute(), Files()).array.ndim == 3
        except r.SceneError as error:
            assert "t.ktx2" in str(error)


def hang(_data):
    isolation.allow_for(-int((isolation._SECONDS - 0.3) / isolation._SECONDS_A_BYTE))
    time.sleep(60)


def crash(_data):
    ctypes.string_at(0)


@pytest.mark.parametrize("fault", [crash, hang])
def test_a_library_that_crashes_or_hangs_gives_an_error_and_the_next_file_is_read(fault):
    with pytest.raises(r.SceneError, match=r"ctypes .* while it read this toy"):
        isolation.isolated(STANDARD, "toy", fault, b"")
    assert isolation.isolated(STANDARD, "toy", bytes.upper, b"a") == b"A"


def test_what_swells_is_refused_within_a_memory_cap():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    doctype, zeros = f'?><!DOCTYPE a [<!ENTITY e0 "ha">{entities}]>', bytes(100 << 20)
    tower = "".join(
        f'<object id="{n + 1}"><components>{f"""<component objectid="{n}"/>""" * 10}</components></object>'
        for n in range(1, 12)
    )
    files = {
        "a.obj.gz": gzip.compress(zeros, 6) * 40,
        "a.zip": zipped({"a.obj": zeros}),
        "nested.zip": zipped({"a.obj": zipped({"b.obj": b"v 0 0 0"})}),
        "a.3mf": zipped({"3D/3dmodel.model": threemf_part("&e10;").replace("?>", doctype)}),
        "tower.3mf": zipped(
            {
                "3D/3dmodel.model": threemf_part(
                    f'<object id="1">{threemf_mesh(*MESH)}</object>{tower}', '<item objectid="12"/>'
                )
            }
        ),
        "a.dae": collada(*MESH).replace(b"?>", doctype.encode()).replace(b"Z_UP", b"&e10;"),
    }

    errors = cli(
        "check", *(write(*each) for each in files.items()), status=2, preexec_fn=cap_memory
    ).stderr.splitlines()
    for line, name in zip(errors, files, strict=True):
        assert line.startswith(name) and re.search("limit|another archive", line)


@pytest.mark.parametrize("name", ["../t.png", "../../t.png", "{here}/t.png"])
def test_names_in_a_zip_never_leave_it(name):
    write("t.png", CORNER_COLORS)
    files = {"a.dae": collada(*MESH, None, name.format(here=Path.cwd())), "../escaped.txt": b""}
    with pytest.warns(r.RendererWarning, match="is not in a.zip"):
        assert parts("a.zip", zipped(files))[0].material.texture is None
    assert sorted(path.name for path in Path().iterdir()) == ["a.zip", "t.png"]


def test_a_cut_zip_fails_its_batch():
    write("in/a.zip", content := EXPORTS["a.zip"](*MESH))
    write("in/b.zip", content[:-30])
    assert "b.zip: is damaged" in cli("check", "in", status=2).stderr
