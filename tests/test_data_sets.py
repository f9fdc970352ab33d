"""Folders of models as they are downloaded, with notes beside them and names that repeat."""

import sys
from pathlib import Path

import numpy as np
import pytest
from support import writers
from support.models import CORNER_COLORS, write
from support.pictures import cli

import renderer as r

TRIANGLE = np.eye(3), np.array([[0, 1, 2]])


@pytest.fixture
def data_set():
    for item in ("a1", "b2"):
        write(f"set/{item}/models/model.obj", writers.obj(*TRIANGLE))
        write(f"set/{item}/models/model.json", '{"id": "x", "version": 3, "min": [0, 0, 0]}')
        write(f"set/{item}/models/model.mtl", "newmtl m\nKd 1 0 0\n")
    write("set/b2/models/model.ply", writers.ply(*TRIANGLE))
    write("set/b2/models/texture.png", CORNER_COLORS)


def pictures():
    return sorted(path.relative_to("out").as_posix() for path in Path("out").rglob("*.png"))


@pytest.mark.parametrize("pattern", ["set", "set/*/models/*", "set/*"])
def test_each_model_gets_a_picture_and_the_rest_are_counted(data_set, pattern):
    run = cli("render", *sorted(Path().glob(pattern)), "-o", "out", "--size", "8x8")
    assert pictures() == ["a1/models/model.png", "b2/models/model.obj.png", "b2/models/model.ply.png"]
    assert "3 done" in run.stderr and "5 passed over" in run.stderr


def test_check_passes_over_the_same_files(data_set):
    run = cli("check", "set")
    assert len(run.stdout.splitlines()) == 3 and "5 passed over" in run.stderr


@pytest.mark.parametrize("text", ["{", '{"objcts": [{"mesh": {"shape": "box"}}]}', '{"ambient": 1, "lihgts": []}'])
def test_a_scene_with_a_mistake_is_not_passed_over(text):
    write("set/a.obj", writers.obj(*TRIANGLE))
    write("set/b.json", text)
    assert "b.json:1" in cli("render", "set", "-o", "out", "--size", "8x8", status=1).stderr


def test_names_that_differ_only_in_case_are_told_apart_where_files_are_not(gpu, monkeypatch):
    inputs = [write(name, writers.obj(*TRIANGLE)) for name in ("x/chair.obj", "x/Chair.obj")]
    r.render(r.Scene(size=(1, 1)))  # the shared renderer must come from this system's own driver
    monkeypatch.setattr(sys, "platform", "darwin")
    assert all(r.render_many(inputs, "out", size=(8, 8)))
    assert len({name.casefold() for name in pictures()}) == 2


@pytest.mark.parametrize("text", ['{"id": 1, "objects": [{"label": "chair"}]}', '{"camera": {"fx": 1}}', "[1, 2]"])
def test_notes_that_share_a_key_with_scenes_are_passed_over(text):
    write("set/a.obj", writers.obj(*TRIANGLE))
    write("set/b.json", text)
    assert "1 passed over" in cli("check", "set").stderr
