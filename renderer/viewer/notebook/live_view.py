"""The widget: it steps the viewer's loop whenever the browser is ready for a frame."""

import asyncio
import base64
import io
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from jupyter_rfb import RemoteFrameBuffer

from renderer.errors import RendererError
from renderer.formats.images.writing import save_array
from renderer.geometry.arrays import Array
from renderer.scene import Scene
from renderer.viewer.app import App
from renderer.viewer.display import Event
from renderer.viewer.notebook.page import Page
from renderer.viewer.state import ViewerState, is_animated

_MOVING_QUALITY, _LOSSLESS = 85, 100
_BURST_SECONDS = 0.4  # redraws that follow this closely are a slider's
_STILL_SECONDS = 1.0
_NO_BORDER = (
    ".renderview-wrapper .renderview-view { border: 0 !important; border-radius: 0 !important; }"  # it takes pixels
)
# Or Tab would leave the picture, and F5 reload the page.
_KEEP_KEYS = """
document.addEventListener('keydown', (event) => {
  const isOurs = event.target.parentElement?.id === 'rendercanvas-focus-element-container'
  if (isOurs && !event.altKey && !event.ctrlKey && !event.metaKey) event.preventDefault()
})
"""


class LiveView(RemoteFrameBuffer):  # type: ignore[misc]
    """A live view of a scene. After changing the scene, call `redraw`."""

    _esm = str(RemoteFrameBuffer._esm) + _KEEP_KEYS

    def __init__(self, state: ViewerState) -> None:
        self._viewer, self._page, self._turns = state, Page(state.scene.size), threading.RLock()
        self._app, self._events = App(self._page, state, None), list[Event]()
        self._timer: asyncio.TimerHandle | None = None
        self._last_redraw = self._last_frame = 0.0
        self._asked_size, self._has_new_still = state.scene.size, False
        first = self._app.finished_picture()
        # The still is an output of its own, which this style hides for as long as the widget lives.
        self._still_class = f"renderer-still-{uuid.uuid4().hex}"
        self._css = f"{RemoteFrameBuffer._css}{_NO_BORDER}.{self._still_class} {{ display: none !important; }}"
        height, width, _ = first.shape
        # Widgets with the same id would share one style.
        super().__init__(css_width=f"{width}px", css_height=f"{height}px", _anywidget_id=self._still_class)
        self._still = get_ipython() and display(self._as_output(first), raw=True, display_id=True)  # type: ignore[no-untyped-call]

    @property
    def scene(self) -> Scene:
        """The one that was given, or that was read from the file. The keys and the mouse change it too."""
        return self._viewer.scene

    def redraw(self) -> None:
        """Show the changes that have been made to the scene."""
        with self._turns:
            now, self._viewer.is_animated = time.monotonic(), is_animated(self.scene)
            self._app.redraw(is_moving=now < max(self._last_redraw, self._last_frame) + _BURST_SECONDS)
            self._last_redraw = now
            if self.scene.size != self._asked_size:
                self._asked_size = self.scene.size
                self.css_width, self.css_height = (f"{side}px" for side in self.scene.size)
        if self._timer is None and self._still:  # no browser has shown it, as when a notebook is run as a script
            self._still.update(self._as_output(self._app.finished_picture()), raw=True)
        self.request_draw()

    def handle_event(self, event: dict[str, Any]) -> None:
        with self._turns:
            if event["type"] == "close":
                self._page.is_visible = False
                self._page.screen.close()
            elif events := self._page.events_in(event):
                self._events += events
                self.request_draw()

    def get_frame(self) -> Array | None:
        with self._turns:
            if not self._page.is_visible:
                return None
            before, events, self._events = self._page.presented, self._events, []
            self._app.handle(events)
            wait = self._app.step()
            self._step_again(wait)
            now, frame = time.monotonic(), self._page.presented
            if frame is not before:
                self.quality = _MOVING_QUALITY if now < self._last_frame + _BURST_SECONDS else _LOSSLESS
                self._last_frame, self._has_new_still = now, True
                return frame
            if self.quality != _LOSSLESS and now > self._last_frame + _BURST_SECONDS / 2:
                self.quality = _LOSSLESS
                return frame
            if self._has_new_still and self._still and frame is not None and now > self._last_frame + _STILL_SECONDS:
                self._has_new_still = False
                if self._viewer.switches & {"panel", "help"}:
                    with suppress(RendererError):  # the view shows it
                        frame = self._app.finished_picture()
                self._still.update(self._as_output(frame), raw=True)
            return None

    def _step_again(self, wait: float) -> None:
        if self._timer is not None:
            self._timer.cancel()
        with suppress(RuntimeError):  # outside an event loop, there is no later
            self._timer = asyncio.get_running_loop().call_later(wait, self.request_draw)

    def _as_output(self, picture: Array) -> dict[str, str]:
        save_array(picture, file := io.BytesIO(), "PNG")
        png, width = base64.b64encode(file.getvalue()).decode(), round(picture.shape[1] / self._page.scale)
        html = f'<img class="{self._still_class}" width="{width}" src="data:image/png;base64,{png}">'
        return {"text/html": html, "image/png": png, "text/plain": "a still of the live view"}
