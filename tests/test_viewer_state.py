"""Undoing, reloading, picking and steering, without a window."""

import json
from pathlib import Path

import numpy as np
import pytest
from support.models import write
from support.scenes import quad
from support.writers import obj

import renderer as r
from renderer.tools.recipe import Recipe
from renderer.viewer.state import ViewerState

SCENE = {
    "size": [96, 72],
    "camera": {"position": [0, 2, 6], "target": [0, 0, 0]},
    "lights": [
        {"type": "spot", "position": [2, 3, 2], "target": [0, 0, 0]},
        {"type": "directional", "direction": [1, -1, 1]},
    ],
    "materials": {"a.b": {"diffuse": "red", "shininess": 8}},
    "objects": [
        {"mesh": {"shape": "sphere"}, "material": "a.b"},
        {"position": [2, 0, 0], "material": {"diffuse": "blue"}, "children": [{"mesh": {"shape": "box"}}]},
        {"position": [-2, 0, 0], "model": "a.obj"},
    ],
}
EDITS = {
    "materials.a.b.diffuse": [0, 1, 0],
    "objects.1.material.diffuse": [1, 1, 0],
    "objects.2.overrides.0.diffuse": [0, 1, 1],
    "lights.0.direction": [-1, -1, -0.5],
    "override.specular": 1,
    "shading": "flat",
}


@pytest.fixture
def state():
    write("a.obj", obj(np.array(quad()["positions"]) * 0.7, np.array(quad()["faces"])))
    return ViewerState(Path(write("a.json", json.dumps(SCENE))), Recipe())


def test_undo_and_redo_retrace_every_step_and_the_frozen_side_stays(state, draw):
    pictures = [draw(state.scene)]
    state.toggle_split()
    for key, value in EDITS.items():
        state.set(key, value)
        state.history.end_step()
        pictures.append(draw(state.scene))
        assert (pictures[-1] != pictures[-2]).any() and (draw(state.frozen) == pictures[0]).all()
    state.reset()
    assert state.scene == r.load("a.json") and not state.changes
    for picture in reversed(pictures):
        state.undo(back=True)
        assert (draw(state.scene) == picture).all()
    for picture in pictures[1:]:
        state.undo(back=False)
        assert (draw(state.scene) == picture).all()
    assert state.changes == EDITS


@pytest.mark.parametrize(
    ("key", "value", "old", "new"),
    [
        ("materials.a.b.diffuse", [0, 1, 0], '"red"', '"white"'),
        ("override.shininess", 64, '"shininess": 8', '"shininess": 4'),
        ("camera.position", [1, 2, 6], "[0, 2, 6]", "[0, 3, 6]"),
        ("exposure", 2, '"size"', '"exposure": 3, "size"'),
    ],
)
def test_an_edit_to_the_file_wins_over_a_change_of_the_same_key(state, key, value, old, new):
    state.set(key, value)
    state.set("lights.1.intensity", 2)
    write("a.json", json.dumps(SCENE | {"ambient": 0.5}))
    state.reload()
    assert state.changes == {key: value, "lights.1.intensity": 2}
    write("a.json", json.dumps(SCENE).replace(old, new))
    state.reload()
    assert state.changes == {"lights.1.intensity": 2}
    state.undo(back=True)
    assert state.scene == r.load("a.json")
