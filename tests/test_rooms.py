"""Rooms, seen from inside: no light gets through their walls."""

import numpy as np
import pytest
import trimesh
from support.scenes import MATTE, ball, box, faceted, floor, light_at, quad

import renderer as r
from renderer.drawlist import build_drawlist

INSIDE = {"position": [0.3, 0.2, 0.4], "target": [2, -0.6, 2], "fov": 100}
SIZE = np.array([5, 2.6, 4])


def sheets(overlap):
    turns = [[0, 90, 0], [-90, 0, 0], [0, 0, 0]]
    sides = [SIZE[[2, 1]], SIZE[[0, 2]], SIZE[[0, 1]]]
    return [
        {
            "mesh": quad(),
            "rotation": turns[axis],
            "scale": [*(sides[axis] / 2 + overlap), 1],
            "position": np.eye(3)[axis] * SIZE * side / 2,
        }
        for axis in range(3)
        for side in (-1, 1)
    ]


ROOMS = {
    "box": [{"mesh": box(), "scale": SIZE}],
    "mirrored box on the ground": [{"mesh": box(), "scale": SIZE * [-1, 1, 1]}, floor(40, position=[0, -1.2, 0])],
    "sheets": sheets(0),
    "crossing sheets": sheets(0.7),
    "drum": [{"mesh": faceted(trimesh.creation.cylinder(2.5, 2.6, sections=24)), "rotation": [90, 0, 0]}],
    "dome": [{"mesh": ball(2), "scale": 2.5}],
}


def sealed(room, light, **keys):
    objects = [thing | {"material": MATTE} for thing in ROOMS[room]]
    return {"size": (160, 120), "camera": INSIDE, "ambient": 0, "lights": [light], "objects": objects, **keys}


@pytest.mark.parametrize("camera", [INSIDE, {"position": [0, 0, 6], "target": [0, 0, 0], "near": 5, "fov": 20}])
def test_a_lone_convex_box_shades_its_own_inside(draw, camera):
    assert np.mean(draw(sealed("box", light_at("directional", [-2, 5, 3]), camera=camera)) > 0) < 0.02


@pytest.mark.parametrize("room", ROOMS)
@pytest.mark.parametrize("kind", ["directional", "point", "spot"])
def test_no_light_leaks_where_thin_walls_meet(draw, room, kind):
    places = [[-3, 7, -5], [0, 8, 0], [0, 5, -6], [-9, 1, -0.5]]  # some lie in the planes of walls
    for number, place in enumerate(places):
        keys = {"samples": (1, 4)[number % 2], "camera": INSIDE | {"target": [2, (-0.6, 0.6)[number // 2], 2]}}
        assert draw(sealed(room, light_at(kind, place), **keys)).max() <= 1, place


@pytest.mark.parametrize("light", [{"shadow_size": 256}, {"spread": 3}])
def test_nor_with_a_coarse_map_or_a_soft_light(draw, light):
    assert draw(sealed("box", light_at("directional", [-3, 7, -5], **light), samples=4)).max() <= 1


@pytest.mark.parametrize("room", ROOMS)
def test_the_default_lights_serve_a_camera_indoors_unless_told_to_cast_shadows(draw, room):
    scene = r.Scene(objects=[thing | {"material": None} for thing in ROOMS[room]], camera=INSIDE, size=(80, 60))
    assert draw(scene).mean() > 110
    scene.lights[0].shadow = "map"
    assert draw(scene).mean() < 100


@pytest.mark.parametrize(("scale", "position"), [([0.3, 30, 0.3], [-1.1, 0, 6.3]), ([30, 0.2, 30], [0, 4, 6])])
def test_a_post_or_a_canopy_does_not_take_the_default_shadows_away(scale, position):
    post = {"mesh": box(), "scale": scale, "position": position}
    scene = r.Scene(objects=[{"mesh": ball()}, post, floor()], camera={"position": [0, 1, 5], "target": [0, 1, 0]})
    assert build_drawlist(scene).lights[0].shadow == "map"
