"""What a program or scene file can rely on, as plain data.

To pin a release: `python tests/support/interface.py > tests/releases/COMMIT/interface.json`.
"""

import dataclasses
import inspect
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import click

import renderer as r
from renderer.cli import commands


def parameters(function):
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*dir(kind), *fields} - set(dir(Exception)) if not name.startswith("_"))


def returned_types(folder):
    """They have no public names, and yet programs read their fields."""
    scene = r.Scene(size=(8, 8), shading="gouraud", objects=[{"mesh": {"shape": "sphere"}}])
    probe, frame = r.probe(scene, 4, 4), r.render(scene)
    values = {
        "probe()": probe,
        "probe().lights[0]": probe.lights[0],
        "probe().vertices[0]": probe.vertices[0],
        "compare()": r.compare(frame, frame),
        "render_many()[0]": r.render_many([scene], folder)[0],
    }
    return {name: type(value) for name, value in values.items()}


def words_in(schema):
    choices = [*schema.get("anyOf", []), *([schema["items"]] if "items" in schema else [])]
    return sorted({*map(str, schema.get("enum", [])), *(word for each in choices for word in words_in(each))})


def scene_keys():
    schema = json.loads(subprocess.check_output([sys.executable, "-m", "renderer", "schema"]))
    return {
        f"{kind}.{key}": {"default": rule.get("default"), "words": words_in(rule)}
        for kind, definition in {"Scene": schema, **schema["$defs"]}.items()
        for key, rule in definition["properties"].items()
    }


def flags():
    context = click.Context(commands)
    return {
        name: sorted(
            f"{flag}{'' if option.is_flag else ' VALUE'}"
            for option in commands.get_command(context, name).params
            if isinstance(option, click.Option)
            for flag in option.opts
        )
        for name in commands.list_commands(context)
    }


def interface(folder):
    public = {name: getattr(r, name) for name in r.__all__}
    classes = {name: value for name, value in public.items() if inspect.isclass(value)}
    calls = {name: value for name, value in public.items() if not (name in classes and issubclass(value, Exception))}
    for name, kind in classes.items():
        calls |= {f"{name}.{each}": getattr(kind, each) for each in members(kind) if callable(getattr(kind, each, 0))}
    project = tomllib.loads((Path(r.__file__).parents[1] / "pyproject.toml").read_text())["project"]
    return {
        "names": sorted(public),
        "extras": sorted(project["optional-dependencies"]),
        "bases": {
            name: [base.__name__ for base in kind.__mro__] for name, kind in classes.items() if name not in calls
        },
        "members": {name: members(kind) for name, kind in (classes | returned_types(folder)).items()},
        "flags": flags(),
        "parameters": {name: parameters(value) for name, value in calls.items()},
        "keys": scene_keys(),
    }


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        parts = interface(scratch)

    def lines(part):
        if isinstance(part, list):
            return json.dumps(part)
        return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items()) + "\n}"

    print("{\n" + ",\n".join(f'"{name}": {lines(part)}' for name, part in parts.items()) + "\n}")
