"""Other drivers, and the oldest libraries that the project allows."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support.layers import layered_scene
from support.pictures import PROJECT, cli, read

import renderer as r

SCENES = [
    *sorted((PROJECT / "tests/releases/4eae511/scenes").glob("*.json")),
    PROJECT / "scenes/glass.json",
    PROJECT / "scenes/refraction.json",
]
HASTY = {"GALLIVM_PERF": "nopt"}  # compiling is most of the time that these take
DRIVERS = {
    "3.3": HASTY
    | {
        "MESA_GL_VERSION_OVERRIDE": "3.3FC",
        "MESA_GLSL_VERSION_OVERRIDE": "330",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility",
    },
    "zink": HASTY | {"GALLIUM_DRIVER": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"},
}
ROOM = """{"camera": {"position": [0, 0, 1], "target": [2, -1, -2], "fov": 90},
"objects": [{"mesh": {"shape": "box", "size": 5}}],
"lights": [{"type": "directional", "direction": [1, -2, -1]}, {"type": "point", "position": [0, 1, 0]}]}"""


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.long("zink")
def test_another_driver_draws_the_same_pictures(gpu, driver):
    assert driver in cli("doctor", env=DRIVERS[driver]).stdout
    Path("room.json").write_text(ROOM)
    r.Scene(**layered_scene(4)).save("layers.json")
    scenes = [*SCENES, Path("room.json"), Path("layers.json")]
    cli("render", *scenes, "--size", "240x180", "--outputs", "object_id", env=DRIVERS[driver])
    for path in scenes:
        frame = gpu.render(r.load(path), size=(240, 180), outputs=["color", "object_id"])
        verdict = r.compare(frame, f"{path.stem}.png")
        assert verdict, f"{path.name}: {verdict}"
        assert np.mean(np.load(f"{path.stem}.object_id.npy") == frame.object_id) > 0.995, path.name


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("illumination", ["path-tracing", "radiosity"])
@pytest.mark.long("radiosity-zink", "radiosity-3.3")
def test_another_driver_bounces_the_same_light(gpu, driver, illumination):
    path, scene = PROJECT / "scenes/room.json", r.load(PROJECT / "scenes/room.json")
    scene.illumination, scene.patch_size, scene.objects[-1].visible = illumination, 2, False
    settings = "--set=patch_size=2", "--set=objects.6.visible=false", "--size=32x32"
    cli("render", path, "--illumination", illumination, *settings, env=DRIVERS[driver])
    assert np.abs(read("room.png").astype(int) - gpu.render(scene, size=(32, 32)).color).mean() < 1


@pytest.mark.long
def test_the_oldest_versions_install_without_a_compiler_and_render(gpu):
    wanted = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = [each.split(",")[0].replace(">=", "==") for each in wanted]
    install = ["install", "--quiet", "--only-binary", ":all:", "--target", "oldest", *oldest]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    Path("concave.obj").write_text("v 0 0 0\nv 2 0 0\nv 2 2 0\nv 1 0.5 0\nv 0 2 0\nf 1 2 3 4 5\n")
    scenes = [*SCENES, Path("concave.obj")]
    for path in scenes:
        gpu.render(r.load(path), size=(120, 90)).save(f"references/{path.stem}.png")
    # Without site-packages, nothing newer can stand in.
    command = [
        sys.executable,
        "-S",
        "-m",
        "renderer",
        "render",
        *scenes,
        "--size",
        "120x90",
        "--reference",
        "references",
    ]
    paths = {"PYTHONPATH": os.pathsep.join(["oldest", str(PROJECT)])}
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | paths)
    assert run.returncode == 0 and f"{len(scenes)} done" in run.stderr, run.stderr
