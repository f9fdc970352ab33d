"""What is wrong with a scene, and where."""

import os
from pathlib import Path
from typing import NamedTuple

from pydantic_core import ErrorDetails, ValidationError

from renderer.errors import SceneError

KeyPath = tuple[str | int, ...]


class Problem(NamedTuple):
    path: KeyPath
    message: str

    def __str__(self) -> str:
        return f"{spell_path(self.path)}: {self.message}" if self.path else self.message


def spell_path(path: KeyPath) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = f'"{value}"' if isinstance(value, str) else " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def problems_in(error: ValidationError, *above: str) -> list[Problem]:
    """`above` is the path to the value that was checked."""
    problems = []
    for detail in error.errors(include_url=False):
        cause = detail.get("ctx", {}).get("error")
        for inner in cause.args if isinstance(cause, SceneError) else [_message(detail)]:
            below, message = inner if isinstance(inner, Problem) else ((), inner)
            problems.append(Problem((*above, *detail["loc"], *below), message))
    return problems


def not_a_mapping(value: object, wanted: str = "") -> str:
    """`wanted` is the name of the class that was expected."""
    given = type(value).__name__
    is_trimesh = hasattr(value, "vertices") and hasattr(value, "visual")
    if wanted in ("Mesh", "Object") and (is_trimesh or given == "Mesh"):
        mesh = "Mesh.from_trimesh(...)" if is_trimesh else "..."
        return f"expected {wanted}, not {given}; write {mesh if wanted == 'Mesh' else f'Object(mesh={mesh})'}"
    if wanted in ("Mesh", "Object") and isinstance(value, str | os.PathLike) and Path(value).suffix:
        return f'expected {wanted}, not a path; a file is an object\'s "model", as in Object(model=...)'
    if wanted and type(value).__module__.startswith("renderer."):
        return f"expected {wanted}, not {given}; write {wanted}(...)"
    return f"expected keys and values in {{ }}, not {shown(value)}"


def _message(detail: ErrorDetails) -> str:
    match detail["type"]:
        case "missing":
            return "this key is required; add it"
        case "dict_type":
            return not_a_mapping(detail["input"])
        case "list_type":
            return f"expected a list in [ ], not {shown(detail['input'])}"
    return detail["msg"].removeprefix("Value error, ")
