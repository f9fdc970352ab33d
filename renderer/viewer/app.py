"""The viewer's loop: take events, change the state, and draw only what has changed."""

import itertools
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np

from renderer import resources
from renderer.drawlist import DrawList
from renderer.drawlist.view import View
from renderer.errors import RendererError, collect_warnings, warn
from renderer.gpu.frame import Frame
from renderer.gpu.raster.overlays import Overlays
from renderer.scene import Scene
from renderer.tools.probe.reading import Probe, probe_frame
from renderer.viewer import gizmos, playback, steering
from renderer.viewer.display import Display, Drop, Event, KeyPress, Pointer, Wheel
from renderer.viewer.keys import KEYS
from renderer.viewer.overlay import overlay
from renderer.viewer.state import ViewerState
from renderer.viewer.watch import Watch

_POLL_SECONDS = 0.25
_REST_SECONDS = 0.15  # after the last change, before a traced picture is refined
_ORBIT_DEGREES_A_SECOND = 40

Drag = Callable[[ViewerState, float, float], None]


def _drag_divider(state: ViewerState, right: float, _down: float) -> None:
    state.divider = min(max(state.divider + right / state.size[0], 0), 1)


class App:
    def __init__(self, display: Display, state: ViewerState, on_frame: Callable[[Scene, float], object] | None) -> None:
        self._display, self._state, self._on_frame = display, state, on_frame
        self._screen = display.screen
        self._shaders = Watch(resources.SHADERS.rglob("*.*") if resources.IN_CHECKOUT else ())
        self._drag: Drag | None = None
        self._pointer = display.pointer
        self._view: View | None = None
        self._probe: Probe | None = None
        self._errors: dict[str, str] = {}  # by the activity that failed; each stays until that activity succeeds
        self._warned: set[str] = set()
        self._rate = 0.0
        self._needs_picture = self._needs_overlay = True
        self._started = self._last_tick = self._last_poll = self._last_drawn = time.monotonic()
        self._set_title()

    def run(self) -> None:
        state, display = self._state, self._display
        while not display.is_closing and "quit" not in state.switches:
            if display.is_visible and state.size != display.size:
                state.size, state.probed, self._needs_picture = display.size, None, True
            self._tick()
            if display.is_visible and (self._needs_picture or self._needs_overlay):
                self._draw()
            is_moving = display.is_visible and (self._on_frame is not None or bool(state.switches & {"orbit", "play"}))
            wait = self._refine() if display.is_visible else _POLL_SECONDS
            for event in display.events(0 if is_moving else wait):
                self._handle(event)

    def _refine(self) -> float:
        """Go on with a traced picture, if the scene rests. The result is how long to wait for events."""
        if self._screen.traced_share is None and "screenshot" not in self._state.switches:
            return _POLL_SECONDS
        if (rest := self._last_drawn + _REST_SECONDS - time.monotonic()) > 0:
            return rest
        with self._reporting("refine"):
            if self._screen.traced_share is not None:
                with self._screen.current():
                    self._screen.refine()
            self._serve_requests()
            if self._state.probed and not self._probe and self._screen.traced_share is None:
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
            self._needs_picture = True
        if "play" in state.switches:
            with self._reporting("control"):
                playback.advance(state, elapsed)
            self._needs_picture = True
        if self._on_frame is not None:
            answer = self._on_frame(state.scene, now - self._started)
            if isinstance(answer, bool | np.bool_) and not answer:
                state.switches.add("quit")
            self._needs_picture = True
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

    def _handle(self, event: Event) -> None:
        state = self._state
        match event:
            case KeyPress(name, shift, repeated) if name in KEYS and (KEYS[name].control.repeats or not repeated):
                state.message, key = None, KEYS[name]
                state.history.end_step()
                with self._reporting("control"):
                    key.control.change(state, -1 if shift else 1)
                    self._serve_requests()
                    if key.is_announced and state.message is None and (value := key.control.value(state)):
                        state.message = f"{key.meaning}: {value}"
                self._needs_picture |= key.changes_picture
            case Pointer():
                if not self._point(event):
                    return
            case Wheel(steps):
                with self._reporting("control"):
                    steering.zoom(state, steps)
                self._needs_picture = True
            case Drop(path):
                with self._reporting("control"):
                    state.open(Path(path))
                    self._errors.clear()
                self._set_title()
                self._needs_picture = True
        self._needs_overlay = True

    def _point(self, event: Pointer) -> bool:
        """True if something has changed."""
        state, (x, y), (last_x, last_y) = self._state, event.place, self._pointer
        self._pointer = event.place if event.kind == "move" else self._pointer
        if event.kind != "move":
            state.history.end_step()
        if event.kind == "release":
            self._drag = None
        elif event.kind == "press" and playback.is_on_bar(state, last_x, last_y, self._display.scale):
            self._drag = self._scrub
            return self._point(Pointer("move", self._pointer))
        elif event.kind == "press":
            on_divider = state.frozen and abs(last_x - state.divider * state.size[0]) < 12 * self._display.scale
            plain = _drag_divider if on_divider else steering.orbit
            pans = event.shift or event.button != "left"
            self._drag = steering.drag_light if event.control else steering.pan if pans else plain
        elif self._drag is not None:
            with self._reporting("control"):
                self._drag(state, x - last_x, y - last_y)
            self._needs_picture |= self._drag is not _drag_divider
            return True
        return False

    def _scrub(self, state: ViewerState, _right: float, _down: float) -> None:
        playback.seek(state, playback.share_at(state, self._pointer[0], self._display.scale))

    def _serve_requests(self) -> None:
        state = self._state
        requests = state.switches & {"probe", "screenshot"}
        if "screenshot" in requests and self._screen.traced_share is not None:
            requests.remove("screenshot")
            state.message = "the screenshot is saved when the picture is finished"
        state.switches -= requests
        if "probe" in requests:
            x, y = map(int, self._pointer)
            is_inside = 0 <= x < state.size[0] and 0 <= y < state.size[1]
            state.probed = (x, y) if is_inside and state.probed != (x, y) else None
            with self._screen.current():
                if probe := self._probed():
                    print(probe, flush=True)
        if "screenshot" in requests:
            stem = state.path.stem if state.path else "scene"
            name = next(name for number in itertools.count(1) if not os.path.lexists(name := f"{stem}-{number:03}.png"))
            with self._screen.current():
                color = self._screen.read(state.drawlist(state.scene))
            Frame(color).save(name)
            state.message = f"saved {name}"
            print(state.command(name), flush=True)

    def _probed(self) -> Probe | None:
        """On whichever side of the divider the pixel lies."""
        state = self._state
        if state.probed is None:
            return None
        scene = state.frozen if state.frozen and state.probed[0] < state.divider * state.size[0] else state.scene
        if not self._screen.can_probe(drawlist := state.drawlist(scene)):
            state.message = "the probe is shown when the picture is finished"
            return None
        with self._screen.pipeline.frame(drawlist) as frame:
            return probe_frame(self._screen.pipeline, frame, *state.probed)

    def _overlays(self, drawlist: DrawList) -> Overlays:
        state = self._state
        row = state.probed[1] if state.probed else state.size[1] * 2 // 3
        overlays = Overlays("wireframe" in state.switches, "volumes" in state.switches, row)
        if "normals" in state.switches:
            overlays.hidden_lines += gizmos.normal_lines(drawlist)
        for light in drawlist.lights if "gizmos" in state.switches else []:
            overlays.top_lines += gizmos.light_lines(light, drawlist.view, selected=light.index == state.selected)
        if self._probe is not None:
            overlays.top_lines += gizmos.probe_lines(self._probe, drawlist.view, state.selected)
        if overlays and drawlist.view.lens is not None:
            state.message = "lines over the picture are left out, as they would not follow the camera's distortion"
            return Overlays()
        return overlays

    def _draw_pictures(self) -> None:
        state, started = self._state, time.perf_counter()
        self._probe = self._probed()
        self._errors.pop("refine", None)
        for name, scene in [("frozen", state.frozen), ("live", state.scene)]:
            if scene is None:
                self._screen.drop(name)
            else:
                drawlist = state.drawlist(scene)
                if self._screen.draw(name, drawlist, self._overlays(drawlist)):
                    self._last_drawn = time.monotonic()
                self._view = drawlist.view
        self._screen.finish()
        rate = 1 / max(time.perf_counter() - started, 1e-4)
        self._rate = rate if not 0.5 < self._rate / rate < 2 else 0.8 * self._rate + 0.2 * rate
        if "inset" in state.switches and not self._screen.pipeline.atlas.tiles.get(state.selected):
            state.message = "the selected light has no shadow map; L selects another"

    def _draw(self) -> None:
        with self._reporting("draw") if self._needs_picture else nullcontext(), self._screen.current():
            if self._needs_picture:
                self._draw_pictures()
        self._state.error = "\n".join(self._errors.values()) or None
        with self._reporting("show"), self._screen.current():
            self._show()
            self._display.present()
        self._needs_picture = self._needs_overlay = False

    def _show(self) -> None:
        state, screen, scale = self._state, self._screen, self._display.scale
        width, height = state.size
        split = round(state.divider * width) if state.frozen else 0
        screen.begin(state.size)
        screen.show("frozen", 0, split, 10 * scale)
        screen.show("live", split, width, 10 * scale)
        if "inset" in state.switches:
            screen.show_shadow_maps(state.selected, (width - 8, height - 8), min(width, height) * 2 // 5)
        for label, x, y in overlay(state, self._view, self._probe, self._rate, screen.traced_share, scale):
            screen.show_label(label, x, y)
