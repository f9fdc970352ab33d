"""Things that lie exactly on each other: decals, lines on faces, and the clear texels of a cut-out."""

import numpy as np
import pytest
from support.pictures import calm
from support.scenes import ball, box, floor, quad, wall

import renderer as r
from renderer.drawlist import build_drawlist


def plain(color):
    return {"diffuse": color, "unlit": True}


def views(size=(360, 270)):
    angles = [(77, 35), (200, 9), (10, 88), (310, -30)]
    return [{"camera": {"azimuth": azimuth, "elevation": elevation}, "size": size} for azimuth, elevation in angles]


BASES = {
    "floor": floor(),
    "huge floor": floor(40, rotation=[-90, 31, 0]),
    "slab": {"mesh": box(), "scale": [10, 1, 10], "position": [0, -0.5, 0]},
}


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("turn", [-90, 90])
def test_the_later_of_coplanar_objects_wins_everywhere(on_each_path, base, turn):
    decals = [
        floor(size, rotation=[turn, size * 7, 0], material=plain(color)) for size, color in [(6, "lime"), (3, "red")]
    ]
    objects = [BASES[base] | {"material": plain("blue")}, *decals]
    for view in views()[: 3 if base == "slab" else 4]:
        frame = on_each_path.render(r.Scene(objects=objects, **view), outputs=["color", "object_id"])
        covers = [
            on_each_path.render(
                r.Scene(
                    objects=[
                        each | {"material": {"opacity": float(each is thing), "alpha_cutoff": 0.5}} for each in objects
                    ],
                    **view,
                ),
                outputs=["object_id"],
            ).object_id
            for thing in objects
        ]
        latest = np.max(covers, axis=0)
        assert (latest == 2).any() and (frame.object_id == latest).all()
        assert (frame.color[..., :3].argmax(axis=2) == 2 - latest)[calm(latest) & (latest >= 0)].all()


def test_a_later_floor_hides_an_earlier_decal_and_a_later_twin_its_twin(draw):
    for first, second in [(floor(3, rotation=[-90, 20, 0]), floor()), ({"mesh": ball()}, {"mesh": ball()})]:
        objects = [first | {"material": plain("red")}, second | {"material": plain("blue")}]
        assert all(draw(objects=objects, **view).max(axis=(0, 1)).tolist() == [0, 0, 255] for view in views())


def test_tiles_that_only_touch_share_one_draw_call():
    tiles = [floor(1, position=[x, 0, z]) for x in range(5) for z in range(5)]
    assert len(build_drawlist(r.Scene(objects=[{"rotation": [0, 30, 0], "children": tiles}])).opaque) == 1


@pytest.mark.parametrize("samples", [1, 4, 8])
@pytest.mark.parametrize("kind", ["lines", "points"])
def test_lines_and_points_on_a_face_are_whole_and_those_behind_it_hidden(on_each_path, samples, kind):
    ends = [[*end] for step in range(-4, 5) for end in ([step, 0, -4], [step, 0, 4], [-4, 0, step], [4, 0, step])]
    grid = {"positions": ends, "lines": np.arange(36).reshape(-1, 2) if kind == "lines" else None}
    for height in (6, 0.7):

        def red(*objects, height=height):
            camera = {"position": [3, height, 9], "target": [0, 0, 0]}
            scene = r.Scene(objects=list(objects), camera=camera, size=(400, 300), samples=samples, background=0)
            return on_each_path.render(scene).color[..., 0].astype(int)

        marks, ground = {"mesh": grid, "material": plain("red")}, floor(material=plain("blue"))
        assert red(marks).sum() > 9000 and np.abs(red(ground, marks) - red(marks)).max() <= 1
        assert red(floor(40, material=plain("blue")), marks | {"position": [0, -0.3, 0]}).max() == 0


@pytest.mark.parametrize("keys", [{}, {"alpha_cutoff": 0.5}, {"alpha_cutoff": 0.1}])
@pytest.mark.parametrize("size", [13, 200])
@pytest.mark.parametrize("is_separate", [False, True])
def test_clear_texels_leave_no_dark_fringe(draw, keys, size, is_separate):
    disc = (np.hypot(*(np.indices((45, 64)) - 22)) < 17).astype(np.uint8) * 255
    maps = {"texture": disc, "opacity_map": disc} if is_separate else {"texture": np.dstack([disc] * 4)}
    material = plain(1) | maps | keys
    assert draw(wall(material, size, background=1, samples=4)).min() >= 253
    assert 0.2 < draw(wall(material, size, samples=4)).mean() / 255 < 0.5


TILES = [floor(1, position=[x, 0, z]) for x in range(-7, 7) for z in range(-7, 7)]
CAN = {"mesh": {"shape": "cylinder"}}


@pytest.mark.parametrize(
    ("bases", "decal"),
    [
        ([{"mesh": box(), "scale": [4, 0.2, 4]}], {"mesh": quad(), "scale": [0.5, 0.08, 1], "position": [0, 0, 2]}),
        (TILES, floor(0.5, position=[4, 0, 4], rotation=[-90, 20, 0])),
        ([CAN], CAN | {"scale": [1, 0.3, 1]}),
        ([floor(2, position=[step / 10, 0, 0]) for step in range(45)], floor(2, position=[4.5, 0, 0])),
    ],
)
def test_decals_on_small_faces_many_tiles_round_walls_and_tall_stacks(draw, bases, decal):
    place = np.array(decal.get("position", [0, 0, 0]))
    keys = {"camera": {"position": place + np.array([1, 0.7, 3]), "target": place}, "size": (200, 150)}
    red, blue = decal | {"material": plain("red")}, [each | {"material": plain("blue")} for each in bases]
    alone, together = (draw(objects=objects, **keys)[..., 0] > 0 for objects in ([red], [*blue, red]))
    if bases == [CAN]:
        alone &= draw(objects=[*blue, red | {"scale": [1.002, 0.3, 1.002]}], **keys)[..., 0] > 0  # less its own cap
    assert alone.sum() > 200 and (together | ~calm(alone))[alone].all()
