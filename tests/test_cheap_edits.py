"""Deforming, hiding and repainting renew one object, and give the picture of a fresh scene."""

import copy

import numpy as np
import pytest
from support.models import CORNER_COLORS

import renderer as r
from renderer.drawlist import scene_graph

CARD = {"positions": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "faces": [[0, 1, 2]], "uvs": [[0, 0], [1, 0], [0, 1]]}


def test_they_lay_nothing_out_again(gpu, monkeypatch):
    texture = r.Texture(image=CORNER_COLORS)
    card, twin = (r.Object(mesh=r.Mesh(**CARD), position=(x, 0, 0), material={"texture": texture}) for x in (0, 1))
    ball = r.Object(mesh={"shape": "sphere"}, visible=False, material={"diffuse": "gold"}, position=(0, 0, -2))
    group = r.Object(children=[twin, ball], fit=2)
    scene = r.Scene(objects=[card, group], size=(48, 36))
    last = gpu.render(scene).color
    for node, key, value in [
        (card.mesh, "positions", [[0, 0, 0], [1, 0, 0.3], [-1, 1, 0]]),
        (twin.mesh, "positions", [[0, 0, 0], [3, 0, 0], [0, 2, 0]]),
        (texture, "image", 255 - CORNER_COLORS),
        (ball, "visible", True),
        (ball.material, "diffuse", "red"),
        (group, "visible", False),
        (texture, "image", np.uint8([[[0, 255, 0, 128]]])),
        (group, "visible", True),
    ]:
        setattr(node, key, value)
        with monkeypatch.context() as patch:
            patch.setattr(scene_graph, "check_tree", lambda *_, key=key: pytest.fail(f"{key} laid the scene out"))
            picture = gpu.render(scene).color
        assert np.array_equal(picture, gpu.render(r.Scene(objects=copy.deepcopy(scene.objects), size=scene.size)).color)
        assert not np.array_equal(picture, last), key
        last = picture
