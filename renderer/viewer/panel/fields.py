"""Which control each key of a scene class gets, from its JSON Schema."""

import math
from functools import cache
from typing import Any, Literal, NamedTuple

from renderer.scene.node import Node
from renderer.scene.schema import definition_of
from renderer.scene.values import COLOR_SCHEMA, reference_to

Kind = Literal["menu", "flags", "color", "flag", "number", "vector", "map"]


class Field(NamedTuple):
    name: str
    kind: Kind
    meaning: str
    default: Any
    is_optional: bool
    choices: tuple[Any, ...] = ()  # a colour may have words beside it
    low: float = -math.inf
    high: float = math.inf
    is_whole: bool = False


@cache
def fields_of(kind: type[Node]) -> list[Field]:
    """Menus come first, as they pick the methods. Names, lists and matrices have no control."""
    fields = (_field(name, schema) for name, schema in definition_of(kind)["properties"].items())
    return sorted(filter(None, fields), key=lambda field: field.kind not in ("menu", "flags"))


def _field(name: str, schema: dict[str, Any]) -> Field | None:
    options = schema.get("anyOf", [schema])
    first, choices = options[0], tuple(word for each in options for word in each.get("items", each).get("enum", ()))
    kind: Kind
    if COLOR_SCHEMA["anyOf"][1] in options:
        kind = "color"
    elif reference_to("Texture") in options:
        kind = "map"
    elif choices:
        kind = "flags" if first.get("type") == "array" else "menu"
    elif first.get("type") == "boolean":
        kind = "flag"
    elif any(
        each.get("minItems") == each.get("maxItems") == 3 and each["items"].get("type") == "number" for each in options
    ):
        kind = "vector"
    elif first.get("type") in ("number", "integer"):
        kind = "number"
    else:
        return None
    low = first.get("minimum", first.get("exclusiveMinimum", -math.inf) + 1e-3)
    high = first.get("maximum", first.get("exclusiveMaximum", math.inf) - 1e-3)
    meaning, is_optional = schema.get("description", "").replace("`", ""), {"type": "null"} in options
    field = Field(
        name, kind, meaning, schema.get("default"), is_optional, choices, low, high, first.get("type") == "integer"
    )
    return None if kind == "menu" and len(choices) < 2 else field
