"""The tools that explain."""

import numpy as np
import pytest
from support.equation import arrival, encode
from support.raycast import RayCaster
from support.scenes import ABOVE, SHADINGS, box, floor, light_at, random_scene, wall

import renderer as r


def lit_scene(shading, **keys):
    scene = random_scene(5, size=(120, 90)) | {"shading": shading, **keys}
    for light, method in zip(scene["lights"], ["none", "map", "volume"], strict=True):
        light["shadow"] = method
    scene["objects"][-1]["material"]["texture"] = {"pattern": "checker", "scale": 3, "colors": [0.5, 1]}
    return scene


def total(found):
    terms = [found.emission, found.ambient, found.environment]
    terms += [term for light in found.lights for term in (light.ambient, light.diffuse, light.specular)]
    return (1 - found.reflectivity) * np.sum(terms, axis=0) + found.reflectivity * np.array(found.mirrored)


@pytest.mark.parametrize("shading", SHADINGS)
@pytest.mark.long("fast-phong", "flat")
def test_the_terms_sum_to_the_rendered_pixel(gpu, draw, shading):
    scene = r.Scene(**lit_scene(shading))
    picture = draw(scene)
    for y, x in np.random.default_rng(0).permutation(np.argwhere(picture.any(axis=2)))[:25]:
        found = r.probe(scene, x, y, renderer=gpu)
        assert np.abs(255 * total(found).clip(0, 1) - picture[y, x]).max() <= 1
        assert np.abs(255 * np.array(found.color) - picture[y, x]).max() <= 1 and len(found.lights) == 3
        if shading == "gouraud":
            assert np.allclose(
                sum(vertex.weight * np.array(vertex.color) for vertex in found.vertices), found.sum, atol=1e-4
            )


def test_the_environment_and_the_mirror_are_terms_too(gpu, draw):
    keys = {
        "reflectance": "ggx",
        "color_space": "linear",
        "environment": np.full((2, 4, 3), 0.6),
        "override": {"reflectivity": 0.25},
    }
    scene = r.Scene(**lit_scene("phong", **keys))
    found = r.probe(scene, 60, 70, renderer=gpu)
    assert min(found.environment) > 0 and np.abs(255 * encode(total(found)) - draw(scene)[70, 60]).max() <= 1


@pytest.mark.parametrize("shading", ["phong", "gouraud"])
def test_the_figures_are_those_of_a_ray(gpu, shading):
    keys = lit_scene(shading)
    caster = RayCaster(keys)
    seen = caster.seen
    pixel = np.flatnonzero(seen.hit & (caster.owners[seen.triangle] == 0) & (seen.weights.min(axis=1) > 0.2))[7]
    found, triangle = r.probe(r.Scene(**keys), pixel % 120, pixel // 120, renderer=gpu), seen.triangle[pixel]
    assert (found.object_id, found.face_id) == (0, caster.faces[triangle])
    assert np.allclose(
        [found.position, found.normal, found.view],
        [seen.P[pixel], seen.N[pixel], caster.towards_eye(seen.P)[pixel]],
        atol=3e-3,
    )
    if shading == "gouraud":
        assert np.allclose([vertex.position for vertex in found.vertices], caster.corners[triangle], atol=1e-4)
        assert np.allclose([vertex.weight for vertex in found.vertices], seen.weights[pixel], atol=5e-3)
        return
    for terms, light in zip(found.lights, keys["lights"], strict=True):
        L, reach = arrival(light, seen.P[pixel])
        assert np.allclose(
            [*terms.L, terms.n_dot_l, terms.attenuation * terms.spot],
            [*L, L @ seen.N[pixel], *np.ravel(reach)],
            atol=3e-3,
        )


@pytest.mark.parametrize("shading", SHADINGS)
def test_it_says_why_a_light_adds_nothing(gpu, shading):
    lights = [
        light_at("point", [0, -3, 0]),
        light_at("spot", [3, 3, 0], [9, 0, 0]),
        light_at("point", [-4, 4, 0]),
        light_at("point", [4, 4, 0], intensity=0),
        light_at("point", [4, 4, 0]),
    ]
    objects = [floor(name="ground", material="stone"), {"mesh": box(), "position": [-2, 2, 0]}]
    found = r.probe(
        r.Scene(objects=objects, materials={"stone": {}}, lights=lights, camera=ABOVE, shading=shading),
        400,
        300,
        renderer=gpu,
    )
    assert [light.reason and light.reason.split()[-1] for light in found.lights] == [
        "surface",
        "cone",
        "shadow",
        "off",
        None,
    ]
    assert '"ground"' in str(found) and '"stone"' in str(found) and np.allclose(found.uv, 0.5, atol=0.01)


def test_the_background_an_unlit_surface_and_a_pixel_outside(gpu):
    empty = r.probe(r.Scene(background="red"), 0, 0, renderer=gpu)
    assert empty.color == (1, 0, 0) and empty.object is None and "background" in str(empty)
    assert r.probe(r.Scene(**wall({"unlit": True, "diffuse": "lime"})), 3, 3, renderer=gpu).sum == (0, 1, 0)
    with pytest.raises(r.SceneError, match="0 to 799"):
        r.probe(r.Scene(), 800, 0, renderer=gpu)


def test_a_sheet_holds_each_variant_in_its_place_and_leaves_the_scene_alone(gpu):
    scene = r.Scene(**wall({}, lights=[]))
    color = r.sheet(
        scene, {"override.emission": ["red", "lime", "blue"], "exposure": [0.2, 0.4]}, size=(40, 40), renderer=gpu
    ).color
    centers = [
        [np.argwhere((color[..., :3] == level * np.eye(3)[channel]).all(axis=2)) for channel in range(3)]
        for level in (51, 102)
    ]
    assert all(len(cell) == 1600 for row in centers for cell in row)
    places = np.array([[cell.mean(axis=0) for cell in row] for row in centers])
    assert (np.diff(places[..., 1], axis=1) > 40).all() and (np.diff(places[..., 0], axis=0) > 40).all()
    assert color[:20, :, :3].min() < 150 and color[:, :20, :3].min() < 150 and scene.override is None
