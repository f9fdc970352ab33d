"""Each command, run as a user runs it."""

import json
import resource
import signal
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from PIL import Image
from support.models import CORNER_COLORS, write
from support.pictures import cli, read, same

import renderer as r

BOX = {"size": [48, 36], "objects": [{"mesh": {"shape": "box", "size": [1, 2, 3]}, "material": {"diffuse": "tomato"}}]}
NO_DRIVER = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nowhere.json", "DISPLAY": ""}


@pytest.fixture(autouse=True)
def box(in_own_folder):
    write("in/box.json", json.dumps(BOX))


def test_render_takes_the_scene_options_and_prints_only_its_output(gpu):
    run = cli(
        "render",
        "in/box.json",
        "--size",
        "30x20",
        "--samples",
        1,
        "--shading",
        "Flat",
        "--set",
        "background=transparent",
        env={"DISPLAY": ""},
    )
    assert (run.stdout, run.stderr) == ("box.png\n", "")
    scene = r.Scene(**BOX | {"size": (30, 20), "samples": 1, "shading": "flat", "background": "transparent"})
    assert (read("box.png") == gpu.render(scene).color).all()


def test_data_outputs_come_as_arrays_and_pictures(gpu):
    cli("render", "in/box.json", "-o", "out/a.b.png", "--outputs", "depth,normal,object_id,face_id")
    frame = gpu.render(r.Scene(**BOX), outputs=["depth", "normal", "object_id", "face_id"])
    for name in ("depth", "normal", "object_id", "face_id"):
        assert np.array_equal(np.load(f"out/a.b.{name}.npy"), getattr(frame, name))
        assert (read(f"out/a.b.{name}.png")[..., :3].any(axis=2) == (frame.depth > 0)).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["gone.json"], "gone.json: file not found"),
        (["in/box.json", "--size", "big"], "--size"),
        (["in/box.json", "--set", "shading"], "KEY=VALUE"),
        (["in/box.json", "--set", "shadng=flat"], 'did you mean "shading"'),
        (["in/box.json", "-o", "a.xyz"], ".png"),
        (["in/box.json", "-o", "{nam}.png"], "{name}"),
        (["in/box.json", "-o", "in/box.json/a.png"], "cannot be written"),
        (["in/box.json", "--root", "/usr"], "outside the root"),
        (["in/box.json", "--update"], "--reference"),
        (["in/box.json", "--nonsense"], "No such option"),
    ],
    ids=str,
)
def test_bad_input_exits_2_and_writes_nothing(arguments, words):
    run = cli("render", *arguments, status=2)
    assert words in run.stderr and run.stdout == "" and [path.name for path in Path().iterdir()] == ["in"]


def test_debug_shows_the_traceback():
    assert "Traceback" in cli("render", "gone.json", "--debug", status=2).stderr


def test_an_output_never_replaces_an_input():
    write("wall.png", CORNER_COLORS)
    write("wall.json", json.dumps(BOX | {"override": {"texture": "wall.png"}}))
    assert "one of the inputs" in cli("render", "wall.json", status=2).stderr
    assert (read("wall.png")[..., :3] == CORNER_COLORS).all()


def test_a_write_that_fails_halfway_leaves_the_old_file():
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    write("out/a.png", "old")
    cli(
        "render",
        "in/box.json",
        "-o",
        "out/a.png",
        status=2,
        preexec_fn=small_disk,
        env={"MESA_SHADER_CACHE_DISABLE": "true"},
    )
    assert [path.read_text() for path in Path("out").iterdir()] == ["old"]


def test_without_a_driver_render_and_doctor_exit_3_and_check_works():
    assert "libegl1" in cli("render", "in/box.json", status=3, env=NO_DRIVER).stderr
    assert "libegl1" in json.loads(cli("doctor", "--json", status=3, env=NO_DRIVER).stdout)["error"]
    report = json.loads(cli("check", "in/box.json", "--json", env=NO_DRIVER).stdout)
    assert (report["triangles"], report["bounds"], report["warnings"]) == (12, [[-0.5, -1, -1.5], [0.5, 1, 1.5]], [])


