"""`"$notes"`: what a saved scene must remember beside its keys, such as how a model's format lights a material.

Each is the `Tag` of that name.
"""

from collections.abc import Mapping
from typing import Any

from renderer.errors import SceneError
from renderer.scene.problems import Problem, shown

NOTES = "$notes"
_FLAGS = "is_default", "is_default_key", "is_linear", "is_model", "specular_is_f0"
NOTE_NAMES = *_FLAGS, "carrier", "when_traced"


def read_notes(notes: Any, kind: type) -> dict[str, Any]:
    """For a node of this kind."""
    try:
        return {name: _read(name, value, kind) for name, value in notes.items()}
    except (SceneError, TypeError, ValueError, AttributeError, LookupError):
        raise SceneError(Problem((NOTES,), f"{shown(notes)} is not as Scene.save writes it; remove it")) from None


def _read(name: str, value: Any, kind: type) -> Any:
    if name in _FLAGS and isinstance(value, bool):
        return value
    if name == "carrier" and isinstance(value[0], int) and value[0] >= 0:
        return value[0], tuple(place and tuple(place) for place in value[1])
    if name == "when_traced" and isinstance(value, Mapping):
        return {
            key: tuple(getattr(kind(**{key: each}), key) for each in (read, traced))
            for key, (read, traced) in value.items()
        }
    raise ValueError(name)
