"""Dear ImGui's context: the viewer's events go in, and triangles come out. It needs neither glfw nor OpenGL."""

import ctypes
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from slimgui import imgui

from renderer.geometry.arrays import Array
from renderer.gpu.screen import Triangles
from renderer.scene.pixels import Pixels
from renderer.tools.fonts import font_file_for
from renderer.viewer.display import Event, KeyPress, Pointer, Typed, Wheel

_FONT_SIZE = 16
_KEYS = {"Esc": "ESCAPE", "Left": "LEFT_ARROW", "Right": "RIGHT_ARROW", "Up": "UP_ARROW", "Down": "DOWN_ARROW"}
_BACK, _FRAME, _HOT, _ACCENT = (0.063, 0.07, 0.094), (0.16, 0.18, 0.23), (0.24, 0.27, 0.35), (1.0, 0.81, 0.43)
_COLORS = {
    "WINDOW_BG POPUP_BG": (*_BACK, 1.0),
    "FRAME_BG BUTTON TAB SCROLLBAR_GRAB": (*_FRAME, 1.0),
    "FRAME_BG_HOVERED FRAME_BG_ACTIVE BUTTON_HOVERED BUTTON_ACTIVE HEADER HEADER_HOVERED HEADER_ACTIVE": (*_HOT, 1.0),
    "TAB_HOVERED TAB_SELECTED": (0.3, 0.36, 0.5, 1.0),
    "CHECK_MARK": (*_ACCENT, 1.0),
    "SLIDER_GRAB SLIDER_GRAB_ACTIVE": (*_ACCENT, 0.55),
}
_turns = threading.RLock()  # the current context is one for the whole process


class Backend:
    def __init__(self, scale: float, lay_out: Callable[[], None]) -> None:
        self.scale, self._lay_out, self._last_frame = scale, lay_out, time.monotonic()
        self._atlas: Pixels | None = None
        self._has_popup = self._closes_popup = False
        with _turns:
            self._context = imgui.create_context()
            weakref.finalize(self, _destroy, self._context)
            imgui.set_current_context(self._context)
            self.io, style = imgui.get_io(), imgui.get_style()
            self.io.ini_filename, self.io.config_input_trickle_event_queue = None, False
            self.io.config_mac_osx_behaviors = False  # the window has made Command into Ctrl already
            self.io.backend_flags |= (
                imgui.BackendFlags.RENDERER_HAS_TEXTURES | imgui.BackendFlags.RENDERER_HAS_VTX_OFFSET
            )
            self.io.fonts.add_font_from_memory_ttf(font_file_for("σ")[0].read_bytes(), round(_FONT_SIZE * scale))
            for names, color in _COLORS.items():
                for name in names.split():
                    style.colors[imgui.Col[name]] = color
            style.frame_rounding = style.grab_rounding = style.popup_rounding = 3
            style.window_border_size, style.frame_padding, style.item_spacing, style.grab_min_size = (
                0,
                (5, 2),
                (6, 4),
                6,
            )
            style.scale_all_sizes(scale)

    def take(self, event: Event, size: tuple[int, int]) -> bool:
        """Whether it was for the panel."""
        io, was_typing = self.io, self.io.want_text_input
        with _turns:
            imgui.set_current_context(self._context)
            match event:
                case Pointer("move", place):
                    io.add_mouse_pos_event(*place)
                case Pointer(kind, _, button, shift, control):
                    self._hold(shift, control)
                    io.add_mouse_button_event(0 if button == "left" else 1, kind == "press")
                case Wheel(steps):
                    self._hold(shift=False, control=False)
                    io.add_mouse_wheel_event(0, steps)
                case Typed(letters) if was_typing:
                    self._hold(shift=False, control=False)
                    io.add_input_characters_utf8(letters)
                case KeyPress(name, shift) if was_typing and name not in ("Ctrl+S", "F12"):
                    bare = name.removeprefix("Ctrl+")
                    if key := getattr(imgui.Key, f"KEY_{_KEYS.get(bare, bare).upper()}", None):
                        self._hold(shift, bare != name)
                        io.add_key_event(key, True)
                        self.frame(size)
                        io.add_key_event(key, False)
                case KeyPress("Esc" | "Enter") if self._has_popup:
                    self._closes_popup = True
                case _:
                    return False
            self.frame(size)
            is_taken = io.want_capture_mouse if isinstance(event, Pointer | Wheel) else True
            self.frame(size)  # what the event began, such as typing, is known only a frame later
        return is_taken

    def _hold(self, shift: bool, control: bool) -> None:
        self.io.add_key_event(imgui.Key.MOD_SHIFT, shift)
        self.io.add_key_event(imgui.Key.MOD_CTRL, control)

    def frame(self, size: tuple[int, int]) -> list[Triangles]:
        with _turns:
            imgui.set_current_context(self._context)
            now = time.monotonic()
            self.io.display_size, self.io.delta_time, self._last_frame = size, max(now - self._last_frame, 1e-4), now
            imgui.new_frame()  # type: ignore[no-untyped-call]
            if self._closes_popup:
                imgui.set_next_window_focus()
            self._lay_out()
            self._has_popup, self._closes_popup = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP), False
            imgui.render()
            data = imgui.get_draw_data()
            for texture in data.textures or ():
                self._update(texture)
            return [each for commands in data.commands_lists for each in self._triangles(commands, size)]

    def _update(self, texture: Any) -> None:
        """There is only the atlas of letters, which grows as they are needed."""
        if texture.status in (imgui.TextureStatus.WANT_CREATE, imgui.TextureStatus.WANT_UPDATES):
            self._atlas = Pixels(np.array(texture.get_pixels()).reshape(texture.height, texture.width, 4), "letters")
            texture.set_tex_id(1)
            texture.set_status(imgui.TextureStatus.OK)
        elif texture.status == imgui.TextureStatus.WANT_DESTROY:
            texture.set_tex_id(0)
            texture.set_status(imgui.TextureStatus.DESTROYED)

    def _triangles(self, commands: Any, size: tuple[int, int]) -> list[Triangles]:
        vertices = _table(commands.vtx_buffer_data, commands.vtx_buffer_size, imgui.VERTEX_SIZE)
        indices = _table(commands.idx_buffer_data, commands.idx_buffer_size, imgui.INDEX_SIZE).view(
            f"u{imgui.INDEX_SIZE}"
        )
        found = []
        for command in commands.commands:
            left, top, right, bottom = np.clip(command.clip_rect, 0, size * 2).astype(int).tolist()
            if self._atlas and command.elem_count and right > left and bottom > top:
                own = indices[command.idx_offset :][: command.elem_count, 0]
                found.append(
                    Triangles(vertices[command.vtx_offset :][own], self._atlas, (left, top, right - left, bottom - top))
                )
        return found


def _table(address: int, rows: int, width: int) -> Array:
    return np.frombuffer(ctypes.string_at(address, rows * width), np.uint8).reshape(rows, width)


def _destroy(context: Any) -> None:
    with _turns:
        imgui.destroy_context(context)
