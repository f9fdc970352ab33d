"""Lighting and camera faults that are common in other renderers."""

import numpy as np
import pytest
from support.pictures import same
from support.raycast import unit
from support.scenes import ABOVE, FRONT, MATTE, SHADINGS, ball, box, floor, light_at, quad, ring, sun, wall

import renderer as r

CAMERA = {"position": [3, 3, 9], "target": [0, 0, 0]}
LAMP = [light_at("point", [4, 5, 6], shadow="none")]


@pytest.mark.parametrize("shading", SHADINGS)
def test_a_quad_lit_from_behind_has_no_highlight(draw, shading):
    glossy = {"specular": 1, "shininess": 1}
    assert draw(wall(glossy, shading=shading, lights=[sun([1, 0, 0.1])])).max() == 0


@pytest.mark.parametrize("reflectance", ["phong", "blinn-phong"])
def test_shininess_0_is_a_constant_highlight(draw, reflectance):
    material = {"diffuse": 0, "specular": 0.4, "shininess": 0}
    assert (draw(wall(material, reflectance=reflectance, lights=[sun([1, 0, -1e-3])])) == 102).all()


@pytest.mark.parametrize("samples", [1, 4, 8])
@pytest.mark.parametrize("color_space", ["display", "linear"])
def test_unlit_colours_keep_their_level(draw, color_space, samples):
    keys = {"color_space": color_space, "samples": samples, "lights": []}
    assert (draw(wall({"emission": "#c8c8c8"}, **keys)) == 200).all()
    assert (draw(background="#c8c8c8", **keys) == 200).all()
    levels = np.arange(256, dtype=np.uint8).reshape(16, 16)
    texture = {"image": levels, "filter": "nearest"}
    assert (draw(wall({"texture": texture, "texture_mode": "replace"}, 16, **keys)) == levels[..., None]).all()


@pytest.mark.parametrize("shading", SHADINGS[:3])
def test_a_stretched_sphere_is_an_ellipsoid(draw, shading):
    mesh, keys = ball(), {"camera": CAMERA, "lights": LAMP, "shading": shading}
    baked = mesh | {"positions": mesh["positions"] * [1, 3, 1], "normals": unit(mesh["normals"] / [1, 3, 1])}
    assert same(draw(objects=[{"mesh": mesh, "scale": [1, 3, 1]}], **keys), draw(objects=[{"mesh": baked}], **keys))


@pytest.mark.parametrize("shading", SHADINGS)
def test_a_mirrored_parent_gives_the_mirror_image(draw, shading):
    mesh, keys = ring(), {"camera": CAMERA, "lights": LAMP, "shading": shading, "override": {"two_sided": False}}
    mesh["positions"] = mesh["positions"] + [1, 0, 0]
    baked = {
        "positions": mesh["positions"] * [-1, 1, 1],
        "normals": mesh["normals"] * [-1, 1, 1],
        "faces": mesh["faces"][:, ::-1],
    }
    tree = {"scale": [-1, 1, 1], "children": [{"mesh": mesh}]}
    assert same(draw(objects=[tree], **keys), draw(objects=[{"mesh": baked}], **keys))


@pytest.mark.parametrize("shading", SHADINGS)
def test_reversing_a_two_sided_quad_changes_nothing(draw, shading):
    back = quad(faces=[[2, 1, 0], [3, 2, 0]], normals=[[0, 0, -1]] * 4)
    keys = {"shading": shading, "lights": LAMP, "camera": FRONT | {"height": 3}}
    assert same(draw(wall({}, **keys)), draw(wall({}, mesh=back, **keys)), 1)
    assert draw(wall({"two_sided": False}, mesh=back, **keys)).max() == 0


