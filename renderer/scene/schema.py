"""The JSON Schema of scene files, made from the scene classes."""

import ast
import inspect
from itertools import pairwise
from typing import Any

import renderer.scene
from renderer.scene.lights import LIGHT_TYPES
from renderer.scene.node import Node
from renderer.scene.root import Scene

_TEXTURE = {"$ref": "#/$defs/Texture"}


def scene_schema() -> dict[str, Any]:
    schema: dict[str, Any] = _tidied(Scene.model_json_schema())
    schema["properties"]["$schema"] = {"type": "string", "description": "Tells an editor where this schema is."}
    for name, definition in [("Scene", schema), *schema["$defs"].items()]:
        for key, meaning in meanings_of(getattr(renderer.scene, name)).items():
            definition["properties"].get(key, {})["description"] = meaning
    for light in LIGHT_TYPES.values():
        definition = schema["$defs"][light.__name__]
        definition["required"] = ["type", *definition.get("required", [])]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Scene", **schema}


def meanings_of(kind: type[Node]) -> dict[str, str]:
    """The string under each key in the source. Pydantic could read them, but would do so on every start."""
    meanings = {}
    for base in reversed(kind.__mro__[: kind.__mro__.index(Node)]):
        (definition,) = ast.parse(inspect.getsource(base)).body
        for statement, following in pairwise(getattr(definition, "body", [])):
            match statement, following:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(meaning))):
                    meanings[key] = meaning
    return meanings


def _tidied(part: Any) -> Any:
    """Without pydantic's made-up titles, and with a path allowed wherever a texture is."""
    if part == _TEXTURE:
        return {"anyOf": [{"type": "string"}, part]}
    if isinstance(part, dict):
        return {key: _tidied(value) for key, value in part.items() if key != "title"}
    return [_tidied(item) for item in part] if isinstance(part, list) else part
