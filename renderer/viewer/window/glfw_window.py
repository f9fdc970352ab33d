"""A GLFW window, as a `Display`."""

import os
import sys
import warnings
from typing import Any, Self

from renderer.errors import ContextError
from renderer.gpu.screen import Screen
from renderer.viewer.display import Drop, Event, Exposed, KeyPress, Pointer, Typed, Wheel

_HEADLESS = "use `renderer render` to draw to a file"

try:
    import glfw
except ImportError as missing:
    raise ContextError(f"the window needs glfw, which cannot be loaded ({missing}); {_HEADLESS}") from None

_NAMED_KEYS = {
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_ENTER: "Enter",
    glfw.KEY_KP_ENTER: "Enter",
    glfw.KEY_SPACE: "Space",
    glfw.KEY_TAB: "Tab",
    glfw.KEY_BACKSPACE: "Backspace",
    glfw.KEY_DELETE: "Delete",
    glfw.KEY_HOME: "Home",
    glfw.KEY_END: "End",
    glfw.KEY_PAGE_DOWN: "PgDn",
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    **{glfw.KEY_F1 + number: f"F{number + 1}" for number in range(12)},
    **{first + digit: str(digit) for first in (glfw.KEY_0, glfw.KEY_KP_0) for digit in range(10)},
}


class _Loader:
    """How moderngl reaches this window's context, on X11 and Wayland alike."""

    def __init__(self, handle: Any) -> None:
        self._handle = handle

    def load_opengl_function(self, name: str) -> int:
        return int(glfw.get_proc_address(name) or 0)

    def __enter__(self) -> None:
        glfw.make_context_current(self._handle)

    def __exit__(self, *_error: object) -> None:
        glfw.make_context_current(None)  # so that a headless renderer can be used between frames

    def release(self) -> None:
        """The context goes with its window."""


class Window:
    is_in_a_page = False

    def __init__(self, size: tuple[int, int]) -> None:
        self._handle = _create(size)
        self._events: list[Event] = []
        with (loader := _Loader(self._handle)):
            glfw.swap_interval(1)
        try:
            self.screen = Screen(loader)
        except BaseException:
            glfw.terminate()
            raise
        glfw.set_key_callback(self._handle, self._on_key)
        glfw.set_char_callback(self._handle, lambda _, code: self._events.append(Typed(chr(code))))
        glfw.set_mouse_button_callback(self._handle, self._on_button)
        glfw.set_cursor_pos_callback(
            self._handle, lambda _, x, y: self._events.append(Pointer("move", self._in_pixels(x, y)))
        )
        glfw.set_scroll_callback(self._handle, lambda _, _across, steps: self._events.append(Wheel(steps)))
        glfw.set_drop_callback(self._handle, lambda _, paths: self._events.append(Drop(paths[0])))
        for listen in (
            glfw.set_window_refresh_callback,
            glfw.set_framebuffer_size_callback,
            glfw.set_window_iconify_callback,
        ):
            listen(self._handle, lambda *_: self._events.append(Exposed()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.screen.close()
        glfw.destroy_window(self._handle)
        glfw.terminate()

    @property
    def size(self) -> tuple[int, int]:
        """Of the framebuffer, which on a HiDPI screen is larger than the window."""
        width, height = glfw.get_framebuffer_size(self._handle)
        return width, height

    @property
    def scale(self) -> float:
        return float(glfw.get_window_content_scale(self._handle)[0]) or 1.0

    @property
    def is_visible(self) -> bool:
        return min(self.size) > 0 and not glfw.get_window_attrib(self._handle, glfw.ICONIFIED)

    @property
    def is_closing(self) -> bool:
        return bool(glfw.window_should_close(self._handle))

    @property
    def pointer(self) -> tuple[float, float]:
        return self._in_pixels(*glfw.get_cursor_pos(self._handle))

    def set_title(self, title: str) -> None:
        glfw.set_window_title(self._handle, title.encode(errors="replace").decode())

    def present(self) -> None:
        glfw.swap_buffers(self._handle)

    def events(self, wait: float) -> list[Event]:
        """Those since the last call, sleeping up to `wait` seconds for one."""
        if wait and not self._events:
            glfw.wait_events_timeout(wait)
        else:
            glfw.poll_events()
        events, self._events = self._events, []
        return events

    def _in_pixels(self, x: float, y: float) -> tuple[float, float]:
        ratio = self.size[0] / max(glfw.get_window_size(self._handle)[0], 1)
        return x * ratio, y * ratio

    def _on_key(self, _handle: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action == glfw.RELEASE or modifiers & glfw.MOD_ALT:
            return
        name = _NAMED_KEYS.get(key) or (glfw.get_key_name(key, scancode) or "").upper()  # the letter on the key cap
        if not name.isascii() and glfw.KEY_A <= key <= glfw.KEY_Z:  # or its place, on a keyboard without Latin letters
            name = chr(key)
        if modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER):  # a Mac's Command key stands for Ctrl
            name = f"Ctrl+{name}"
        self._events.append(KeyPress(name, bool(modifiers & glfw.MOD_SHIFT), action == glfw.REPEAT))

    def _on_button(self, _handle: Any, button: int, action: int, modifiers: int) -> None:
        name = "left" if button == glfw.MOUSE_BUTTON_LEFT else "other"
        held = bool(modifiers & glfw.MOD_SHIFT), bool(modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER))
        self._events.append(Pointer("press" if action == glfw.PRESS else "release", self.pointer, name, *held))


def _create(size: tuple[int, int]) -> Any:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise ContextError(f"there is no display to open a window on; {_HEADLESS}")
    with warnings.catch_warnings(record=True) as reports:  # which is how glfw reports errors
        warnings.simplefilter("always")
        handle = glfw.init() and _open(size)
    if not handle:
        glfw.terminate()
        reason = reports[-1].message if reports else "no reason given"
        raise ContextError(f"no OpenGL 3.3 window can be opened on this display ({reason}); {_HEADLESS}")
    return handle


def _open(size: tuple[int, int]) -> Any:
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)  # macOS has no other kind
    glfw.window_hint(glfw.SCALE_TO_MONITOR, True)
    shrink = 1.0
    if monitor := glfw.get_primary_monitor():
        # On X11 and Windows sizes are in pixels, and GLFW multiplies the window's by the monitor's scale.
        is_wayland = hasattr(glfw, "get_platform") and glfw.get_platform() == glfw.PLATFORM_WAYLAND  # from GLFW 3.4
        in_pixels = sys.platform != "darwin" and not is_wayland
        scale = (glfw.get_monitor_content_scale(monitor)[0] or 1) if in_pixels else 1
        room = glfw.get_monitor_workarea(monitor)[2:]
        shrink = min([1.0, *(side / scale / wanted for side, wanted in zip(room, size, strict=True) if side)])
    return glfw.create_window(*(max(int(side * shrink + 1e-6), 1) for side in size), "renderer", None, None)
