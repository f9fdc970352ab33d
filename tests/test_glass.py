"""Glass under local light, against closed forms, and as model files describe it."""

import numpy as np
import pytest
from support.models import only_part, write
from support.scenes import CLEAR, quad, sun, wall
from support.writers import Gltf

import renderer as r

GLOW = {"unlit": True, "diffuse": 1}
WHITE_SKY = {"image": np.full((2, 4, 3), 255, np.uint8)}


def before_a_wall(*things, **keys):
    scene = wall(GLOW, **{"ambient": 0, "lights": [], **keys})
    return scene | {"objects": [*scene["objects"], *things]}


def pane(material, **keys):
    return {"mesh": quad(), "position": (0, 0, 0.5), "scale": 0.6, "material": CLEAR | material, **keys}


def middle(picture):
    return picture[len(picture) // 2, len(picture) // 2] / 255


def test_a_pane_tints_what_is_behind_it(draw):
    picture = draw(before_a_wall(pane({"diffuse": (1, 0.5, 0.2), "thin": True})))
    assert middle(picture) == pytest.approx(0.96 * np.array([1, 0.5, 0.2]), abs=0.004)


@pytest.mark.parametrize(("ior", "turn", "F"), [(1.5, 0, 0.04), (2.4, 0, 0.1696), (1.5, 60, 0.0892), (1, 60, 0)])
def test_glass_reflects_the_environment_as_fresnel_says(draw, ior, turn, F):
    glass = pane({"diffuse": 0, "ior": ior}, rotation=(0, turn, 0), scale=0.5)
    assert middle(draw(before_a_wall(glass, environment=WHITE_SKY))) == pytest.approx([F] * 3, abs=0.004)


def test_the_body_fades_and_the_highlight_stays(draw):
    material = {"transmission": 0.75, "diffuse": 0.8, "specular": 0.3, "ior": 1}
    assert middle(draw(wall(material, lights=[sun()], ambient=0))) == pytest.approx([0.2 + 0.3] * 3, abs=0.006)


@pytest.mark.parametrize(("depth", "way"), [(0.5, 0.5), (0.1, 0.35)])
def test_glass_absorbs_up_to_its_back_or_to_what_stands_in_it(draw, depth, way):
    material = CLEAR | {"ior": 1, "absorption": (0, 1, 3), "two_sided": False}
    block = {"mesh": {"shape": "box", "size": 0.5}, "position": (0, 0, depth), "material": material}
    assert middle(draw(before_a_wall(block))) == pytest.approx(np.exp(-way * np.array([0, 1, 3])), abs=0.005)


def test_a_transmission_map_multiplies(draw):
    glass = pane({"ior": 1, "transmission_map": {"image": np.full((2, 2, 3), (102, 0, 0), np.uint8)}})
    assert middle(draw(before_a_wall(glass))) == pytest.approx([0.4] * 3, abs=0.004)


def test_a_transparent_background_shows_through(gpu):
    frame = gpu.render(r.Scene(**wall(CLEAR, background="transparent", lights=[], samples=1)))
    assert frame.color[16, 16, 3] == round(0.04 * 255)


def test_absorption_in_a_thin_sheet_warns(draw):
    with pytest.warns(r.RendererWarning, match="no inside"):
        draw(wall(CLEAR | {"thin": True, "absorption": 1}))


@pytest.mark.parametrize("keys", [{"absorption": -1}, {"absorption": "red"}, {"ior": 0}, {"transmission": 2}])
def test_bad_glass_is_refused_by_name(keys):
    with pytest.raises(r.SceneError, match=next(iter(keys))):
        r.Material(**keys)


@pytest.mark.parametrize("thickness", [0, 2])
def test_gltf_glass_is_read(thickness):
    volume = {"thicknessFactor": thickness, "attenuationDistance": 2, "attenuationColor": [1, 0.5, 0.25]}
    used = {"transmission": {"transmissionFactor": 0.9}, "ior": {"ior": 1.33}, "volume": volume}
    file = Gltf().mesh(np.eye(3), material=0)
    file.json["materials"] = [{"extensions": {f"KHR_materials_{name}": keys for name, keys in used.items()}}]
    file.json["extensionsRequired"] = file.json["extensionsUsed"] = [f"KHR_materials_{name}" for name in used]
    glass = only_part(write("a.glb", file.binary())).material
    assert (glass.transmission, glass.ior, glass.thin) == (0.9, 1.33, not thickness)
    assert np.exp(-2 * np.array(glass.absorption)) == pytest.approx([1, 0.5, 0.25] if thickness else [1] * 3)


def obj_pane(statements):
    write("a.mtl", f"newmtl it\nKd 0.1 0.1 0.1\n{statements}".encode())
    model = write("a.obj", b"mtllib a.mtl\nusemtl it\nv -1 -1 1\nv 1 -1 1\nv 0 1 1\nf 1 2 3")
    return before_a_wall({"model": model}, background="lime")


@pytest.mark.parametrize(
    ("statements", "traced"),
    [
        ("illum 2\nNi 1.5\nTf 0.5 0.5 1", (0, 0, 0)),
        ("illum 3\nKs 0.6 0.6 0.6", (0, 0.6, 0)),
        ("illum 5\nKs 1 1 1", (0, 1, 0)),
        ("illum 4\nTf 1 1 1\nNi 1.5\nKs 0.5 0.5 0.5", (0, 0, 0)),
        ("illum 4\nTf 0 0 0\nd 1", (0, 0, 0)),
        ("illum 4\nTf 1 0.5 0.2\nNi 1", (1, 0.5, 0.2)),
        ("illum 6\nTf 1 1 1\nNi 3", (0.75, 1, 0.75)),
        ("illum 7\nTf 0.1 0.1 0.1\nNi 1", (0.9, 0.9, 0.9)),
    ],
)
def test_an_objs_mirrors_and_glass_apply_only_when_traced(draw, statements, traced):
    assert middle(draw(obj_pane(statements))) == pytest.approx([0] * 3)
    assert middle(draw(obj_pane(statements), illumination="ray-tracing")) == pytest.approx(traced, abs=0.004)
