"""The JSON Schema of scene files, made from the scene classes."""

from typing import Any

from renderer.scene.lights import LIGHT_TYPES
from renderer.scene.root import Scene

_TEXTURE = {"$ref": "#/$defs/Texture"}


def scene_schema() -> dict[str, Any]:
    schema: dict[str, Any] = _tidied(Scene.model_json_schema())
    schema["properties"]["$schema"] = {"type": "string", "description": "Tells an editor where this schema is."}
    for light in LIGHT_TYPES.values():
        definition = schema["$defs"][light.__name__]
        definition["required"] = ["type", *definition.get("required", [])]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Scene", **schema}


def _tidied(part: Any) -> Any:
    """Without pydantic's made-up titles, and with a path allowed wherever a texture is."""
    if part == _TEXTURE:
        return {"anyOf": [{"type": "string"}, part]}
    if isinstance(part, dict):
        return {key: _tidied(value) for key, value in part.items() if key != "title"}
    return [_tidied(item) for item in part] if isinstance(part, list) else part
