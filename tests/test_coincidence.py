"""Things that lie exactly on each other: decals, lines on faces, and the clear texels of a cut-out."""

import numpy as np
import pytest
from support.pictures import calm
from support.scenes import ball, box, floor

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
