"""Undoing, reloading, picking and steering, without a window."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support.desktop import eventually
from support.models import write
from support.scenes import quad
from support.writers import obj

import renderer as r
from renderer.drawlist.preview import Detail
from renderer.scene.node import keys_of
from renderer.scene.values import Fraction
from renderer.tools.recipe import Recipe
from renderer.viewer import gizmos
from renderer.viewer.app import App
from renderer.viewer.display import KeyPress, Pointer, Wheel
from renderer.viewer.notebook.page import Page
from renderer.viewer.pace import Pace
from renderer.viewer.panel import new_panel
from renderer.viewer.panel.fields import fields_of
from renderer.viewer.picking import Pick, resolved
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


@pytest.fixture
def app(state):
    page = Page((320, 240))
    page.is_in_a_page = False
    app = App(page, state, None)
    app.step()
    yield app
    page.screen.close()


def test_a_click_finds_the_path_of_a_material(state, app):
    view, found = state.view(), []
    for point in [(0, 0, 0), (2, 0, 0), (-2, 0, 0)]:
        pick = app._pictures.pick(view.pixels(view.frustum.project(np.array(point))[0]))
        found.append(resolved(state.scene, pick).path)
    assert found == ["materials.a.b", "objects.1.material", "objects.2.overrides.0"] and not app._pictures.pick((1, 1))


@pytest.mark.parametrize("light", [0, 1])
@pytest.mark.parametrize("follows", [False, True])
@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_a_dragged_light_stays_under_the_pointer(state, app, light, follows, projection):
    state.scene.camera.projection, state.scene.lights[light].follow_camera = projection, follows
    state.scene.lights[0].position = (1, 1, -4) if follows else (1, 1, 1)
    state.switches.add("gizmos")

    def place():
        drawlist = state.drawlist(state.scene)
        placed = next(each for each in drawlist.lights if each.index == light)
        return drawlist.view.pixels(drawlist.view.frustum.project(gizmos.place_of(placed, drawlist.view))[0])

    start = place()
    app.handle([Pointer("move", tuple(start)), Pointer("press", tuple(start), "left")])
    for step in [(10, 5), (40, 30)]:
        app.handle([Pointer("move", tuple(start + step))])
        assert place() == pytest.approx(start + step, abs=0.5)


@pytest.mark.parametrize("illumination", ["local", "ray-tracing"])
@pytest.mark.parametrize("detail", [Detail(0.5), Detail(0.35, is_bare=True)])
def test_a_move_is_drawn_coarsely_and_the_rest_exactly(state, app, draw, monkeypatch, detail, illumination):
    monkeypatch.setattr(Pace, "detail", detail)
    state.scene.illumination, state.scene.objects[0].subdivide = illumination, 2
    app.handle([Wheel(1)])
    app.step()
    page, exact = app._display, draw(Recipe((("size", "320x240"),)).open(state.scene))[65:190]
    assert app.is_coarse and 0 < np.abs(page.presented[65:190] - exact).mean() < 12
    eventually(lambda: (app.step(), np.array_equal(page.presented[65:190], exact))[1])


@pytest.mark.parametrize(("for_pixels", "for_triangles"), [(0.01, 0.01), (0.5, 0.01), (0.1, 0.4)])
def test_the_pace_settles_on_a_detail_that_is_quick_and_no_coarser(for_pixels, for_triangles):
    pace, times = Pace(), []
    for _ in range(30):
        scale, is_bare = pace.detail or (1, False)
        times.append(for_pixels * scale**2 + for_triangles * (0.02 if is_bare else 1))
        pace.record(pace.detail, times[-1], has_compiled=False)
    assert np.mean(times[8:]) < 1 / 15 and (pace.detail is None if for_pixels < 0.05 else min(times[8:]) > 1 / 40)


def test_every_number_colour_flag_and_word_has_a_control_with_its_description():
    class Velvet(r.Material):
        nap: Fraction = 0.25
        """How long the fibres are."""

    fields = {field.name: field for field in fields_of(Velvet)}
    assert set(keys_of(Velvet)) - set(fields) == {"name"}
    assert (fields["nap"].low, fields["nap"].high, fields["nap"].meaning) == (0, 1, "How long the fibres are.")


@pytest.mark.parametrize("scale", [1, 2])
def test_clicks_all_over_the_panel_give_changes_that_a_command_repeats(state, scale):
    panel, state.size = new_panel(state), (700 * scale, 900 * scale)
    panel.show_material(Pick((2,), 0))
    for tab in (410, 450, 500, 560):
        for x, y in [(tab, 18), *((x, y) for y in range(40, 900, 23) for x in (530, 600))]:
            for kind in ("move", "press", "release"):
                panel.take(Pointer(kind, (x * scale, y * scale), "left"), scale)
                with suppress(r.SceneError):  # some keys conflict
                    panel.apply()
    assert {key.split(".")[0] for key in state.changes} >= {"lights", "objects", "camera", "exposure"}
    assert Recipe(tuple(state.changes.items())).open("a.json") == state.scene
    state.reset()
    assert state.scene == r.load("a.json")


def test_changes_follow_their_object_through_a_reload_in_any_order(state):
    for key, value in [("lights.0.cutoff", 60), ("lights.0.inner_cutoff", 50), ("lights.0.cutoff", 65)]:
        state.set(key, value)
    state.set("objects.1.material.opacity", 0.3)
    state.set("lights.1.intensity", 0)
    write("a.json", json.dumps(SCENE | {"objects": [{}, *SCENE["objects"]], "lights": SCENE["lights"][:1]}))
    state.reload()
    assert state.changes == {"lights.0.cutoff": 65, "lights.0.inner_cutoff": 50, "objects.2.material.opacity": 0.3}


def test_escape_closes_an_open_menu_and_only_then_the_window(state, app):
    app.handle([KeyPress("F1")])
    app.step()
    app.handle([Pointer(kind, (280, 42), "left") for kind in ("move", "press", "release")])
    app.handle([KeyPress("Esc")])
    assert "quit" not in state.switches
    app.handle([KeyPress("Esc")])
    assert "quit" in state.switches
