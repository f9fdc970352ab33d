"""What is wrong with a scene, and where."""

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


def not_a_mapping(value: object) -> str:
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
