"""What a node carries beside its keys. The module that owns such a value declares it, with its type.

A copy of a node starts with the original's attachments, so it reads no file again.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from renderer.scene.node import Node, attached_to

_Value = TypeVar("_Value")


class Tag(Generic[_Value]):
    """A fact that cannot be worked out again, such as the file that a scene came from. It is pickled, by its name."""

    def __init__(self, name: str) -> None:
        self._name = name

    def of(self, node: Node) -> _Value | None:
        return attached_to(node).get(self._name)

    def set(self, node: Node, value: _Value) -> None:
        attached_to(node)[self._name] = value

    def remove(self, node: Node) -> None:
        attached_to(node).pop(self._name, None)


class NodeCache(Generic[_Value]):
    """A value that is read or built for a node, and again when its inputs differ. It is not pickled."""

    def get(self, node: Node, inputs: object, make: Callable[[], _Value]) -> _Value:
        if (cached := attached_to(node).get(self)) is None or cached[0] != inputs:
            return self.put(node, inputs, make())
        value: _Value = cached[1]
        return value

    def put(self, node: Node, inputs: object, value: _Value) -> _Value:
        attached_to(node)[self] = inputs, value
        return value

    def last(self, node: Node) -> _Value | None:
        """Whether or not it still holds."""
        cached = attached_to(node).get(self)
        return None if cached is None else cached[1]
