"""The widget, in JupyterLab and in notebooks that are run as scripts."""

import base64
import io
import sys
import time
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from support.browser import command, notebook_in_lab, pixels
from support.desktop import eventually
from support.pictures import PROJECT, read

import renderer as r

SCENE = {
    "size": [400, 300],
    "camera": {"position": [0, 0, 5], "target": [0, 0, 0]},
    "objects": [{"mesh": {"shape": "sphere", "segments": 12}, "material": {"diffuse": "tomato"}}],
}
CELLS = f"""
import json, ipywidgets, renderer as r
view = r.widget(r.Scene(**{SCENE}))
def brighten(ambient):
    view.scene.ambient = ambient
    view.redraw()
ipywidgets.interact(brighten, ambient=ipywidgets.FloatSlider(0.2, max=1))
save = ipywidgets.Button(description="keep")
save.on_click(lambda _: view.scene.save("kept.json"))
ipywidgets.VBox([save, view])
"""
CLEAR = np.s_[50:250]  # rows that the overlay leaves alone


def stills(notebook):
    outputs = (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
    return [read(io.BytesIO(base64.b64decode(data["image/png"])))[..., :3] for data in outputs if "image/png" in data]


def test_the_widget_follows_the_mouse_the_keys_and_a_slider(draw):
    nbformat.write(
        nbformat.v4.new_notebook(
            cells=[nbformat.v4.new_code_cell(CELLS)],
            metadata=nbformat.read(PROJECT / "docs/lighting.ipynb", 4).metadata,
        ),
        "a.ipynb",
    )
    with notebook_in_lab("a.ipynb") as page:
        picture = page.locator("img.renderview-view")

        def shows(scene):
            return eventually(lambda: np.array_equal(pixels(picture)[CLEAR], draw(scene)[CLEAR]))

        def after(action):
            """The scene, once the widget shows exactly what it has become."""
            before = pixels(picture)
            picture.hover()
            action()
            eventually(lambda: (pixels(picture) != before)[CLEAR].any())
            time.sleep(0.5)
            Path("kept.json").unlink(missing_ok=True)
            page.get_by_role("button", name="keep").click()
            eventually(Path("kept.json").exists)
            shows(scene := r.load("kept.json"))
            return scene

        def drag(button):
            box = picture.bounding_box()
            page.mouse.down(button=button)
            page.mouse.move(box["x"] + 260, box["y"] + 150, steps=5)
            page.mouse.up(button=button)

        assert shows(r.Scene(**SCENE)) and not page.locator("img[class^=renderer-still]").is_visible()
        assert after(lambda: drag("left")).camera.position[0] == pytest.approx(-5 * np.sin(np.radians(40)), abs=0.1)
        assert after(lambda: drag("right")).camera.target[0] < -0.4
        zoomed = after(lambda: (drag("left"), page.keyboard.press("Enter"), page.mouse.wheel(0, -100)))
        assert zoomed.camera.position == pytest.approx((0, 0, 4.4))
        assert (
            after(
                lambda: (
                    picture.click(position={"x": 5, "y": 5}),
                    picture.click(position={"x": 5, "y": 5}),
                    page.keyboard.press("1"),
                )
            ).shading
            == "flat"
        )
        scene = after(lambda: page.locator(".noUi-base").click())
        assert scene.ambient[0] == pytest.approx(0.5)
        picture.click()
        eventually(lambda: (pixels(picture) != draw(scene))[CLEAR].any(axis=2).sum() > 5000)  # the probe's table
        picture.click()
        assert shows(scene)

        def is_saved():
            command(page, "docmanager:save")
            return np.array_equal(stills(nbformat.read("a.ipynb", 4))[0][CLEAR], draw(scene)[CLEAR])

        assert eventually(is_saved)


@pytest.mark.long
def test_the_example_notebook_runs_and_keeps_a_still_of_each_view():
    notebook = nbformat.read(PROJECT / "docs/lighting.ipynb", 4)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.output_type in ("error", "stream")] == []
    lambert, phong, *_, room = pictures = stills(notebook)
    assert len(pictures) == 5 and lambert[110:220, 305:415, 2].max() < 100 < phong[110:220, 305:415, 2].max()
    assert np.mean(room[283:305, 415:460, 1]) > np.mean(room[283:305, 415:460, 2]) + 5  # green, from the wall


def test_without_the_extra_the_widget_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "renderer.viewer.notebook.live_view", None)
    with pytest.raises(r.SceneError, match=r"pip install .*\[notebook\]"):
        r.widget(r.Scene())
