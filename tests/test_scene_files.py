"""Scene files as people type them, and their errors."""

import json
import os
from pathlib import Path

import jsonschema
import pytest
from support.models import CORNER_COLORS, write
from support.pictures import PROJECT

import renderer as r
from renderer.formats.json_text import JsonText
from renderer.scene.schema import scene_schema

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
TYPED = """// A comment, with a "quote
{
  "Version": "1", /* and another */
  "Color Space": "LINEAR",
  "reflectance": "Blinn_Phong",
  "materials": {"Café // not a comment,]": {"Two-Sided": false, "shininess": " 8 ", "diffuse": "Light Blue",},},
  "lights": [{"TYPE": "Spot", "position": ["1", 2, 3.0,], "innerCutoff": 10},],
  "objects": [{"model": "my módels\\\\tri angle.obj", "material": "Café // not a comment,]"}],
}
"""


@pytest.mark.parametrize(
    ("encoding", "end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("cp1252", "\r")],
)
def test_a_scene_as_people_type_it(encoding, end):
    write("in/my módels/tri angle.obj", TRIANGLE)
    name = "Café // not a comment,]"
    assert r.load(write("in/scene.json", TYPED.replace("\n", end).encode(encoding))) == r.Scene(
        color_space="linear",
        materials={name: r.Material(two_sided=False, shininess=8, diffuse="#add8e6")},
        lights=[r.SpotLight(position=(1, 2, 3), inner_cutoff=10)],
        objects=[r.Object(model="in/my módels/tri angle.obj", material=name)],
    )


def test_mixed_encodings_and_both_spellings_of_an_accent():
    text = '{"materials": {"caf\u00e9": {}}, "objects": [{"material": "cafe\u0301", "name": "?"}]}'
    (thing,) = r.load(write("a.json", text.encode().replace(b"?", b"\xfc"))).objects
    assert (thing.material, thing.name) == ("caf\u00e9", "\u00fc")


def errors(text):
    with pytest.raises(r.SceneError) as raised:
        r.load(write("room.json", text))
    return str(raised.value).splitlines()


def test_one_run_reports_every_error_with_its_line_key_and_fix():
    assert errors("""{
  "ambient": NaN,
  "materials": {"clay": {"diffuse": [200, 100, 60]}},
  "lights": [
    {"type": "spot", "position": [0, 1, 0],
     "cutof": 30},
    {"type": "point"}
  ],
  "objects": [
    {"model": "gone.obj", "material": "cley"},
    {"mesh": {"shape": "box", "radius": 1}, "scale": 1,
     "scale": 2, "Name": "a", "name": "b"}
  ]
}""") == [
        "room.json:2: ambient: expected a finite number below 1e+30, not NaN",
        "room.json:3: materials.clay.diffuse: a colour's numbers run from 0 to 1, not [200, 100, 60]; "
        "divide by 255: [0.784, 0.392, 0.235]",
        'room.json:6: lights[0].cutof: unknown key, did you mean "cutoff"?',
        "room.json:7: lights[1].position: this key is required; add it",
        "room.json:10: objects[0].model: gone.obj: file not found, check the path; "
        "one in a file is relative to that file",
        'room.json:10: objects[0].material: no material is named "cley", did you mean "clay"?',
        "room.json:11: objects[1].mesh.radius: is not a key of a box, which takes: size, segments",
        "room.json:12: objects[1].scale: repeated key, also on line 11; keep one of the two",
        'room.json:12: objects[1].Name: repeats "name"; keep one of the two',
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version": 2, "new": 1}', "room.json:1: version: the file is version 2"),
        ('{\n"ambient": 0.1\n"samples": 1}', "room.json:3: not valid JSON at column 1: a comma is missing"),
        ("{'ambient': 1}", "double quotes"),
        ('{"objects": [{"model": "a\\models\\b.obj"}]}', "write paths with /"),
        ('{"objects": [', "cut off"),
        ("", "empty"),
        ("[1]", "expected keys and values"),
        ('{"objects":' + "[" * 100_000, "64 levels"),
        ('{"objects": [' + "{}," * 1_000_001 + "]}", "limit of 1,000,000"),
        ('{"size": [16385, 10]}', "16,384"),
        ('{"samples": 3}', "1, 2, 4, 8 or 16"),
        ('{"exposure": true}', "expected a number"),
        ('{"exposure": "1,5"}', "with a point"),
        ('{"background": "transparnt"}', 'did you mean "transparent"'),
        ('{"background": "environment"}', "no environment"),
        ('{"environment": "https://example.invalid/sky.png"}', "network"),
        ('{"camera": {"position": [0, 0, 0], "target": [0, 0, 0]}}', "same point"),
        ('{"camera": {"intrinsics": [9, 9, 5, 5], "fov": 20}}', "no effect"),
        ('{"lights": [{"type": "area"}]}', "directional, point, spot"),
        ('{"lights": [{"type": "point", "position": [0, 0, 0], "attenuation": [0, 0, 0]}]}', "above 0"),
        (json.dumps({"lights": [{"type": "directional"}] * 17}), "limit of 16"),
        (json.dumps({"lights": [{"type": "directional", "shadow": "none"}] * 257}), "limit of 256"),
        ('{"objects": [{"mesh": {"shape": "sphere", "segments": 100000}}]}', "limit of 50,000,000"),
        ('{"objects": [{"mesh": {"shape": "sphere"}, "subdivide": 9}]}', "limit of 50,000,000"),
        ('{"objects": [{"mesh": {"positions": [[0, 0, 0]], "faces": [[0, 0, 1]]}}]}', "faces: row 0"),
        ('{"objects": [{"mesh": {"positions": [[0, 0, 0], [1, 1]]}}]}', "row 1 is [1, 1]"),
        ('{"objects": [{"matrix": [[1,0,0,0], [0,1,0,0], [0,0,1,0], [5,0,0,1]]}]}', "transpose"),
        ('{"objects": [{"model": "room.json"}]}', "not a kind of model"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_say_what_to_do(text, words):
    (line,) = errors(text)
    assert line.startswith("room.json") and words in line


def test_a_scene_over_the_size_limit_is_refused_unread():
    with Path("big.json").open("wb") as file:
        file.truncate((64 << 20) + 1)
    with pytest.raises(r.SceneError, match="64 MiB"):
        r.load("big.json")


def test_a_pipe_a_folder_and_an_oversized_picture_are_errors():
    os.mkfifo("pipe")
    write("huge.ppm", b"P6 20000 20000 255\n")
    found = errors('{"environment": "pipe", "override": {"texture": ".", "bump_map": "huge.ppm"}}')
    assert ["regular file" in line for line in found] == [True, True, False] and "over the limit" in found[2]


def test_the_root_holds_for_the_scene_and_for_later_changes(gpu):
    write("outside.png", CORNER_COLORS)
    write("in/bad.json", '{"environment": "../outside.png"}')
    with pytest.raises(r.SceneError, match="outside the root"):
        r.load("in/bad.json", root="in")
    scene = r.load(write("in/good.json", "{}"), root="in")
    scene.environment = "outside.png"
    with pytest.raises(r.SceneError, match="outside the root"):
        gpu.render(scene)


def test_the_schema_accepts_the_examples_and_refuses_mistakes():
    validator = jsonschema.Draft202012Validator(scene_schema())
    validator.check_schema(validator.schema)
    for path in (PROJECT / "scenes").glob("*.json"):
        validator.validate(JsonText(path.read_bytes(), path.name).value)
    for wrong in (
        {"ambiant": 1},
        {"lights": [{"position": [0, 0, 0]}]},
        {"objects": [{"material": {"diffuse": [255, 0, 0]}}]},
    ):
        assert not validator.is_valid(wrong)


def test_one_error_does_not_hide_its_neighbours():
    found = errors(
        '{"lights": [{"type": "spott", "cutof": 3}],'
        '"camera": {"fov": 200, "near": 5, "far": 1}, "background": "environment"}'
    )
    assert sorted(line.split(": ")[1] for line in found) == [
        "background",
        "camera.far",
        "camera.fov",
        "lights[0].cutof",
        "lights[0].type",
    ]
