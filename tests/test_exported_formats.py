"""3MF, FBX, COLLADA, 3DS, USD, STEP and compressed glTF: what they become."""

import json
import pickle
import re
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support.exports import EXPORTS, ktx2, png, threemf_mesh, threemf_part, usda, zipped
from support.models import CORNER_COLORS, only_part, parts, triangles, walk, write
from support.pictures import cli
from support.scenes import FRONT, quad
from support.writers import Gltf

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.scene.objects import with_descendants

TETRAHEDRON = (
    np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3.0]]),
    np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]),
)
PICTURE = CORNER_COLORS.repeat(8, axis=0).repeat(8, axis=1)
SQUARE = quad()["positions"], quad()["faces"], quad()["uvs"]
ORANGE = pytest.approx((1, 0.5, 0), abs=0.003)


def outline(corners):
    """The same whatever the order of the triangles, and whichever corner starts each; but not if one is turned over."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return sorted(np.hstack([corners.sum(axis=1), normals]).astype(float).round(3).tolist())


def seen(draw, name):
    picture = draw(objects=[{"model": name}], camera=FRONT, size=(32, 32), override={"texture_mode": "replace"})
    return picture[8::16, 8::16]


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("is_named", [True, False])
def test_a_mesh_reads_back_upright(name, is_named):
    positions, faces = TETRAHEDRON
    assert outline(triangles(name if is_named else "model", EXPORTS[name](*TETRAHEDRON))) == outline(positions[faces])


@pytest.mark.parametrize("name", EXPORTS)
def test_a_model_comes_from_bytes_and_survives_pickling(name, draw):
    write(name, content := EXPORTS[name](*TETRAHEDRON))
    thing = pickle.loads(pickle.dumps(r.load_model(content)))
    assert (draw(objects=[thing]) == draw(objects=[{"model": name}])).all()


@pytest.mark.parametrize("name", ["a.dae", "a.fbx", "a.3ds", "a.usda", "a.step"])
def test_colours_and_names_are_kept(name):
    assert parts(name, EXPORTS[name](*TETRAHEDRON))[0].material.diffuse == ORANGE
    names = [thing.name for thing in with_descendants([r.load_model(name)])]
    assert {"a.3ds": set(), "a.step": {"hand"}}.get(name, {"arm", "hand"}) <= set(names)


@pytest.mark.parametrize("name", ["a.dae", "a.fbx", "a.3ds", "a.usda"])
def test_a_texture_beside_the_model_shows_within_the_root(name, draw):
    write("t.png", PICTURE)
    model = write(f"in/{name}", EXPORTS[name](*SQUARE, "../t.png"))
    assert (seen(draw, model) == CORNER_COLORS).all()
    with pytest.warns(r.RendererWarning, match="outside the root"):
        assert only_part(model, root="in").material.texture is None
    with pytest.warns(r.RendererWarning, match="nothing is fetched"):
        assert parts(name, EXPORTS[name](*SQUARE, "http://host.invalid/u.png"))[0].material.texture is None


@pytest.mark.parametrize("name", ["a.3mf", "a.fbx", "a.usdz"])
def test_a_texture_inside_the_model_shows(name, draw):
    assert (seen(draw, write(name, EXPORTS[name](*SQUARE, png(PICTURE)))) == CORNER_COLORS).all()


@pytest.mark.parametrize("name", ["a.dae", "a.fbx", "a.usda"])
def test_a_zip_holds_a_model_with_its_textures(name, draw):
    write("a.zip", zipped({f"source/{name}": EXPORTS[name](*SQUARE, "../maps/É.PNG"), "maps/é.png": png(PICTURE)}))
    assert (seen(draw, "a.zip") == CORNER_COLORS).all() and list(Path().iterdir()) == [Path("a.zip")]
    r.Scene(objects=[r.load_model("a.zip")]).save("saved/a.json")
    assert (draw(r.load("saved/a.json")) == draw(r.Scene(objects=[{"model": "a.zip"}]))).all()


@pytest.mark.parametrize("basis", [True, False])
def test_ktx2_textures(basis, draw):
    write("t.ktx2", ktx2(PICTURE, basis=basis))
    model = Gltf(
        materials=[{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        textures=[{"extensions": {"KHR_texture_basisu": {"source": 0}}}],
        images=[{"uri": "t.ktx2"}],
        extensionsRequired=["KHR_texture_basisu"],
    )
    model.mesh(*SQUARE[:2], {"TEXCOORD_0": np.array(SQUARE[2]) * [1, -1] + [0, 1]}, material=0)
    assert (seen(draw, write("a.glb", model.binary())) == CORNER_COLORS).all()


def test_3mf_colours_by_object_face_and_corner():
    groups = """<basematerials id="2"><base name="a" displaycolor="#0000FF"/><base name="b" displaycolor="#FF800080"/>
    </basematerials><m:colorgroup id="3"><m:color color="#FF0000"/><m:color color="#00FF00FF"/></m:colorgroup>"""
    mesh = threemf_mesh(*TETRAHEDRON, ["", "", 'pid="3" p1="1"', 'pid="3" p1="0" p2="1" p3="0"'])
    model = threemf_part(f'{groups}<object id="1" pid="2" pindex="1">{mesh}</object>')
    plain, painted = parts("a.3mf", zipped({"3D/3dmodel.model": model}))
    assert plain.material.diffuse == ORANGE and plain.material.opacity == pytest.approx(0.5, abs=0.003)
    assert painted.mesh.colors[painted.mesh.faces][..., 1].tolist() == [[1, 1, 1], [0, 1, 0]]


def test_3mf_components_come_from_other_parts_and_share_their_mesh():
    uses = "".join(
        f'<component p:path="/3D/o.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>' for x in (0, 5)
    )
    build = '<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 7"/>'
    files = {
        "_rels/.rels": '<Relationships><Relationship Target="/3D/top.model" Type="http://a/3dmodel"/></Relationships>',
        "3D/top.model": threemf_part(f'<object id="1"><components>{uses}</components></object>', build),
        "3D/o.model": threemf_part(f'<object id="1">{threemf_mesh(*TETRAHEDRON)}</object>', ""),
    }
    assert np.allclose(triangles("a.3mf", zipped(files))[::4, ::2], [[[0, 7, 0], [0, 7, -1]], [[0, 7, -5], [0, 7, -6]]])
    first, second = parts("a.3mf", zipped(files))
    assert first.mesh is second.mesh


def test_usd_references_instances_and_solids():
    write("part.usda", usda(*TETRAHEDRON))
    stage = """#usda 1.0
    def "one" (references = @../part.usda@; instanceable = true) {}
    def "two" (references = @../part.usda@; instanceable = true) { double3 xformOp:translate = (5, 0, 0); }
    def "hidden" (references = @../part.usda@) { token visibility = "invisible"; }
    def Sphere "ball" { double radius = 2; }
    """
    (one, at), (two, other), (solid, _) = walk(r.load_model(write("in/a.usda", stage)))
    assert one.mesh is two.mesh and (at[0, 3], other[0, 3], solid.mesh.radius) == (1, 5, 2)
    with pytest.warns(r.RendererWarning, match="outside the root"):
        assert only_part("in/a.usda", root="in").mesh.shape == "sphere"


@pytest.mark.parametrize(
    "link",
    [
        "(subLayers = [@{}@])",
        'def "a" (payload = @{}@) {{}}',
        'def "a" (variants = {{string v = "x"}}; variantSets = "v") '
        '{{ variantSet "v" = {{ "x" (references = @{}@) {{}}\n}}\n}}',
    ],
)
def test_the_root_holds_for_every_way_that_usd_names_a_layer(link):
    outside = Path(write("part.usda", usda(*TETRAHEDRON))).absolute()
    write("in/a.usda", f'#usda 1.0\n{link.format(outside)}\ndef Cube "c" {{}}\n')
    assert len(list(walk(r.load_model("in/a.usda")))) == 2
    with pytest.warns(r.RendererWarning, match="outside the root"):
        assert only_part("in/a.usda", root="in").mesh.shape == "box"


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("a.fbx", b"Objects: {", b"; KeyValueFloat\nObjects: {"),
        ("a.dae", b"<scene>", b"<!-- <channel --><scene>"),
        ("a.usda", b"translate = (1, 0, 0)", b"translate.timeSamples = {0: (1, 0, 0), 1: (2, 0, 0)}"),
    ],
)
def test_animation_that_is_not_read_warns(name, old, new):
    with pytest.warns(r.RendererWarning, match="animation is left out"):
        assert triangles(name, EXPORTS[name](*TETRAHEDRON).replace(old, new))[..., 0].max() == 1


def test_up_spares_the_formats_that_say_which_way_is_up():
    for name in ("a.3mf", "a.obj.gz", "a.zip"):
        write(f"in/{name}", EXPORTS[name](*TETRAHEDRON))
    write("in/photos.zip", zipped({"a.png": png(PICTURE)}))
    reports = json.loads(cli("check", "in", "--up", "z", "--json").stdout)
    assert [(each["bounds"][1][1], each["warnings"]) for each in reports] == [(2, []), (3, []), (3, [])]
    alone = json.loads(cli("check", "in/a.3mf", "--up", "z", "--json").stdout)
    assert alone["bounds"][1][1] == 2 and "says which way is up" in alone["warnings"][0]


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("a.fbx", "assimp_py", "formats"),
        ("a.usda", "pxr", "usd"),
        ("a.step", "cascadio", "step"),
        ("draco.glb", "DracoPy", "draco"),
        ("meshopt.glb", "meshopt", "draco"),
    ],
)
def test_a_missing_library_names_its_extra(name, module, extra, monkeypatch):
    write(name, EXPORTS[name](*TETRAHEDRON))
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(r.SceneError, match=rf"{name}.*pip install .*\[{extra}\]"):
        r.load(name)


@pytest.mark.parametrize("name", ["a.dae", "a.fbx", "a.usda", "a.step"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_in_any_encoding(name, encoding):
    assert len(triangles(name, EXPORTS[name](*TETRAHEDRON).decode().replace("\n", "\r\n").encode(encoding))) == 4


@pytest.mark.parametrize(("kind", "count"), [("lines", 2), ("linestrips", 3)])
def test_collada_lines_stand_beside_faces(kind, count):
    lines = f'<{kind} count="2"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2 3</p></{kind}></mesh>'
    faces, edges = parts("a.dae", EXPORTS["a.dae"](*TETRAHEDRON).replace(b"</mesh>", lines.encode()))
    assert len(faces.mesh.faces) == 4 and len(edges.mesh.lines) == count


def test_a_zip_of_usd_layers_draws_the_one_that_names_the_others():
    layers = {"geo.usda": usda(*TETRAHEDRON), "scene.usda": '#usda 1.0\n(subLayers = [@geo.usda@])\ndef Cube "c" {}\n'}
    assert len(parts("a.zip", zipped(layers))) == 2
    with pytest.warns(r.RendererWarning, match="scene.usda is drawn, and not table.usda"):
        parts("a.zip", zipped(layers | {"table.usda": usda(*TETRAHEDRON)}))
    assert len(triangles("b.zip", zipped({"a.3mf": EXPORTS["a.3mf"](*TETRAHEDRON)}, method=0))) == 4


def test_usd_instances_take_their_own_colours():
    stage = """#usda 1.0
    class "shape" { def Cube "c" {}
    }
    def "a" (references = </shape>; instanceable = true) { color3f[] primvars:displayColor = [(1, 0, 0)]; }
    def "b" (references = </shape>; instanceable = true) { color3f[] primvars:displayColor = [(0, 1, 0)]; }
    def PointInstancer "many" {
        rel prototypes = </many/kept/one>
        int[] protoIndices = [0, 0]
        point3f[] positions = [(0, 3, 0), (0, 6, 0)]
        color3f[] primvars:displayColor = [(0, 0, 1), (1, 1, 0)] (interpolation = "vertex")
        over "kept" { def "one" { def Cube "c" {}
        }
        }
    }
    """
    drawlist = build_drawlist(r.load(write("a.usda", stage)))
    colors = drawlist.material_rows[drawlist.world.columns.material_row, :3]
    assert np.allclose(colors, [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0]], atol=1e-5)


def test_a_step_file_that_has_lost_entities_warns():
    content = re.sub(rb"#\d+=FACE_SURFACE.*", b"", EXPORTS["a.step"](*TETRAHEDRON), count=1)
    with pytest.warns(r.RendererWarning, match="never defined"), suppress(r.SceneError):
        parts("a.step", content)
