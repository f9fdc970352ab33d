"""The base of every scene class: forgiving keys, checked assignment, plain errors and a record of change."""

import copy
import inspect
import itertools
import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, field
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import numpy as np
from pydantic_core import SchemaValidator, ValidationError

from renderer.errors import SceneError, suggest
from renderer.scene.keys import Key, validator_of
from renderer.scene.notes import NOTES, read_notes
from renderer.scene.problems import Problem, not_a_mapping, problems_in

_Kind = TypeVar("_Kind", bound="Node")
_clock = itertools.count(1)
_ENDLESS = "holds itself, or is nested too deeply; flatten it"
_SYNONYMS = {"color": "diffuse", "vertices": "positions", "indices": "faces", "shape": "mesh", "file": "model"}


def squash(word: str) -> str:
    """The form in which keys and fixed words are compared."""
    return word.lower().replace("_", "").replace("-", "").replace(" ", "")


@dataclass_transform(kw_only_default=True, field_specifiers=(field,))
class Node:
    """A subclass declares its keys as a dataclass does. `__dict__` holds a value for each, and nothing else."""

    # `_given` names the keys that were not left to their defaults. `_edited` and `_moved` are the times of the last
    # changes. `_attached` belongs to `attachments.py`.
    __slots__ = ("__dict__", "__weakref__", "_attached", "_edited", "_given", "_moved")
    _KEYS: ClassVar[dict[str, Key]] = {}
    _NAMES: ClassVar[dict[str, str]]  # by their squashed form
    _VALIDATOR: ClassVar[SchemaValidator]
    _MOVING_KEYS: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls) -> None:
        declared = {name: kind for name, kind in inspect.get_annotations(cls).items() if not name.startswith("_")}
        declared |= {name: key.annotation for name, key in cls._KEYS.items() if name in vars(cls).keys() - declared}
        cls._KEYS = cls._KEYS | {name: Key(cls, kind, vars(cls).get(name, MISSING)) for name, kind in declared.items()}
        cls._NAMES, cls._VALIDATOR = {squash(name): name for name in cls._KEYS}, validator_of(cls._KEYS)
        cls.__signature__ = inspect.Signature(  # type: ignore[attr-defined]  # for help(), and completion in notebooks
            [key.parameter(name) for name, key in cls._KEYS.items()]
        )

    def __init__(self, /, **keys: Any) -> None:
        try:
            self._fill(keys, None)
        except SceneError as error:
            raise self._error(error.args) from None
        except RecursionError:
            raise self._error([Problem((), _ENDLESS)]) from None

    @classmethod
    def _read(cls, data: Any, context: object) -> Self:
        """The node itself, or one from its keys. Raises a `SceneError` of `Problem`s."""
        return data if isinstance(data, cls) else cls.__new__(cls)._fill(data, context)

    def _fill(self, data: Any, context: object) -> Self:
        if not isinstance(data := self._expand(data), Mapping):
            raise SceneError(Problem((), not_a_mapping(data, type(self).__name__)))
        if NOTES in data:
            self._fill({key: value for key, value in data.items() if key != NOTES}, context)
            attached_to(self).update(read_notes(data[NOTES], type(self)))
            return self
        keys, problems = self._with_proper_keys(data)
        try:
            given = self._VALIDATOR.validate_python(keys, context=context)
        except ValidationError as error:
            failures = problems_in(error)
            raise SceneError(
                *failures, *(problems or self._conflicts_among_the_rest(keys, failures, context))
            ) from None
        if problems := problems or list(self._begin_with(given)._conflicts()):
            raise SceneError(*problems)
        return self

    def _begin_with(self, given: dict[str, Any]) -> Self:
        values = {name: given[name] if name in given else key.fresh_default() for name, key in self._KEYS.items()}
        return self._begin(values, given, {})

    def _begin(self, values: dict[str, Any], given: Iterable[str], attached: Mapping[Any, Any]) -> Self:
        object.__setattr__(self, "__dict__", values)
        object.__setattr__(self, "_given", set(given))
        object.__setattr__(self, "_edited", next(_clock))
        object.__setattr__(self, "_moved", 0)
        object.__setattr__(self, "_attached", dict(attached))
        return self

    def _conflicts_among_the_rest(
        self, keys: dict[str, Any], failures: list[Problem], context: object
    ) -> list[Problem]:
        """Those that do not hang on a key that failed, so that one run reports them too."""
        failed = {str(problem.path[0]) for problem in failures}
        rest = {key: value for key, value in keys.items() if key not in failed}
        try:
            conflicts = self._begin_with(self._VALIDATOR.validate_python(rest, context=context))._conflicts()
        except ValidationError:
            return []
        return [each for each in conflicts if each.path and not any(f'"{key}"' in each.message for key in failed)]

    @classmethod
    def _expand(cls, data: Any) -> Any:
        """The keys that a shorthand stands for."""
        return data

    @classmethod
    def _with_proper_keys(cls, data: Mapping[Any, Any]) -> tuple[dict[str, Any], list[Problem]]:
        proper, problems = {}, []
        for key, value in data.items():
            name = key if key in cls._KEYS else cls._NAMES.get(squash(str(key)))
            if name is None:
                problems.append(Problem((str(key),), cls._unknown(str(key))))
            elif name != key and (name in data or name in proper):
                problems.append(Problem((key,), f'repeats "{name}"; keep one of the two'))
            else:
                proper[name] = value
        return proper, problems

    def __setattr__(self, key: str, value: Any) -> None:
        if key not in self._KEYS:
            raise self._error([Problem((key,), self._unknown(key))])
        try:
            value = self._KEYS[key].validator.validate_python(value)
        except ValidationError as error:
            raise self._error(problems_in(error, key)) from None
        except RecursionError:
            raise self._error([Problem((key,), _ENDLESS)]) from None
        before, given = self.__dict__.copy(), given_keys(self).copy()
        self.__dict__[key] = value
        given_keys(self).add(key)
        if key not in self._MOVING_KEYS and (problems := list(self._conflicts(assigned=key))):
            object.__setattr__(self, "__dict__", before)
            object.__setattr__(self, "_given", given)
            raise self._error(problems)
        object.__setattr__(self, "_moved" if key in self._MOVING_KEYS else "_edited", next(_clock))

    def __delattr__(self, key: str) -> None:
        """`del node.key` is as if the key had never been given."""
        if key not in self._KEYS or self._KEYS[key].is_required:
            raise self._error([Problem((key,), "has no default to go back to")])
        (rest := copy.copy(self))._reset(key)
        if lacks := [problem for problem in rest._conflicts() if not problem.path]:
            raise self._error(lacks)
        self._reset(key)
        object.__setattr__(self, "_moved" if key in self._MOVING_KEYS else "_edited", next(_clock))

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        """Keys that are each valid but do not go together. `assigned` is the one just set, if any."""
        yield from ()

    def _reset(self, key: str) -> None:
        self.__dict__[key] = self._KEYS[key].fresh_default()
        given_keys(self).discard(key)

    @classmethod
    def _error(cls, problems: Iterable[Problem]) -> SceneError:
        return SceneError(*(Problem((cls.__name__, *path), message) for path, message in problems))

    @classmethod
    def _unknown(cls, key: str) -> str:
        meant = _SYNONYMS[squash(key)] if _SYNONYMS.get(squash(key)) in cls._KEYS else key
        return f"unknown key, {suggest(meant, cls._KEYS)}"

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((self.__dict__[key], other.__dict__[key]) for key in self._KEYS)
        return all(np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b for a, b in pairs)

    def __repr__(self) -> str:
        changed = (name for name, key in self._KEYS.items() if key.factory and self.__dict__[name] != key.factory())
        shown = given_keys(self).union(changed)  # a default list or camera can be changed in place
        return (
            f"{type(self).__name__}({', '.join(f'{key}={self.__dict__[key]!r}' for key in self._KEYS if key in shown)})"
        )

    def __copy__(self) -> Self:
        return self.__new__(type(self))._begin(self.__dict__.copy(), given_keys(self), attached_to(self))

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        memo.update({id(value): value for value in self.__dict__.values() if isinstance(value, np.ndarray)})
        values = copy.deepcopy(self.__dict__, memo)  # arrays are read-only, so copies share them
        return self.__new__(type(self))._begin(values, given_keys(self), attached_to(self))

    def __getstate__(self) -> tuple[Any, ...]:
        tags = {key: value for key, value in attached_to(self).items() if isinstance(key, str)}
        return self.__dict__, given_keys(self), tags

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        for value in self._begin(*state).__dict__.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def make(kind: type[_Kind], **keys: Any) -> _Kind:
    """`kind(**keys)`. Type checkers know a key's stored form, and not all the forms that it is read from."""
    return kind(**keys)


