"""What was written for a release keeps working. Nothing in `releases/` is ever edited."""

import json
import shutil
from pathlib import Path

import pytest
from support.interface import interface
from support.pictures import cli, python

import renderer as r

RELEASES = Path(__file__).parent / "releases"


def named(path):
    return f"{path.relative_to(RELEASES).parts[0]}-{path.stem}"


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return interface(tmp_path_factory.mktemp("interface"))


@pytest.fixture(params=sorted(RELEASES.glob("*/interface.json")), ids=named)
def released(request):
    return json.loads(request.param.read_text())


def test_names_members_flags_and_extras_stay(today, released):
    for part in ("names", "extras"):
        assert set(released[part]) <= set(today[part])
    for part in ("bases", "members", "flags"):
        for name, words in released[part].items():
            assert set(words) <= set(today[part][name]), name


def test_every_call_that_was_valid_stays_valid(today, released):
    for name, then in released["parameters"].items():
        required = {each[0] for each in then if each[2] == "required"}  # these may since have been given a default
        now = [[*each[:2], "required"] if each[0] in required else each for each in today["parameters"][name]]
        by_place = [each for each in then if each[1] != "KEYWORD_ONLY"]
        assert now[: len(by_place)] == by_place, name
        assert [each for each in then if each not in now] == [], name
        assert [each for each in now if each[2] == "required" and each not in then] == [], name


def test_scene_keys_keep_their_defaults_and_words(today, released):
    for key, then in released["keys"].items():
        assert today["keys"][key]["default"] == then["default"], key
        assert set(then["words"]) <= set(today["keys"][key]["words"]), key


def test_the_frozen_scenes_use_every_key(released):
    text = "".join(path.read_text() for path in RELEASES.glob("*/scenes/*.json"))
    assert [key for key in released["keys"] if f'"{key.partition(".")[2]}":' not in text] == []


@pytest.mark.parametrize("path", sorted(RELEASES.glob("*/scenes/*.json")), ids=named)
def test_a_frozen_scene_looks_as_its_release_drew_it(gpu, path):
    verdict = r.compare(path.with_suffix(".png"), gpu.render(r.load(path)))
    assert verdict, verdict


@pytest.mark.parametrize("path", sorted(RELEASES.glob("*/programs/*.py")), ids=named)
def test_a_frozen_program_runs(path):
    shutil.copytree(path.parents[1] / "scenes", "scenes")
    assert python(path.read_text()) == "done\n"


def test_exit_statuses():
    shutil.copytree(RELEASES / "4eae511/scenes", "scenes")
    Path("broken.json").write_text("{")
    cli("render", "scenes/shapes.json", "--size", "16x12", status=0)
    cli("compare", "scenes/shapes.png", "scenes/maps.png", status=1)
    cli("render", "scenes/shapes.json", "broken.json", "--size", "16x12", status=1)
    cli("render", "broken.json", status=2)
    cli("render", "--no-such-flag", status=2)
    cli("render", "scenes/shapes.json", "--device", "31", status=3)
    cli("view", status=3, env={"DISPLAY": "", "WAYLAND_DISPLAY": ""})
