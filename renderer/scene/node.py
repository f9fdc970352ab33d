"""The base of every scene class: forgiving keys, checked assignment, plain errors and a record of change."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from renderer.errors import SceneError, suggest

KeyPath = tuple[str | int, ...]
_Kind = TypeVar("_Kind", bound="Node")
_clock = itertools.count(1)
_PICKLED = ("files", "name", "face_ids", "is_model")  # of what a node keeps, the part that cannot be made again
_SYNONYMS = {"color": "diffuse", "vertices": "positions", "indices": "faces", "shape": "mesh", "file": "model"}


class Problem(NamedTuple):
    path: KeyPath
    message: str

    def __str__(self) -> str:
        return f"{spell_path(self.path)}: {self.message}" if self.path else self.message


class _BadKey(str):
    """Takes the place of a refused key's value, and so carries the mend to pydantic's report of that key."""


def squash(word: str) -> str:
    """The form in which keys and fixed words are compared."""
    return word.lower().replace("_", "").replace("-", "").replace(" ", "")


def spell_path(path: KeyPath) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def problems_in(error: ValidationError) -> list[Problem]:
    problems = []
    for detail in error.errors(include_url=False):
        path = tuple(step for step in detail["loc"] if not str(step).startswith("<"))  # "<...>" tags a union's arm
        cause = detail.get("ctx", {}).get("error")
        for inner in cause.args if isinstance(cause, SceneError) else [_message(detail)]:
            below, message = inner if isinstance(inner, Problem) else ((), inner)
            problems.append(Problem(path + below, message))
    return problems


def _message(detail: ErrorDetails) -> str:
    match detail["type"]:
        case "extra_forbidden" if isinstance(detail["input"], _BadKey):
            return str(detail["input"])
        case "missing":
            return "this key is required; add it"
        case "model_type" | "dict_type":
            return f"expected keys and values in {{ }}, not {shown(detail['input'])}"
        case "list_type":
            return f"expected a list in [ ], not {shown(detail['input'])}"
    return detail["msg"].removeprefix("Value error, ")


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = f'"{value}"' if isinstance(value, str) else " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


class Node(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_assignment=True, arbitrary_types_allowed=True)

    # Slots, as pydantic's private attributes are too slow to read for every node on every frame. `_edited` and
    # `_moved` are the times of the last changes. `_kept` holds what was read or built for the node, while it lives.
    __slots__ = ("_edited", "_kept", "_moved")
    _MOVING_KEYS: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise self._error(problems_in(error)) from None

    # Without this mark pydantic builds nested nodes through __init__, which loses the validation context.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def model_post_init(self, _context: object, /) -> None:
        self._begin({})

    def _begin(self, kept: Mapping[str, Any]) -> Self:
        object.__setattr__(self, "_edited", next(_clock))
        object.__setattr__(self, "_moved", 0)
        object.__setattr__(self, "_kept", dict(kept))
        return self

    def __setattr__(self, key: str, value: Any) -> None:
        if key not in self.__dict__:
            raise self._error([Problem((key,), self._unknown(key))])
        before, given = self.__dict__.copy(), self.__pydantic_fields_set__.copy()
        try:
            self.__pydantic_validator__.validate_assignment(self, key, value)
            problems = [] if key in self._MOVING_KEYS else list(self._conflicts(assigned=key))
        except ValidationError as error:
            problems = problems_in(error)
        if problems:
            object.__setattr__(self, "__dict__", before)
            object.__setattr__(self, "__pydantic_fields_set__", given)
            raise self._error(problems)
        object.__setattr__(self, "_moved" if key in self._MOVING_KEYS else "_edited", next(_clock))

    def __delattr__(self, key: str) -> None:
        """`del node.key` is as if the key had never been given."""
        if key not in self.__dict__ or type(self).model_fields[key].is_required():
            raise self._error([Problem((key,), "has no default to go back to")])
        self._reset(key)
        object.__setattr__(self, "_edited", next(_clock))

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        """Keys that are each valid but do not go together. `assigned` is the one just set, if any."""
        yield from ()

    def _reset(self, key: str) -> None:
        self.__dict__[key] = type(self).model_fields[key].get_default(call_default_factory=True)
        self.__pydantic_fields_set__.discard(key)

    @classmethod
    def _error(cls, problems: Iterable[Problem]) -> SceneError:
        return SceneError(*(Problem((cls.__name__, *path), message) for path, message in problems))

    @classmethod
    def _unknown(cls, key: str) -> str:
        known = keys_of(cls)
        meant = _SYNONYMS[squash(key)] if _SYNONYMS.get(squash(key)) in known else key
        return f"unknown key, {suggest(meant, known.values())}"

    @model_validator(mode="wrap")
    @classmethod
    def _read_keys(cls, data: Any, build: Any) -> Any:
        if isinstance(data, Node):
            return build(data)
        keys = cls._with_proper_keys(cls._expand(data))
        try:
            node = build(keys)
        except ValidationError as error:
            problems = problems_in(error)
            raise SceneError(*problems, *cls._conflicts_among_the_rest(keys, problems, build)) from None
        if problems := list(node._conflicts()):
            raise SceneError(*problems)
        return node

    @classmethod
    def _conflicts_among_the_rest(cls, keys: Any, problems: list[Problem], build: Any) -> list[Problem]:
        """Those that do not hang on a key that failed, so that one run reports them too."""
        failed = {str(problem.path[0]) for problem in problems if problem.path}
        if not failed or not failed <= set(cls.model_fields):
            return []
        try:
            rest: Node = build({key: value for key, value in keys.items() if key not in failed})
        except ValidationError:
            return []
        return [
            each for each in rest._conflicts() if each.path and not any(f'"{key}"' in each.message for key in failed)
        ]

    @classmethod
    def _expand(cls, data: Any) -> Any:
        """The keys that a shorthand stands for."""
        return data

    @classmethod
    def _with_proper_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known, proper = keys_of(cls), {}
        for key, value in data.items():
            name = known.get(squash(str(key)))
            if name is None:
                proper[str(key)] = _BadKey(cls._unknown(str(key)))
            elif name != key and (name in data or name in proper):
                proper[key] = _BadKey(f'repeats "{name}"; keep one of the two')
            else:
                proper[name] = value
        return proper

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(mine, theirs) if np.ndarray in (type(mine), type(theirs)) else mine == theirs
            for mine, theirs in ((value, other.__dict__[key]) for key, value in self.__dict__.items())
        )

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return ((key, value) for key, value in self.__dict__.items() if key in self.model_fields_set)

    def __copy__(self) -> Self:
        return super().__copy__()._begin(kept_by(self))

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        memo = {} if memo is None else memo
        memo.update({id(value): value for value in self.__dict__.values() if isinstance(value, np.ndarray)})
        return super().__deepcopy__(memo)._begin(kept_by(self))  # arrays are read-only, so copies share them

    def __getstate__(self) -> dict[Any, Any]:
        return super().__getstate__() | {
            "kept": {key: value for key, value in kept_by(self).items() if key in _PICKLED}
        }

    def __setstate__(self, state: dict[Any, Any]) -> None:
        super().__setstate__(state)
        self._begin(state["kept"])
        for value in self.__dict__.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def make(kind: type[_Kind], **keys: Any) -> _Kind:
    """`kind(**keys)`. Type checkers know a key's stored form, and not all the forms that it is read from."""
    return kind(**keys)


@cache
def keys_of(kind: type[Node]) -> dict[str, str]:
    """A class's keys, by their squashed form."""
    return {squash(name): name for name in kind.model_fields}


def kept_by(node: Node) -> dict[str, Any]:
    """What has been read or built for a node."""
    kept: dict[str, Any] = node._kept  # type: ignore[attr-defined]
    return kept


def edited_at(node: Node) -> int:
    """A number that changes, and is never used again, whenever one of the node's keys is set."""
    time: int = node._edited  # type: ignore[attr-defined]
    return time
