"""The viewer's loop: take events, change the state, and draw only what has changed."""

import itertools
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from renderer import resources
from renderer.errors import RendererError, collect_warnings, warn
from renderer.geometry.arrays import Array
from renderer.gpu.refinement import fingerprint
from renderer.scene import Scene
from renderer.viewer import playback, steering
from renderer.viewer.display import Display, Drop, Event, KeyPress, Pointer, Wheel
from renderer.viewer.keys import KEYS, Key
from renderer.viewer.mouse import Mouse
from renderer.viewer.overlay import Status, overlay
from renderer.viewer.pace import Pace
from renderer.viewer.panel import new_panel
from renderer.viewer.pictures import Pictures
from renderer.viewer.state import ViewerState
from renderer.viewer.watch import Watch

if TYPE_CHECKING:
    from renderer.viewer.panel.tabs import Panel

_POLL_SECONDS = 0.25
_REST_SECONDS = 0.15  # after the last move, before the exact picture is begun; three times that with a button held
_ORBIT_DEGREES_A_SECOND = 40


class App:
    def __init__(self, display: Display, state: ViewerState, on_frame: Callable[[Scene, float], object] | None) -> None:
        self._display, self._state, self._on_frame = display, state, on_frame
        self._screen, self._mouse = display.screen, Mouse(state, display.pointer)
        self._pictures = Pictures(display.screen, state)
        self._shaders = Watch(resources.SHADERS.rglob("*.*") if resources.IN_CHECKOUT else ())
        self._panel: Panel | None = None
        self._errors: dict[str, str] = {}  # by the activity that failed; each stays until that activity succeeds
        self._warned: set[str] = set()
        self._pace, self._rate = Pace(), 0.0
        self._needs_picture = self._needs_overlay = True
        self._has_moved = self.is_coarse = False
        self._is_quiet = display.is_in_a_page  # until a key is pressed
        self._fingerprint: object = None
        self._started = self._last_tick = self._last_poll = self._last_drawn = time.monotonic()
        self._set_title()

    def step(self) -> float:
        """Draw what is due. The result is how many seconds may pass before the next step, if no event comes."""
        state, display = self._state, self._display
        if display.is_visible and state.size != display.size:
            state.size, state.probed = display.size, None
            self.redraw()
        self._tick()
        if not display.is_visible:
            return _POLL_SECONDS
        self._needs_picture |= self.is_coarse and self._time_to_rest() <= 0
        self._needs_overlay |= (is_settling := bool(self._open_panel and self._open_panel.is_settling))
        if self._needs_picture or self._needs_overlay:
            self._draw()
        wait = min(self._refine(), 0.05 if is_settling else _POLL_SECONDS)
        if self._on_frame is not None or state.switches & {"orbit", "play"}:
            return 0
        return min(wait, max(self._time_to_rest(), 0)) if self.is_coarse else wait

    def redraw(self, *, is_moving: bool = False) -> None:
        """At the next step. What is moving may be drawn coarsely."""
        self._needs_picture, self._has_moved = True, self._has_moved or is_moving

    def finished_picture(self) -> Array:
        """Exact, and without the overlay, however long that takes. Errors are raised."""
        return self._pictures.finished()

    def _time_to_rest(self) -> float:
        is_held = self._mouse.drag is not None or (self._open_panel is not None and self._open_panel.is_held)
        return self._last_drawn + _REST_SECONDS * (3 if is_held else 1) - time.monotonic()

    @property
    def _open_panel(self) -> "Panel | None":
        return self._panel if "panel" in self._state.switches else None

    def _refine(self) -> float:
        """Go on with a traced picture, if the scene rests. The result is how long to wait for events."""
        if self._screen.traced_share is None and "screenshot" not in self._state.switches:
            return _POLL_SECONDS
        if (rest := self._time_to_rest()) > 0 and not self._pictures.may_be_refined_at_once:
            return rest
        with self._reporting("refine"):
            if self._screen.traced_share is not None:
                with self._screen.current():
                    self._screen.refine()
            self._serve_requests()
            if self._state.probed and not self._pictures.probe and self._screen.traced_share is None:
                self._state.message, self._needs_picture = None, True
        self._needs_overlay = True
        return 0

    @contextmanager
    def _reporting(self, activity: str) -> Iterator[None]:
        """Show a block's errors and new warnings, and go on."""
        before = self._errors.pop(activity, None)
        with collect_warnings() as warnings:
            try:
                yield
            except RendererError as error:
                self._errors[activity] = str(error)
                if str(error) != before:
                    print(error, file=sys.stderr, flush=True)
        for message in (message for message in warnings if message not in self._warned):
            self._state.message = message
            warn(message)
        self._warned.update(warnings)

    def _set_title(self) -> None:
        self._display.set_title(f"{self._state.path.name} - renderer" if self._state.path else "renderer")

    def _tick(self) -> None:
        """What happens with the passing of time: animation, and noticing saved files."""
        state, now = self._state, time.monotonic()
        elapsed, self._last_tick = min(now - self._last_tick, 0.25), now
        if "orbit" in state.switches:
            with self._reporting("control"):
                steering.orbit_lights(state, _ORBIT_DEGREES_A_SECOND * elapsed)
            self.redraw(is_moving=True)
        if "play" in state.switches:
            with self._reporting("control"):
                playback.advance(state, elapsed)
            self.redraw(is_moving=True)
        if self._on_frame is not None:
            answer = self._on_frame(state.scene, now - self._started)
            if isinstance(answer, bool | np.bool_) and not answer:
                state.switches.add("quit")
            self._notice_changes()
        if now - self._last_poll < _POLL_SECONDS * 0.8:
            return
        self._last_poll = now
        if state.watch.has_changed():
            with self._reporting("reload"):
                state.reload()
            self._needs_picture = True
        if self._shaders.has_changed():
            self._screen.forget_shaders()
            self._needs_picture = True

    def _notice_changes(self) -> None:
        """A program that changes nothing leaves the scene at rest."""
        before, self._fingerprint, self._needs_overlay = self._fingerprint, None, True
        with collect_warnings(), suppress(RendererError):  # drawing reports them
            self._fingerprint = fingerprint(self._state.drawlist(self._state.scene))
        if self._fingerprint is None or self._fingerprint != before:
            self.redraw(is_moving=before is not None)

    def handle(self, events: list[Event]) -> None:
        for event, following in itertools.zip_longest(events, events[1:]):
            if not all(isinstance(each, Pointer) and each.kind == "move" for each in (event, following)):
                self._handle(event)

    def _handle(self, event: Event) -> None:
        state = self._state
        is_gesture = isinstance(event, Wheel) and not self.is_coarse and self._time_to_rest() < -_REST_SECONDS
        if is_gesture or getattr(event, "kind", "") == "press" or (isinstance(event, KeyPress) and not event.repeated):
            state.history.end_step()
        is_free = self._mouse.drag is None
        if (is_free or getattr(event, "kind", "") == "release") and self._goes_to_panel(event) and is_free:
            return
        match event:
            case KeyPress(name, shift, repeated) if name in KEYS and (KEYS[name].control.repeats or not repeated):
                self._press(KEYS[name], -1 if shift else 1, is_repeated=repeated)
            case Pointer(kind) if kind == "move" and self._mouse.drag is None:
                self._mouse.take(event, self._display.scale)
                return
            case Pointer():
                with self._reporting("control"):
                    self._point(event)
            case Wheel(steps):
                with self._reporting("control"):
                    steering.zoom(state, steps)
                self.redraw(is_moving=True)
            case Drop(path):
                with self._reporting("control"):
                    state.open(Path(path))
                    self._errors.clear()
                self._set_title()
                self.redraw()
        self._needs_overlay = True

    def _press(self, key: Key, step: int, *, is_repeated: bool) -> None:
        state, self._is_quiet = self._state, False
        state.message = None
        with self._reporting("control"):
            key.control.change(state, step)
            self._serve_requests()
            if key.is_announced and state.message is None and (value := key.control.value(state)):
                state.message = f"{key.meaning}: {value}"
        if key.name in ("F1", "Tab") and (panel := self._open_panel):  # so that both sides stay in sight
            state.divider = min(state.divider, (1 - panel.width / state.size[0]) / 2)
        if key.changes_picture:
            self.redraw(is_moving=is_repeated)

    def _goes_to_panel(self, event: Event) -> bool:
        if (panel := self._open_panel) is None:
            return False
        is_taken = panel.take(event, self._display.scale)
        if panel.edits:
            with self._reporting("control"):
                panel.apply()
            self.redraw(is_moving=panel.is_held)
        return is_taken and getattr(event, "kind", "") != "move"

    def _point(self, event: Pointer) -> None:
        held_a_light = self._mouse.holds_a_light
        outcome = self._mouse.take(event, self._display.scale)
        if outcome == "moved" or held_a_light:
            self.redraw(is_moving=outcome == "moved")
        if outcome == "clicked" and self._open_panel is not None:
            self._open_panel.show_material(self._pictures.pick(self._mouse.place))
        elif outcome == "clicked" and self._display.is_in_a_page:
            self._pictures.toggle_probe(self._mouse.place, is_sticky=True)
            self.redraw()

    def _serve_requests(self) -> None:
        state = self._state
        if "panel" in state.switches and self._panel is None:
            state.switches.remove("panel")
            self._panel = new_panel(state)
            self._panel.take(Pointer("move", self._mouse.place), self._display.scale)
            state.switches.add("panel")
        if "probe" in state.switches:
            state.switches.remove("probe")
            if probe := self._pictures.toggle_probe(self._mouse.place, is_sticky=False):
                print(probe, flush=True)
        if "screenshot" in state.switches and self._screen.traced_share is not None:
            state.message = "the screenshot is saved when the picture is finished"
        elif "screenshot" in state.switches:
            state.switches.remove("screenshot")
            print(state.command(self._pictures.save()), flush=True)

    def _draw(self) -> None:
        started, programs = time.monotonic(), self._screen.pipeline.device.programs
        detail, compilations = self._pace.detail if self._has_moved else None, programs.compilations
        if self._needs_picture:
            self._errors.pop("refine", None)
            with self._reporting("draw"), self._screen.current():
                self.is_coarse = detail is not None
                self._pictures.draw(detail, shows_light=self._mouse.holds_a_light)
        self._state.error = "\n".join(self._errors.values()) or None
        with self._reporting("show"), self._screen.current():
            self._show()
            self._screen.finish()
            seconds = max(time.monotonic() - started, 1e-4)  # without the wait for the monitor
            self._display.present()
        if self._needs_picture:
            is_begun = detail is None and self._screen.traced_share is not None
            self._pace.record(
                detail, math.inf if is_begun else seconds, has_compiled=programs.compilations > compilations
            )
            self._rate = 1 / seconds if not 0.5 < self._rate * seconds < 2 else 0.8 * self._rate + 0.2 / seconds
            self._last_drawn = time.monotonic()
        self._needs_picture = self._needs_overlay = self._has_moved = False

    def _show(self) -> None:
        state, screen, scale, panel = self._state, self._screen, self._display.scale, self._open_panel
        width, height = state.size
        split = round(state.divider * width) if state.frozen else 0
        screen.begin(state.size)
        screen.show("frozen", 0, split, 10 * scale)
        screen.show("live", split, width, 10 * scale)
        triangles, room = (panel.triangles(scale), width - panel.width) if panel else ([], width)
        if "inset" in state.switches:
            screen.show_shadow_maps(state.selected, (room - 8, height - 8), min(room, height) * 2 // 5)
        status = Status(self._rate, screen.traced_share, self._is_quiet)
        for label, x, y in overlay(state, self._pictures.view, self._pictures.probe, status, room, scale):
            screen.show_label(label, x, y)
        for each in triangles:
            screen.show_triangles(each)
