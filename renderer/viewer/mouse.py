"""What a drag or a click on the picture does."""

import math
from collections.abc import Callable
from typing import Literal

from renderer.viewer import playback, steering
from renderer.viewer.display import Pointer
from renderer.viewer.state import ViewerState

_CLICK, _GRIP = 3, 14  # pixels at a scale of 1: how far a click may slip, and how near a handle is near enough

Drag = Callable[[ViewerState, float, float], None]
Outcome = Literal["moved", "divided", "clicked", "released", None]


def _drag_divider(state: ViewerState, right: float, _down: float) -> None:
    state.divider = min(max(state.divider + right / state.size[0], 0), 1)


class Mouse:
    def __init__(self, state: ViewerState, place: tuple[float, float]) -> None:
        self._state, self.place, self._scale = state, place, 1.0
        self.drag: Drag | None = None
        self._last, self._is_click = place, False

    @property
    def holds_a_light(self) -> bool:
        return isinstance(self.drag, steering.LightDrag)

    def take(self, event: Pointer, scale: float) -> Outcome:
        self._scale = scale
        if event.kind == "press":
            self.drag, self._last = self._drag_for(event), self.place
            self._is_click = self.drag is steering.orbit
            return self._move() if self.drag == self._scrub else None
        if event.kind == "release":
            drag, self.drag = self.drag, None
            return None if drag is None else "clicked" if self._is_click else "released"
        self.place = event.place
        self._is_click &= math.dist(self.place, self._last) < _CLICK * scale
        return None if self.drag is None or self._is_click else self._move()

    def _drag_for(self, event: Pointer) -> Drag:
        state, grip = self._state, _GRIP * self._scale
        if playback.is_on_bar(state, *self.place, self._scale):
            return self._scrub
        if "gizmos" in state.switches and (light := steering.light_at(state, self.place, grip)) is not None:
            state.selected = light
            return steering.LightDrag()
        if event.control:
            return steering.LightDrag()
        if event.shift or event.button != "left":
            return steering.pan
        is_on_divider = state.frozen and abs(self.place[0] - state.divider * state.size[0]) < grip
        return _drag_divider if is_on_divider else steering.orbit

    def _move(self) -> Outcome:
        assert self.drag is not None
        (x, y), (last_x, last_y), self._last = self.place, self._last, self.place
        self.drag(self._state, x - last_x, y - last_y)
        return "divided" if self.drag is _drag_divider else "moved"

    def _scrub(self, state: ViewerState, _right: float, _down: float) -> None:
        playback.seek(state, playback.share_at(state, self.place[0], self._scale))
