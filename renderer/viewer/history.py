"""Undo and redo. Keys are put back in place, as the user's own code may hold the nodes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from renderer.scene.node import Node, given_keys, put_back

Changes = dict[str, Any]  # as `--set` keys and values, oldest first


class _Was(NamedTuple):
    node: Node
    key: str
    value: Any
    is_given: bool


class _Step(NamedTuple):
    """How things stood before one key press or one drag."""

    changes: Changes
    keys: dict[tuple[int, str], _Was]


class History:
    def __init__(self) -> None:
        self.changes: Changes = {}
        self._done, self._undone, self._is_open = list[_Step](), list[_Step](), False

    def end_step(self) -> None:
        self._is_open = False

    @contextmanager
    def recording(self, nodes: list[Node]) -> Iterator[None]:
        """What the block does to these nodes, and to `changes`, joins the present step."""
        changes = dict(self.changes)
        before = [(node, vars(node).copy(), given_keys(node).copy()) for node in nodes]
        yield
        if not self._is_open:
            self._done.append(_Step(changes, {}))
            self._undone, self._is_open = [], True
        for node, values, given in before:
            for key in {key for key in values if values[key] is not vars(node)[key]} | (given ^ given_keys(node)):
                self._done[-1].keys.setdefault((id(node), key), _Was(node, key, values[key], key in given))

    def step(self, *, back: bool) -> bool:
        """False if there is none to take."""
        source, goal = (self._done, self._undone) if back else (self._undone, self._done)
        if has_any := bool(source):
            goal.append(self._return_to(source.pop()))
        return has_any

    def revert(self) -> None:
        """All the way back, as one more step."""
        if self.changes:
            first = {place: was for step in reversed(self._done) for place, was in step.keys.items()}
            self._done.append(self._return_to(_Step({}, first)))
            self._undone = []

    def _return_to(self, step: _Step) -> _Step:
        """The result leads back here."""
        here = _Step(self.changes, {})
        for place, (node, key, value, is_given) in step.keys.items():
            here.keys[place] = _Was(node, key, getattr(node, key), key in given_keys(node))
            put_back(node, key, value, is_given=is_given)
        self.changes, self._is_open = dict(step.changes), False
        return here