def test_doctor_and_the_choice_of_device(gpu):
    assert gpu.info["renderer"] in cli("doctor").stdout
    assert "device 99" in cli("render", "in/box.json", "--device", 99, status=3).stderr
    cli("render", "in/box.json", "--require-hardware", status=3 if gpu.info["software"] else 0)


def test_check_reports_on_several_inputs_and_turns_models():
    write("a.obj", "mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 0 5\nf 1 2 3\n")
    model, missing = json.loads(cli("check", "a.obj", "gone.obj", "--up", "z", "--json", status=2).stdout)
    assert (
        model["bounds"] == [[0, 0, 0], [1, 5, 0]]
        and "gone.mtl" in model["warnings"][0]
        and "not found" in missing["errors"][0]
    )


def test_init_writes_a_scene_that_fits_its_schema_and_never_overwrites():
    cli("init", "new")
    scene, schema = (json.loads(Path(f"new/{name}").read_text()) for name in ("scene.json", "scene.schema.json"))
    jsonschema.validate(scene, schema)
    assert schema == json.loads(cli("schema").stdout) and len(r.load("new/scene.json").objects) == 3
    assert "exists" in cli("init", "new", status=2).stderr


def test_references_fail_when_missing_or_different_and_can_be_adopted():
    test = "render", "in/box.json", "--reference", "good/{name}.png"
    assert "missing" in cli(*test, status=1).stderr
    cli(*test, "--update")
    cli(*test)
    assert "box.diff.png" in cli(*test, "--set", "override.diffuse=blue", status=1).stderr
    assert cli("compare", "good/box.png", "box.png", "--diff", "d.png", status=1).stdout.startswith("different")
    assert (read("d.png") == read("box.diff.png")).all() and cli("compare", "box.png", "box.png").stdout.startswith(
        "same"
    )
    cli("compare", "box.png", "gone.png", status=2)


def test_probe_and_sheet():
    found = json.loads(cli("probe", "in/box.json", 24, 18, "--json").stdout)
    assert found["color"][0] > found["color"][2] and [light["name"] for light in found["lights"]] == [
        "key",
        "fill",
        "rim",
    ]
    cli("sheet", "in/box.json", "--vary", "background=red,[0,1,0]", "-o", "s.png")
    assert {(255, 0, 0, 255), (0, 255, 0, 255)} < set(map(tuple, read("s.png").reshape(-1, 4).tolist()))


def turned_views(gpu, count, **keys):
    return [gpu.render(r.Scene(**BOX, **keys), r.Camera(azimuth=30 + 360 * n / count)).color for n in range(count)]


@pytest.mark.parametrize("output", ["t.gif", "t.webp"])
def test_turntable_animations(gpu, output):
    cli("render", "in/box.json", "--turntable", 5, "-o", output, "--samples", 1, "--set", "background=transparent")
    with Image.open(output) as film:
        assert (film.n_frames, film.info["loop"]) == (5, 0)
        for number, view in enumerate(turned_views(gpu, 5, samples=1, background="transparent")):
            film.seek(number)
            frame = np.array(film.convert("RGBA"))
            assert same(frame * (frame[..., 3:] > 0), view, 0.99)


def test_turntable_mp4(gpu):
    import av

    cli("render", "in/box.json", "--turntable", 3, "-o", "t.mp4")
    with av.open("t.mp4") as film:
        frames = [frame.to_ndarray(format="rgb24") for frame in film.decode(video=0)]
    assert np.abs(np.array(frames, int) - np.array(turned_views(gpu, 3))[..., :3]).mean() < 5


def test_turntable_pngs_go_round_a_placed_camera(gpu):
    cli("render", "in/box.json", "--turntable", 12, "--set", "camera.position=0,2,6")
    assert sorted(path.name for path in Path().glob("*.png")) == [f"box_{n:02}.png" for n in range(12)]
    assert same(read("box_03.png"), gpu.render(r.Scene(**BOX), r.Camera(position=(6, 2, 0))).color, 0.99)
