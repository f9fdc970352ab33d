"""A real window, under Xvfb and driven by xdotool."""

import json
import shutil
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
import pytest
from support.desktop import Viewer, eventually, virtual_screen
from support.models import CORNER_COLORS, write
from support.pictures import PROJECT, cli, command, read
from support.rigs import sliding_card

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.gpu.renderer import drawing
from renderer.scene.settings import parse_setting
from renderer.tools.recipe import Recipe
from renderer.viewer.keys import KEYS
from renderer.viewer.state import ViewerState

PAINT = {
    "texture": {"pattern": "checker", "scale": 3, "colors": [0.6, 1]},
    "bump_map": {"pattern": "disc", "scale": 4},
    "specular": 0.6,
}
SCENE = {
    "size": [400, 300],
    "samples": 1,
    "patch_size": 2,
    "camera": {"position": [0, 3, 6], "target": [0, 0.7, 0]},
    "environment": "map.png",
    "lights": [
        {
            "type": "spot",
            "position": [2, 4, 2],
            "target": [0, 0, 0],
            "cutoff": 40,
            "inner_cutoff": 30,
            "attenuation": [1, 0, 0.02],
            "shadow_size": 512,
        },
        {"type": "point", "position": [-2, 2, 1], "color": [0.2, 0.2, 0.4], "shadow": "none"},
    ],
    "objects": [
        {"mesh": {"shape": "plane", "size": 6}, "material": PAINT},
        {"mesh": {"shape": "sphere", "segments": 12}, "position": [0, 1, 0], "material": PAINT | {"diffuse": "tomato"}},
        {
            "mesh": {"shape": "box"},
            "position": [2, 0.5, 0],
            "material": {"normal_map": "map.png", "reflectance": "ggx", "metallic": 1, "anisotropy": 0.5},
        },
    ],
}
CLEAR = np.s_[85:185]  # rows that the overlay leaves alone


@pytest.fixture(scope="module")
def display():
    with virtual_screen() as name:
        yield name


