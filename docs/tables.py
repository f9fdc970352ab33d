"""The tables that are made from the code. A page marks each with <!-- table: NAME --> and <!-- end -->."""

import json
import re

import click

from renderer.cli import commands
from renderer.geometry.shapes import SHAPES
from renderer.scene.schema import scene_schema
from renderer.viewer.keys import GROUPS, MOUSE


def table(*rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])


def spelled(value):
    if isinstance(value, list) and len(value) == 3 and len(set(map(str, value))) == 1 and isinstance(value[0], float):
        return spelled(value[0])
    return re.sub(r"\.0\b", "", json.dumps(round(value, 3) if isinstance(value, float) else value))


def words_allowed(part):
    return [*part.get("enum", []), *(word for option in part.get("anyOf", []) for word in words_allowed(option))]


def key_rows(name):
    schema = scene_schema()
    definition = schema["$defs"].get(name, schema)
    definition["properties"].pop("$notes", None)
    for key, part in definition["properties"].items():
        default = part.get("default")
        is_vector = key in ("position", "rotation") and isinstance(default, list)
        shown = "" if default is None else f"`{spelled(tuple(default) if is_vector else default)}`"
        choices = ", ".join(f"`{word}`" for word in words_allowed(part))
        meaning = part.get("description", "") + (f" One of {choices}." if len(words_allowed(part)) > 2 else "")
        yield f"`{key}`", "required" if key in definition.get("required", []) else shown, meaning


def keys_of(name):
    return table(("key", "default", "meaning"), *key_rows(name))


def lights():
    kinds = {}
    for kind in ("directional", "point", "spot"):
        for key, *rest in key_rows(f"{kind.title()}Light"):
            kinds.setdefault((key, *rest), []).append(kind)
    rows = [
        (key, "all" if len(used) == 3 else ", ".join(used), *rest)
        for (key, *rest), used in kinds.items()
        if key != "`type`"
    ]
    return table(
        ("key", "for", "default", "meaning"), ("`type`", "all", "required", "`directional`, `point` or `spot`."), *rows
    )


def shapes():
    def measures(shape):
        return ", ".join(f"`{key}`" + ("" if value is None else f" {value:g}") for key, value in shape.defaults.items())

    return table(("shape", "keys and defaults"), *((f"`{name}`", measures(shape)) for name, shape in SHAPES.items()))


def window_keys():
    return table(
        ("keys", ""),
        *(
            (f"**{title}**", " · ".join(f"<kbd>{key.name}</kbd> {key.meaning}" for key in keys))
            for title, keys in GROUPS.items()
        ),
        ("**Also**", " · ".join(f"{gesture}: {effect}" for gesture, effect in MOUSE)),
    )


def options(name):
    """Those of `render` that `check` has too, if the name is "shared"; otherwise the command's others."""
    context = click.Context(commands)

    def rows(command):
        options = (each for each in commands.get_command(context, command).params if isinstance(each, click.Option))
        return [option.get_help_record(context) for option in options]

    shared = [row for row in rows("render") if row in rows("check")]
    chosen = shared if name == "shared" else [row for row in rows(name) if row not in shared]
    return table(
        ("option", "meaning"),
        *(
            (f"`{flag}`".replace("|", "\\|"), re.sub(r" +\[\d*<?=?x.*\]", "", text).replace("*", "\\*"))
            for flag, text in chosen
        ),
    )


TABLES = {"keys": keys_of, "lights": lights, "shapes": shapes, "window": window_keys, "options": options}


def with_fresh_tables(text):
    def fresh(match):
        name, *arguments = match[2].split()
        return f"{match[1]}\n{TABLES[name](*arguments)}\n<!-- end -->"

    return re.sub(r"(<!-- table: (.*?) -->).*?<!-- end -->", fresh, text, flags=re.DOTALL)