@pytest.mark.parametrize("samples", [1, 4])
def test_coincident_opposite_faces_show_one_colour_from_each_side(draw, samples):
    red, blue = ({"unlit": True, "diffuse": color} for color in ("red", "blue"))
    back = quad(faces=[[0, 3, 1], [1, 3, 2]], normals=None)
    objects = [{"mesh": back, "material": blue}, {"mesh": quad(), "material": red}]
    for eye, hidden in [([2, 1, 3], 2), ([-3, 0.5, 0.7], 2), ([2, 1, -3], 0)]:
        picture = draw(objects=objects, camera={"position": eye}, samples=samples)
        assert picture[..., hidden].max() == 0 and picture.max() == 255


def test_missing_normals_keep_creases_and_smooth_the_rest(draw):
    cube = draw(objects=[{"mesh": box() | {"normals": None}, "material": MATTE}], lights=[sun([-1, -2, -3])])
    assert len(np.unique(cube)) == 4
    mesh, keys = ball(), {"lights": LAMP, "override": MATTE}
    exact = draw(objects=[{"mesh": mesh}], **keys)
    soup = {"positions": mesh["positions"][mesh["faces"]].reshape(-1, 3), "faces": np.arange(3840).reshape(-1, 3)}
    for lacking in (mesh | {"normals": None}, mesh | {"normals": mesh["normals"] * (mesh["normals"][:, :1] > 0)}, soup):
        assert np.abs(draw(objects=[{"mesh": lacking}], **keys) - exact).max() <= 3
    assert np.abs(draw(objects=[{"mesh": soup, "crease_angle": 0}], **keys) - exact).max() > 10


@pytest.mark.parametrize(("scale", "offset"), [(0.001, 3), (10_000, 1e6), (1, 5e6), (1e12, 0)])
def test_default_framing_and_lights_do_not_depend_on_size_or_place(draw, scale, offset):
    mesh = ring()
    moved = mesh | {"positions": mesh["positions"] * scale + offset}
    picture = draw(objects=[{"mesh": mesh}])
    assert same(draw(objects=[{"mesh": moved}]), picture)
    rows, columns = np.nonzero(picture.max(axis=2))
    assert 0 < rows.min() < rows.max() < 71 and np.ptp(rows) > 50 and 0 < columns.min() < columns.max() < 95


@pytest.mark.parametrize("shadow", ["map", "volume", "planar"])
def test_a_scene_far_from_the_origin_looks_the_same(draw, shadow):
    def moved(by):
        objects = [{"position": by, "children": [floor(), {"mesh": ball(), "position": [0, 1, 0]}]}]
        camera = {"position": np.add([3, 3, 9], by), "target": by}
        return draw(objects=objects, camera=camera, lights=[light_at("spot", np.add([4, 5, 1], by), by, shadow=shadow)])

    assert same(moved([0, 0, 0]), moved([5e6, -5e6, 5e6]))


def test_nothing_in_view_warns(draw):
    with pytest.warns(r.RendererWarning, match="nothing is in view"):
        draw(objects=[{"mesh": ball()}], camera={"position": [0, 0, 5], "target": [0, 0, 9]})


def test_looking_and_shining_straight_down(draw):
    objects = [floor(), {"mesh": box(), "position": [2, 1, -2], "material": {"diffuse": "red"}}]
    down = {"position": [0, 10, 0], "target": [0, 0, 0]}
    picture = draw(objects=objects, camera=down, lights=[{"type": "spot", "position": [0, 8, 0], "cutoff": 40}])
    rows, columns = np.nonzero(picture[..., 0] - picture[..., 1] > 50)
    assert rows.max() < 36 and columns.min() > 48 and picture[36, 48].min() == 255
    as_floats = {key: np.array(value, float) for key, value in down.items()}
    assert same(
        picture, draw(objects=objects, camera=as_floats, lights=[light_at("spot", [0.0, 8.0, 0.0], cutoff=40.0)]), 1
    )
    assert draw(objects=objects, camera={"elevation": 90})[36, 48].min() > 50