@pytest.fixture
def viewer(display):
    write("map.png", CORNER_COLORS // 2 + np.uint8([0, 0, 127]))
    with Viewer(display, command("view", write("room.json", json.dumps(SCENE)))) as window:
        yield window


def headless(gpu, *settings, **keys):
    return gpu.render(Recipe(tuple(map(parse_setting, settings))).open("room.json"), **keys).color


def shows(viewer, picture, columns=np.s_[:]):
    return eventually(lambda: np.array_equal(viewer.screen()[CLEAR, columns], picture[CLEAR, columns, :3]))


def shot(viewer, gpu):
    """A screenshot's settings and picture, having checked that the first give the second."""
    words = viewer.screenshot()
    settings = [value for flag, value in pairwise(words) if flag == "--set"]
    assert np.array_equal(read(words[-1]), headless(gpu, f"size={words[words.index('--size') + 1]}", *settings))
    return dict(map(parse_setting, settings)), read(words[-1])


def test_1_2_and_3_give_the_headless_pictures_and_escape_exits(viewer, gpu):
    assert "room.json" in viewer.xdotool("getwindowname", viewer.window)
    write("room-001.png", "mine")
    for key, shading in zip("123", ["flat", "gouraud", "phong"], strict=True):
        viewer.press(key)
        expected = headless(gpu, f"shading={shading}")
        assert np.array_equal(read(viewer.screenshot()[-1]), expected)
        shows(viewer, expected)
    viewer.press("m", "t", "t", "g")
    words = viewer.screenshot()
    cli(*words[1:-1], "again.png")
    assert np.array_equal(read("again.png"), read(words[-1])) and Path("room-001.png").read_text() == "mine"
    assert viewer.quit() == (0, "")


def test_ctrl_s_saves_what_is_shown_and_keeps_a_copy(viewer, gpu):
    before = Path("room.json").read_text()
    viewer.press("2", "g")
    viewer.drag((100, 100), (140, 110))
    _, picture = shot(viewer, gpu)
    viewer.press("ctrl+s")
    eventually(lambda: Path("room.json").read_text() != before)
    assert np.array_equal(headless(gpu), picture) and Path("room.json.bak").read_text() == before
    assert shot(viewer, gpu)[0] == {}


def test_a_model_is_saved_as_a_new_scene_file():
    write("a.json", "mine")
    state = ViewerState(Path(write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")), Recipe(up="z"))
    state.save()
    assert r.load("a-2.json").objects == state.scene.objects and Path("a.json").read_text() == "mine"


CHANGES = {
    "4": {"shading": "fast-phong"},
    "6 shift+F9": {"illumination": "ray-tracing", "bounces": 4},
    "shift+F10 shift+F10 shift+F10 7": {"illumination": "path-tracing", "paths": 1},
    "9 8": {"illumination": "radiosity"},
    "6 5 2": {"illumination": "local", "shading": "gouraud"},
    "r": {"reflectance": "cook-torrance"},
    "a": {"terms": ["diffuse", "specular", "emission"]},
    "d": {"terms": ["ambient", "specular", "emission"]},
    "s": {"terms": ["ambient", "diffuse", "emission"]},
    "2 u": {"shading": "gouraud", "objects.*.subdivide": 1},
    "t t": {"override.texture_mode": "replace"},
    "shift+t": {"override.texture": None},
    "n": {"override.normal_map": None},
    "b": {"override.bump_map": None},
    "g": {"override.shininess": 64},
    "shift+j": {"override.roughness": 0.4},
    "F5": {"override.anisotropy": 0},
    "F6 F6": {"override.reflectivity": 1},
    "F7": {"override.opacity": 0.5},
    "l o l": {"lights.1.intensity": 0},
    "k": {"lights.0.radius": 0.076},
    "m": {"lights.0.shadow": "volume"},
    "m m": {"lights.0.shadow": "planar"},
    "m m m": {"lights.0.shadow": "ray"},
    "shift+m shift+m": {"lights.0.shadow": "object-precision"},
    "shift+u 2": {"objects.*.subdivide": "adaptive", "shading": "gouraud"},
    "shift+m": {"lights.0.shadow": "none"},
    "f": {"lights.0.attenuation": [1, 0, 0], "lights.1.attenuation": [1, 0, 0]},
    "shift+c": {"lights.0.cutoff": 35, "lights.0.inner_cutoff": 26.25},
    "e": {"lights.0.exponent": 1},
    "q": {"samples": 2},
    "p": {"camera.height": 4.67755, "camera.projection": "orthographic"},
    "x": {"exposure": 1.4},
    "F2": {"color_space": "linear"},
    "F3": {"tone_mapping": "neutral"},
    "F4": {"dither": True},
}
AIDS = ["h", "w", "F8", "z", "i", "v", "y"]


def test_every_key_is_tested():
    pressed = {key.removeprefix("shift+").upper() for keys in [*CHANGES, *AIDS] for key in keys.split()}
    pressed |= {"0", "Left", "Right", "Up", "Down"}
    assert pressed | {"1", "2", "3", "Tab", "Space", "Enter", "F12", "Ctrl+S", "Ctrl+Z", "F1", "PgDn", "Esc"} == set(
        KEYS
    )


def test_each_key_changes_what_it_should_and_enter_undoes_it(viewer, gpu):
    first = headless(gpu)
    for keys, changes in CHANGES.items():
        viewer.press(*keys.split())
        settings, picture = shot(viewer, gpu)
        assert settings == changes and not np.array_equal(picture, first), keys
        viewer.press("Return")
    viewer.press("t", "t", "t", "t")
    assert shot(viewer, gpu)[0] == {}


def test_time_is_stepped_played_and_scrubbed_and_the_clip_is_picked(display, gpu):
    card = {"model": str(write("card.glb", sliding_card().binary()))}
    with Viewer(
        display, command("view", write("room.json", json.dumps({"size": [400, 300], "objects": [card]})))
    ) as viewer:
        viewer.press("Right", "Right", "Right", "Left")
        assert shot(viewer, gpu)[0] == {"time": 0.08}
        viewer.xdotool("mousemove", "--window", viewer.window, 296, 280, "click", 1)
        settings, picture = shot(viewer, gpu)
        assert settings["time"] == pytest.approx(1, abs=0.05)
        shows(viewer, picture)
        viewer.press("Down", "Down", "Up")
        settings, picture = shot(viewer, gpu)
        assert settings == {"objects.0.animation": 1, "time": 0}
        viewer.press("Tab", "0")
        eventually(lambda: (viewer.screen()[CLEAR, :180] != picture[CLEAR, :180, :3]).any())
        viewer.press("0", "Return")
        assert shot(viewer, gpu)[0] == {} and viewer.quit() == (0, "")


def test_aids_show_on_the_screen_and_stay_out_of_screenshots(viewer, gpu):
    plain = headless(gpu)
    viewer.xdotool("mousemove", 220, 130)
    for key in AIDS:
        shows(viewer, plain)
        viewer.press(key)
        eventually(lambda: (viewer.screen()[CLEAR] != plain[CLEAR, :, :3]).any())
        assert np.array_equal(shot(viewer, gpu)[1], plain), key
        viewer.press(key)
    assert viewer.quit() == (0, "")


def test_the_mouse_orbits_pans_zooms_and_moves_the_light(viewer, gpu):
    def after(action):
        viewer.press("Return")
        action()
        return {key.split(".", 1)[1]: np.array(value) for key, value in shot(viewer, gpu)[0].items()}

    eye, target = np.array([[0, 3, 6], [0, 0.7, 0]])
    orbited = after(lambda: viewer.drag((200, 150), (260, 170)))
    assert orbited["position"][0] < -1 and orbited["position"][1] > 3
    assert np.linalg.norm(orbited["position"] - target) == pytest.approx(np.linalg.norm(eye - target), abs=1e-3)
    for way in ({"button": 2}, {"holding": "shift"}):
        panned = after(lambda way=way: viewer.drag((200, 150), (260, 150), **way))
        assert np.allclose(
            [panned["position"] - eye, panned["target"] - target], [-4.67755 * 60 / 300, 0, 0], atol=1e-3
        )
    assert np.allclose(after(lambda: viewer.xdotool("click", 4))["position"], target + 0.88 * (eye - target), atol=1e-3)
    moved = after(lambda: viewer.drag((200, 150), (260, 150), holding="ctrl"))
    assert moved["0.position"][0] > 2.3 and np.allclose(moved["0.position"][1:], [4, 2]) and "position" not in moved
    circled = after(lambda: (viewer.press("space"), time.sleep(0.5), viewer.press("space")))["0.position"]
    assert circled[0] != 2 and np.allclose([np.hypot(circled[0], circled[2]), circled[1]], [8**0.5, 4], atol=1e-2)


def test_split_view_freezes_the_left_of_a_draggable_divider(viewer, gpu):
    viewer.press("2", "Tab", "3")
    gouraud, phong = headless(gpu, "shading=gouraud"), headless(gpu)
    assert shows(viewer, gouraud, np.s_[:190]) and shows(viewer, phong, np.s_[210:])
    viewer.drag((200, 100), (300, 100))
    assert shows(viewer, gouraud, np.s_[:290]) and shows(viewer, phong, np.s_[310:])


def test_saves_reload_and_keep_the_camera_and_a_broken_one_recovers(viewer, gpu):
    viewer.drag((200, 150), (240, 150))
    camera, before = shot(viewer, gpu)
    settings = [f"{key}={value}" for key, value in camera.items()]
    write("room.json", json.dumps(SCENE | {"ambient": "reed"}))
    eventually(lambda: (np.abs(viewer.screen()[200:] - [120, 22, 26]).max(axis=2) < 15).sum() > 2000)
    assert np.array_equal(viewer.screen()[85:150], before[85:150, :, :3])
    write("room.json", json.dumps(SCENE | {"background": "navy"}))
    assert shows(viewer, headless(gpu, *settings)) and shot(viewer, gpu)[0] == camera
    write("map.png", CORNER_COLORS)
    assert shows(viewer, headless(gpu, *settings))
    status, errors = viewer.quit()
    assert status == 0 and "room.json:1: ambient" in errors


def test_a_saved_shader_reloads_and_a_broken_one_names_its_line(display):
    shutil.copytree(PROJECT / "shaders", "shaders")
    program = """
import pathlib, renderer as r, renderer.resources
renderer.resources.SHADERS = pathlib.Path("shaders")
r.view(r.Scene(objects=[{"mesh": {"shape": "box"}}], size=(200, 200)))
"""
    with Viewer(display, [sys.executable, "-c", program]) as viewer:
        shader = Path("shaders/shading/phong.frag")
        good = shader.read_text()
        shader.write_text(good.replace("drawn_material()", "nonsense"))
        eventually(lambda: (np.abs(viewer.screen() - [120, 22, 26]).max(axis=2) < 15).sum() > 2000)
        shader.write_text(good.replace("shade(surface, point, sum)", "vec3(0, 1, 0)"))
        eventually(lambda: viewer.screen()[100, 100].tolist() == [0, 255, 0])
        assert "phong.frag:8" in viewer.quit()[1]


def test_resizing_hiding_and_idling(viewer, gpu):
    viewer.xdotool(
        "windowunmap",
        "--sync",
        viewer.window,
        "windowmap",
        "--sync",
        viewer.window,
        "windowsize",
        "--sync",
        viewer.window,
        333,
        321,
    )
    assert shows(viewer, headless(gpu, "size=333x321")) and shot(viewer, gpu)[1].shape == (321, 333, 4)
    time.sleep(0.5)
    assert psutil.Process(viewer.process.pid).cpu_percent(interval=2) < 2


def test_on_frame_animates_a_scene_and_a_dropped_file_opens(display):
    write("blue.json", '{"background": "blue"}')
    program = """
import renderer as r
from renderer.viewer.display import Drop
from renderer.viewer.window.glfw_window import Window

def on_frame(scene, seconds):
    if scene.background != (0, 0, 1):
        scene.background = r.render(r.Scene(background="red", size=(1, 1))).color[0, 0, :3] / 255

# xdotool cannot drag a file, so Enter stands in for the event that GLFW sends.
events = Window.events
Window.events = lambda *given: [Drop("blue.json") if "Enter" in repr(each) else each for each in events(*given)]
r.view(r.Scene(size=(200, 200)), on_frame=on_frame)
"""
    with Viewer(display, [sys.executable, "-c", program]) as viewer:
        eventually(lambda: viewer.screen()[100, 100].tolist() == [255, 0, 0])
        viewer.press("Return")
        eventually(lambda: viewer.screen()[100, 100].tolist() == [0, 0, 255])
        assert "blue.json" in viewer.xdotool("getwindowname", viewer.window) and viewer.quit() == (0, "")


@pytest.mark.parametrize(
    "shaders",
    [
        ("post/screen.vert", "overlay/present.frag"),
        ("post/screen.vert", "overlay/inset.frag"),
        ("overlay/interface.vert", "overlay/interface.frag"),
        ("overlay/lines.vert", "overlay/lines.frag"),
        ("overlay/triangles.vert", "overlay/tint.frag"),
        ("raster/surface.vert", "overlay/tint.frag"),
        ("shadows/volume.vert", "overlay/tint.frag"),
    ],
)
def test_the_windows_own_shaders_are_valid(gpu, shaders):
    """The window runs in another process, where the hook that validates every shader cannot see it."""
    with drawing(gpu, build_drawlist(r.Scene())) as (pipeline, _):
        assert pipeline.device.programs.get(shaders, {"TRIANGLES": True}).compiled.glo


def test_without_a_display_there_is_one_line_and_exit_3():
    (line,) = cli("view", status=3, env={"DISPLAY": "", "WAYLAND_DISPLAY": ""}).stderr.splitlines()
    assert "renderer render" in line


def test_two_methods_refine_side_by_side_and_a_drag_interrupts(viewer, gpu):
    viewer.press("6", "Tab", *["F10"] * 5, "7", "l", "o")
    before = viewer.screen()
    viewer.drag((300, 130), (360, 130))
    eventually(lambda: np.abs(viewer.screen() - before)[CLEAR].mean() > 5)  # long before 65,536 paths are traced
    viewer.press("Return", "6", "Tab", *["shift+F10"] * 3, "7", "o")
    shows(viewer, headless(gpu, "illumination=ray-tracing"), np.s_[:180])
    shows(viewer, headless(gpu, "illumination=path-tracing", "paths=1", "lights.1.intensity=0"), np.s_[220:])
    assert viewer.quit() == (0, "")


def test_radiosity_converges_and_its_wireframe_shows_the_patches(viewer, gpu):
    viewer.press("w")
    eventually(lambda: not np.array_equal(viewer.screen()[CLEAR], headless(gpu)[CLEAR, :, :3]))
    triangles = (viewer.screen()[CLEAR] != headless(gpu)[CLEAR, :, :3]).any(axis=2).mean()
    solved = headless(gpu, "illumination=radiosity", "bounces=0")
    viewer.press("w", *["shift+F9"] * 5, "8", "l", "l")
    shows(viewer, solved)
    viewer.press("w")
    eventually(lambda: (viewer.screen()[CLEAR] != solved[CLEAR, :, :3]).any(axis=2).mean() > 1.5 * triangles)
    assert viewer.quit() == (0, "")


@pytest.mark.parametrize("keys", ["k", "m m m m", "m m m m m"], ids=["penumbra", "scan-line", "object-precision"])
def test_shadows_show_their_working(viewer, keys):
    viewer.press(*keys.split())
    plain = read(viewer.screenshot()[-1])
    shows(viewer, plain)
    viewer.press("v")
    eventually(lambda: (viewer.screen()[60:220] != plain[60:220, :, :3]).any(axis=2).sum() > 300)
    assert viewer.quit() == (0, "")


def test_the_panel_changes_what_was_clicked_and_undo_follows(display, gpu):
    write("map.png", CORNER_COLORS)
    with Viewer(display, command("view", write("room.json", json.dumps(SCENE | {"size": [900, 500]})))) as viewer:
        plain, free = headless(gpu), np.s_[:560]
        viewer.press("F1")
        eventually(lambda: (viewer.screen()[:, 600:] != plain[:, 600:, :3]).any(axis=2).mean() > 0.9)
        viewer.xdotool("mousemove", 450, 220, "click", 1, "sleep", 0.5)
        viewer.drag((800, 259), (760, 259))  # the slider of shininess
        settings, picture = shot(viewer, gpu)
        assert list(settings) == ["objects.1.material.shininess"] and settings["objects.1.material.shininess"] < 2
        assert shows(viewer, picture, free) and (picture != plain).any()
        viewer.xdotool("keydown", "ctrl", "click", 1, "keyup", "ctrl", "sleep", 0.3, "key", "1", "2", "3", "Return")
        assert shot(viewer, gpu)[0] == {"objects.1.material.shininess": 123}
        viewer.press("ctrl+z")
        assert shot(viewer, gpu)[0] == settings
        viewer.press("ctrl+z", "F1")
        assert shows(viewer, plain) and viewer.quit() == (0, "")


def test_help_that_does_not_fit_has_pages(viewer):
    pages = [viewer.screen()[CLEAR]]
    for key in ("h", "Next"):
        viewer.press(key)
        pages.append(eventually(lambda: [seen for seen in [viewer.screen()[CLEAR]] if (seen != pages[-1]).any()])[0])
    viewer.press("shift+Next")
    assert eventually(lambda: np.array_equal(viewer.screen()[CLEAR], pages[1]))
