"""Path tracing, against Mitsuba 3 and closed forms."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.pictures import PROJECT, command
from support.references import LAMP, sunny_sky, unclipped_blocks
from support.scenes import ABOVE, CLEAR, ball, box, floor, quad, sun, wall

import renderer as r
from benchmarks import mitsuba_scenes, rooms
from benchmarks.rooms import matte, panel, room, sheet

PATHS = {"illumination": "path-tracing"}
GGX = {"reflectance": "ggx", "diffuse": 1}
SIZE = 48, 48


def balls(left, right):
    return [
        {"mesh": rooms.ball(0.4, (-0.45, 0.41, -0.3)), "material": left},
        {"mesh": rooms.ball(0.4, (0.45, 0.41, 0.3)), "material": right},
    ]


GLASS_BLOCK = {
    "mesh": rooms.block((0.7, 0.7, 0.7), (0.2, 0.4, 0.2), 30),
    "material": CLEAR | {"ior": 1.8, "diffuse": (1, 0.9, 0.7)},
}
SCENES = {
    "panel": lambda: room(panel(), *rooms.blocks()),
    "lamp": lambda: room(*rooms.blocks(), lights=[LAMP], bounces=3),
    "sky": lambda: room(*rooms.blocks(), ambient=(0.5, 0.7, 0.9)),
    "sun": lambda: room(
        *rooms.blocks(), lights=[{"type": "directional", "direction": (0.3, -0.4, -1), "intensity": 0.5}]
    ),
    "environment": lambda: room(panel(strength=5), *rooms.blocks(), environment={"image": sunny_sky()}),
    "glass and mirror": lambda: room(panel(1, 3), *balls(matte(0.5) | {"reflectivity": 0.8}, CLEAR), ambient=0.2),
    "glass block": lambda: room(panel(1, 3), GLASS_BLOCK, bounces=5),
    "rough": lambda: room(
        panel(1, 3), *balls(GGX | {"metallic": 1, "roughness": 0.4}, CLEAR | GGX | {"roughness": 0.45})
    ),
}


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.long("rough", "environment", "glass block", "sun", "lamp")
def test_rooms_are_as_mitsuba_draws_them(gpu, measured, name):
    data = SCENES[name]() | {"size": SIZE}
    scene = r.Scene(**rooms.as_displayed(data), **PATHS, paths=512)
    sky = data.get("environment", {}).get("image")
    if sky is not None:
        scene.environment, scene.background = r.Texture(file=write_radiance("sky.hdr", sky)), "environment"
        sky = read_radiance("sky.hdr")
    ours = rooms.decode(gpu.render(scene).color)
    theirs = mitsuba_scenes.radiance(mitsuba_scenes.load(data, sky), 1024)
    ours, theirs = unclipped_blocks(ours, theirs)
    measured(error := np.abs(ours - theirs).mean() / theirs.mean())
    assert error < 0.02 and ours.mean() == pytest.approx(theirs.mean(), rel=0.007) and len(ours) > 32


def write_radiance(name, values):
    mitsuba_scenes.mi.Bitmap(values).write(name)
    return name


def read_radiance(name):
    return np.array(mitsuba_scenes.mi.Bitmap(name))


@pytest.mark.parametrize("bounces", [0, 1, 3, 12])
def test_a_glowing_box_shows_the_series(draw, measured, bounces):
    e, rho = 0.2, np.array([0.75, 0.5, 0.25])
    material = {"diffuse": rho, "specular": 0.5, "emission": e}
    camera = {"position": (0.1, 0, 0.2), "target": (1, 0.3, -1), "fov": 80}
    objects = [{"mesh": box(), "material": material}]
    picture = draw(size=(24, 24), camera=camera, lights=[], objects=objects, bounces=bounces, paths=256, **PATHS)
    error = np.abs(picture.mean(axis=(0, 1)) / 255 / (e * sum(rho**k for k in range(bounces + 2))) - 1).max()
    measured(error)
    assert error < 0.006


WHITES = {
    "matte": ({"diffuse": 1, "specular": 1}, 0.99),
    "mirror": ({"diffuse": 1, "reflectivity": 0.6}, 0.99),
    "glass": (CLEAR, 0.98),
    "sheet": (CLEAR | {"thin": True}, 0.98),
    "translucent": ({"diffuse": 1, "opacity": 0.5}, 0.97),
    "chrome": (GGX | {"metallic": 1, "roughness": 0}, 0.99),
    "rough metal": (GGX | {"metallic": 1, "roughness": 0.6}, 0.75),
    "brushed": (GGX | {"metallic": 1, "roughness": 0.3, "anisotropy": 0.8}, 0.7),
    "plastic": (GGX | {"roughness": 0.1}, 0.97),
    "rough plastic": (GGX | {"roughness": 0.7, "metallic": 0.3}, 0.85),
    "polished glass": (CLEAR | GGX | {"roughness": 0, "transmission": 0.6}, 0.93),
    "frosted": (CLEAR | GGX | {"roughness": 0.4}, 0.85),
    "frosted sheet": (CLEAR | GGX | {"roughness": 0.4, "thin": True}, 0.85),
    "cook-torrance": ({"reflectance": "cook-torrance", "diffuse": 1, "specular": 0.6, "roughness": 0.3}, 0.97),
}


@pytest.mark.parametrize(
    "sky", [{"ambient": 0.5, "background": 0.5}, {"environment": {"image": np.full((4, 8, 3), 0.5)}, "background": 0.5}]
)
def test_no_white_material_gains_energy(draw, sky):
    sphere = r.Mesh(shape="sphere", radius=0.95)
    things = [{"mesh": sphere, "material": material} for material, _ in WHITES.values()]
    for number, (name, (_, least)) in enumerate(WHITES.items()):
        # The others stand far off, so that one program draws them all.
        placed = [thing | {"position": (1e3 * (k - number), 0, 0)} for k, thing in enumerate(things)]
        picture = draw(wall({}, size=16, objects=placed, lights=[], **sky), bounces=40, paths=256, **PATHS)
        radii = np.hypot(*np.mgrid[-7.5:8, -7.5:8]) / 8
        middle, rim = (picture[(radii > low) & (radii < high)].mean() / 127.5 for low, high in [(0, 0.7), (0.8, 0.94)])
        assert least <= middle <= 1.012 and rim <= 1.012, name


def test_a_lone_convex_matte_object_looks_as_under_local_light(draw):
    scene = {"objects": [{"mesh": ball(), "material": {"diffuse": "coral"}}], "size": (64, 64)}
    assert np.abs(draw(scene, **PATHS) - draw(scene)).mean() < 0.3


@pytest.mark.parametrize(("material", "share"), [({"two_sided": False}, 0), ({}, 1), ({"opacity": 0.5}, 0.5)])
def test_a_panel_lights_a_floor_by_its_form_factor(draw, material, share):
    """Its front is up, away from the floor."""
    light = {"mesh": sheet((-9, 10, -9), (0, 0, 18), (18, 0, 0)), "material": matte(0) | {"emission": 1} | material}
    scene = {"camera": ABOVE | {"height": 0.1}, "size": (8, 8), "ambient": 0, "lights": [], "objects": [floor(), light]}
    side = 0.9 / np.hypot(1, 0.9)
    assert draw(scene, **PATHS).mean() / 255 == pytest.approx(share * 4 / np.pi * side * np.arctan(side), abs=0.006)


def test_a_window_pane_lets_a_panel_light_through(draw):
    light = {
        "mesh": sheet((-0.5, 12, -0.5), (1, 0, 0), (0, 0, 1)),
        "material": matte(0) | {"emission": 1, "emission_strength": 300},
    }
    scene = {"camera": ABOVE | {"height": 0.1}, "size": (8, 8), "ambient": 0, "lights": [], "bounces": 0, **PATHS}
    pane = floor(4, position=(0, 10, 0), material=CLEAR | {"thin": True, "diffuse": 0.5})
    through = draw(scene, objects=[floor(), light, pane])
    assert through.mean() / draw(scene, objects=[floor(), light]).mean() == pytest.approx(0.48, abs=0.01)
    assert through.std() < 1.5


def test_glass_absorbs_along_the_path(draw):
    block = {"mesh": box(), "scale": (3, 3, 1), "material": CLEAR | {"ior": 1, "absorption": (0, 1, 2)}}
    picture = draw(wall({}, size=4, objects=[block], lights=[], background=1), **PATHS)
    assert picture[1, 1] / 255 == pytest.approx(np.exp([0, -1, -2]), abs=0.004)


def test_a_seed_gives_the_same_bytes_however_the_work_is_cut(draw, monkeypatch):
    scene = rooms.as_displayed(room(panel(), size=(32, 32), paths=4, **PATHS))
    first = draw(scene)
    monkeypatch.setattr("renderer.gpu.trace.passes._MOST_STEPS", 1)
    assert (draw(scene) == first).all() and (draw(scene, seed=1) != first).mean() > 0.3


def test_paths_spread_over_the_pixel_unless_there_is_one_sample(draw):
    scene = wall({"emission": 1}, mesh=quad(), lights=[], **PATHS)
    scene["objects"][0] |= {"scale": 0.5, "rotation": (0, 0, 20)}
    assert len(np.unique(draw(scene, samples=1))) == 2 and len(np.unique(draw(scene, samples=4))) > 20


def test_denoising_comes_near_the_converged_picture(draw):
    scene = rooms.as_displayed(room(panel(), *balls(matte(0.7), CLEAR), size=(64, 64), samples=4, **PATHS))
    converged = draw(scene, paths=512)
    noisy, clean = (np.abs(draw(scene, paths=8, denoise=flag) - converged).mean() for flag in (False, True))
    assert clean < 0.5 * noisy


def test_denoising_without_its_extra_names_it(draw, monkeypatch):
    monkeypatch.setitem(sys.modules, "mitsuba_oidn", None)
    with pytest.raises(r.SceneError, match=r"\[denoise\]"):
        draw(wall({}, lights=[sun()]), denoise=True, **PATHS)


def test_the_probe_gives_a_pixels_first_paths(draw):
    scene = r.Scene(**rooms.as_displayed(room(panel(), size=(32, 32), paths=4, samples=1, **PATHS)))
    found = r.probe(scene, 16, 16)
    assert [ray.kind for ray in found.rays].count("eye") == 4 and found.rays[1].kind == "scattered"
    assert np.sum([ray.light for ray in found.rays], axis=0) / 4 == pytest.approx(found.sum, rel=1e-4)
    assert np.array(found.color) * 255 == pytest.approx(draw(scene)[16, 16])


def test_a_long_picture_shows_progress_and_stops_at_ctrl_c():
    arguments = (
        "render",
        PROJECT / "scenes/ball.json",
        "--illumination",
        "path-tracing",
        "--set",
        "paths=65536",
        "-o",
        "a.png",
    )
    with subprocess.Popen(command(*arguments), stderr=subprocess.PIPE, text=True) as process:
        assert re.match(r"rendering: \d+%", process.stderr.readline())
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130 and not list(Path().iterdir())


@pytest.mark.parametrize("illumination", ["local", "path-tracing"])
def test_a_sun_beyond_half_floats_keeps_its_light(draw, illumination):
    def lit_by(brightness):
        sky = np.zeros((64, 128, 3), np.float32)
        sky[16:18, 40:42] = brightness
        ground = floor(material={"diffuse": 0.5, "reflectance": "ggx", "roughness": 1})
        keys = {"environment": {"file": write_radiance(f"{brightness}.hdr", sky)}, "exposure": 100 / brightness}
        keys |= {"illumination": illumination, "color_space": "linear", "size": (16, 16), "camera": ABOVE}
        return draw(keys, objects=[ground], lights=[], ambient=0).mean()

    assert 30 < lit_by(2**10) == pytest.approx(lit_by(2**20), abs=1)