def read_node(kind: type[_Kind], data: Any, context: object = None) -> _Kind:
    """Raises a `SceneError` of `Problem`s, whose paths start inside the node."""
    return kind._read(data, context)


def keys_of(kind: Node | type[Node]) -> dict[str, Key]:
    return kind._KEYS


def proper_key(node: Node, typed: str) -> str | None:
    """The key that is meant, in whatever letter case and spacing it was typed."""
    return node._NAMES.get(squash(typed))


def given_keys(node: Node) -> set[str]:
    """Those that were not left to their defaults."""
    given: set[str] = node._given  # type: ignore[attr-defined]
    return given


def put_back(node: Node, key: str, value: Any, *, is_given: bool) -> None:
    """Unchecked, for undoing: on the way back to a valid state, keys may conflict."""
    node.__dict__[key] = value
    (given_keys(node).add if is_given else given_keys(node).discard)(key)
    object.__setattr__(node, "_moved" if key in node._MOVING_KEYS else "_edited", next(_clock))


def attached_to(node: Node) -> dict[Any, Any]:
    """For `attachments.py` alone: tags by their names, and caches by their objects."""
    attached: dict[Any, Any] = node._attached  # type: ignore[attr-defined]
    return attached


def edited_at(node: Node) -> int:
    """A number that changes, and is never used again, whenever one of the node's keys is set."""
    time: int = node._edited  # type: ignore[attr-defined]
    return time


def edit_times(nodes: Iterable[Node]) -> list[int]:
    """`edited_at` for many, without running Python code for each."""
    return list(map(operator.attrgetter("_edited"), nodes))


def move_times(nodes: Iterable[Node]) -> list[int]:
    """Likewise for the keys that only move a node, which `edited_at` leaves out."""
    return list(map(operator.attrgetter("_moved"), nodes))
