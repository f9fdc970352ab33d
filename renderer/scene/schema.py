"""The JSON Schema of scene files, made from the scene classes."""

import ast
import inspect
import textwrap
from dataclasses import MISSING
from itertools import pairwise
from typing import Annotated, Any, get_args, get_origin

from pydantic_core import to_jsonable_python

from renderer.scene import Camera, Material, Mesh, Object, Scene, Texture
from renderer.scene.keys import Reads, without_none
from renderer.scene.lights import LIGHT_TYPES
from renderer.scene.node import Node, keys_of
from renderer.scene.notes import NOTES
from renderer.scene.tracks import Track
from renderer.scene.values import reference_to


def scene_schema() -> dict[str, Any]:
    parts = {
        kind.__name__: definition_of(kind)
        for kind in (Camera, *LIGHT_TYPES.values(), Material, Mesh, Object, Texture, Track)
    }
    for light in LIGHT_TYPES.values():
        parts[light.__name__]["required"] = ["type", *parts[light.__name__].get("required", [])]
    schema = definition_of(Scene)
    schema["properties"]["$schema"] = {"type": "string", "description": "Tells an editor where this schema is."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Scene", **schema, "$defs": parts}


def definition_of(kind: type[Node]) -> dict[str, Any]:
    properties, meanings = {}, _meanings(kind)
    for name, key in keys_of(kind).items():
        if (schema := _schema_of(key.annotation)) is not None:
            default = {} if key.default is MISSING else {"default": to_jsonable_python(key.default)}
            properties[name] = schema | default | ({"description": meanings[name]} if name in meanings else {})
    if kind not in (Scene, Mesh, Texture, Track):
        properties[NOTES] = {"type": "object", "description": "Written by Scene.save, to keep the picture the same."}
    required = [name for name, key in keys_of(kind).items() if key.is_required]
    definition = {"type": "object", "description": inspect.getdoc(kind), "properties": properties}
    return definition | ({"required": required} if required else {}) | {"additionalProperties": False}


def _schema_of(annotation: Any) -> dict[str, Any] | None:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return arguments[1].schema if isinstance(arguments[1], Reads) else _schema_of(arguments[0])
    if (inner := without_none(annotation)) is not annotation:
        schema = _schema_of(inner)
        return schema and {"anyOf": [*schema.get("anyOf", [schema]), {"type": "null"}]}
    if origin is list:
        return {"type": "array", "items": _schema_of(arguments[0])}
    if origin is dict:
        return {"type": "object", "additionalProperties": _schema_of(arguments[1])}
    if annotation is Texture:  # a path stands for one
        return {"anyOf": [{"type": "string"}, reference_to("Texture")]}
    return reference_to(getattr(annotation, "__name__", annotation))


def _meanings(kind: type[Node]) -> dict[str, str]:
    """The string under each key in the source."""
    meanings = {}
    for base in reversed(kind.__mro__[: kind.__mro__.index(Node)]):
        try:
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
        except (OSError, TypeError):  # a user's subclass, from a notebook or the prompt
            continue
        for statement, following in pairwise(getattr(definition, "body", [])):
            match statement, following:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(meaning))):
                    meanings[key] = " ".join(meaning.split())
    return meanings
