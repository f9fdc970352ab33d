"""From the annotations of a scene class to pydantic's validators.

Only pydantic's core is used. Importing `BaseModel` and building classes with it would add a quarter to the time that
a command takes for a small picture, and its methods would all become public names.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import MISSING, dataclass
from functools import cached_property
from inspect import Parameter
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic_core import CoreSchema, SchemaValidator, core_schema


@dataclass(frozen=True, eq=False)
class Reads:
    """An annotation: how a value is read, and its JSON Schema, or None if a file cannot hold it."""

    read: Callable[..., Any]
    schema: dict[str, Any] | None
    takes_info: bool = False  # whether `read` is also given pydantic's ValidationInfo


class Then:
    """An annotation: a check of the value once it has been read."""

    def __init__(self, check: Callable[[Any], Any]) -> None:
        self.check = check


class NullIsDefault:
    """An annotation, for a key whose default is made afresh."""


class Key:
    def __init__(self, owner: type, annotation: Any, declared: Any) -> None:
        """`declared` is what the class body assigns: a default, a `field` with a factory, or MISSING."""
        self.owner, self.annotation = owner, annotation
        self.factory: Any = declared.default_factory if isinstance(declared, dataclasses.Field) else None
        self.default: Any = MISSING if self.factory else declared
        self.is_required = declared is MISSING

    def fresh_default(self) -> Any:
        return self.factory() if self.factory else self.default

    def parameter(self, name: str) -> Parameter:
        default = Parameter.empty if self.is_required else ... if self.factory else self.default
        return Parameter(name, Parameter.KEYWORD_ONLY, default=default)

    @cached_property
    def validator(self) -> SchemaValidator:
        return SchemaValidator(self.schema)

    @cached_property
    def schema(self) -> CoreSchema:
        return self._schema_of(self.annotation)

    def _schema_of(self, annotation: Any) -> CoreSchema:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._annotated(*arguments)
        if (inner := without_none(annotation)) is not annotation:
            return core_schema.nullable_schema(self._schema_of(inner))
        if origin is list and arguments:
            return core_schema.list_schema(self._schema_of(arguments[0]))
        if origin is dict and arguments:
            return core_schema.dict_schema(core_schema.str_schema(), self._schema_of(arguments[1]))
        kind: Any = self.owner if annotation == self.owner.__name__ else annotation
        if not hasattr(kind, "_read"):  # a key that a user's subclass adds is theirs to check
            return core_schema.any_schema()
        return core_schema.with_info_plain_validator_function(lambda value, info: kind._read(value, info.context))

    def _annotated(self, stored: Any, *marks: Any) -> CoreSchema:
        schema: CoreSchema
        if not isinstance(reads := marks[0], Reads):
            schema = self._schema_of(stored)
        elif reads.takes_info:
            schema = core_schema.with_info_plain_validator_function(reads.read)
        else:
            schema = core_schema.no_info_plain_validator_function(reads.read)
        for mark in marks:
            if mark is NullIsDefault:
                schema = core_schema.no_info_before_validator_function(self._or_default, schema)
            elif isinstance(mark, Then):
                schema = core_schema.no_info_after_validator_function(mark.check, schema)
        return schema

    def _or_default(self, value: Any) -> Any:
        return self.fresh_default() if value is None else value


def without_none(annotation: Any) -> Any:
    """X for `X | None`. Anything else stays as it is."""
    if get_origin(annotation) not in (Union, UnionType):
        return annotation
    others = [argument for argument in get_args(annotation) if argument is not NoneType]
    return others[0] if len(others) == 1 else annotation


def validator_of(keys: dict[str, Key]) -> SchemaValidator:
    """It reads the keys that are given, and reports every problem with them at once."""
    fields = {name: core_schema.typed_dict_field(key.schema, required=key.is_required) for name, key in keys.items()}
    return SchemaValidator(core_schema.typed_dict_schema(fields))