def test_twelve_spots_make_twelve_pools(draw):
    places = [(x, z) for x in (-3, -1, 1, 3) for z in (-2, 0, 2)]
    lights = [{"type": "spot", "position": [x, 2, z], "cutoff": 15} for x, z in places]
    picture = draw(objects=[floor()], camera=ABOVE, lights=lights, ambient=0)[..., 0]
    assert all(picture[36 + 12 * z, 48 + 12 * x] > 250 and picture[42 + 12 * z, 54 + 12 * x] == 0 for x, z in places)


def test_a_spots_edge_is_smooth_between_its_cutoffs(draw):
    light = {"type": "spot", "position": [0, 3, 0], "cutoff": 45, "inner_cutoff": 20, "shadow": "none"}
    row = draw(objects=[floor()], camera=ABOVE, lights=[light], ambient=0, size=(73, 73))[36, 36:, 0]
    cosine = 3 / np.hypot(3, np.arange(37) * 6 / 73)
    t = np.clip((cosine - np.cos(np.radians(45))) / (np.cos(np.radians(20)) - np.cos(np.radians(45))), 0, 1)
    assert np.abs(row - 255 * cosine * t * t * (3 - 2 * t)).max() <= 1


@pytest.mark.parametrize("shading", SHADINGS)
def test_no_lights_and_no_objects(draw, shading):
    assert (draw(wall({"diffuse": 0.8}, shading=shading, lights=[], ambient=0.5)) == 102).all()
    assert (draw(shading=shading, background="teal") == [0, 128, 128]).all()


def test_lights_can_follow_the_camera(draw):
    objects, light = [{"mesh": ball(4)}], light_at("point", [2, 1, 0], follow_camera=True, shadow="none")
    assert same(
        *(draw(objects=objects, lights=[light], camera={"position": eye}) for eye in ([0, 0, 4], [4, 0, 0])), 0.98
    )


def test_terms_sum_to_the_whole(draw):
    keys = {"objects": [{"mesh": ball(), "material": {"diffuse": 0.4, "emission": 0.1}}], "lights": LAMP}
    parts = [draw(terms=[term], **keys) for term in ("ambient", "diffuse", "specular", "emission")]
    assert min(part.max() for part in parts) > 15 and np.abs(sum(parts) - draw(**keys)).max() <= 2


def test_vertex_colours_are_interpolated(draw):
    picture = draw(wall(MATTE, 64, quad(colors=[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])))
    ramp = (np.arange(64) + 0.5) / 64 * 255
    assert np.abs(picture[..., 0] - ramp).max() <= 1 and np.abs(picture[::-1, :, 1].T - ramp).max() <= 1


@pytest.mark.parametrize("samples", [2, 4, 8, 16])
def test_antialiasing_approaches_true_coverage(draw, samples):
    mesh = {"positions": [[-1, -1, 0], [1, -1, 0], [1, -0.75, 0]], "faces": [[0, 1, 2]]}
    edge = draw(
        objects=[{"mesh": mesh, "scale": [32, 1, 1], "material": {"emission": 1}}],
        camera=FRONT,
        size=(256, 8),
        samples=samples,
    )
    assert edge[:7].max() == 0 and len(np.unique(edge[7])) > samples
    assert np.abs(edge[7, :, 0] / 255 - (np.arange(256) + 0.5) / 256).max() <= 1 / samples + 0.01


def test_points_and_lines_are_drawn(draw):
    points = {"positions": [[-0.5, 0.5, 0], [0.5, 0.5, 0]], "colors": ["red", "lime"]}
    line = {"positions": [[-1, -0.51, 0], [1, -0.51, 0]], "lines": [[0, 1]]}
    picture = draw(objects=[{"mesh": points}, {"mesh": line}], camera=FRONT, size=(64, 64), override={"diffuse": 1})
    assert picture[16, 16].tolist() == [255, 0, 0] and picture[16, 48].tolist() == [0, 255, 0]
    assert (picture[48] == 255).all() and picture[20:47].max() == 0
