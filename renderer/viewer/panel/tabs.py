"""What the panel holds: the scene, the selected light, the material that was clicked, and the camera."""

import time
from contextlib import suppress
from typing import Any

from slimgui import imgui

from renderer.errors import SceneError, collect_warnings
from renderer.gpu.screen import Triangles
from renderer.scene import Material
from renderer.scene.node import Node, given_keys
from renderer.viewer.display import Event, Pointer
from renderer.viewer.panel import controls, panel_width
from renderer.viewer.panel.backend import Backend
from renderer.viewer.panel.fields import fields_of
from renderer.viewer.picking import Pick, resolved
from renderer.viewer.state import ViewerState

_SETTLING_SECONDS = 0.7  # after an event, in which a tooltip may appear
_FIXED = imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.NO_MOVE


class Panel:
    def __init__(self, state: ViewerState) -> None:
        self._state, self._backend = state, Backend(1, self._lay_out)
        self._pick: Pick | None = None
        self._wanted_tab, self._last_event = "", time.monotonic()
        self.edits: dict[str, Any] = {}  # they wait until the frame is laid out, as an error must not cut that short
        self.is_held = False

    @property
    def width(self) -> int:
        return panel_width(self._state.size[0], self._backend.scale)

    @property
    def is_settling(self) -> bool:
        return time.monotonic() < self._last_event + _SETTLING_SECONDS

    def _at(self, scale: float) -> Backend:
        if scale != self._backend.scale:
            self._backend = Backend(scale, self._lay_out)
        return self._backend

    def take(self, event: Event, scale: float) -> bool:
        """Whether it was for the panel."""
        had_pointer = self._backend.io.want_capture_mouse
        is_taken = self._at(scale).take(event, self._state.size)
        if is_taken or had_pointer:
            self._last_event = time.monotonic()
        if isinstance(event, Pointer) and event.kind != "move":
            self.is_held = is_taken and event.kind == "press"
        return is_taken

    def triangles(self, scale: float) -> list[Triangles]:
        return self._at(scale).frame(self._state.size)

    def show_material(self, pick: Pick | None) -> None:
        if pick is not None:
            self._pick, self._wanted_tab, self._last_event = pick, "Material", time.monotonic()

    def apply(self) -> None:
        edits, self.edits, state = self.edits, {}, self._state
        for path, value in edits.items():
            if path == "selected":
                state.selected = value
                continue
            if path.startswith(("objects", "materials")):  # a key that forces it on all would hide the change
                state.unforce(path.rpartition(".")[2])
            state.set(path, value)

    def _lay_out(self) -> None:
        width, height = self._state.size
        imgui.set_next_window_pos((width - self.width, 0))
        imgui.set_next_window_size((self.width, height))
        imgui.begin("panel", flags=_FIXED)
        tabs = {"Scene": self._scene, "Lights": self._light, "Material": self._material, "Camera": self._camera}
        wanted, self._wanted_tab = self._wanted_tab, ""
        if imgui.begin_tab_bar("tabs"):
            for name, lay_out in tabs.items():
                flags = imgui.TabItemFlags.SET_SELECTED if name == wanted else imgui.TabItemFlags.NONE
                if imgui.begin_tab_item(name, flags=flags)[0]:
                    imgui.begin_child(name)
                    lay_out()
                    imgui.end_child()
                    imgui.end_tab_item()
            imgui.end_tab_bar()
        imgui.end()

    def _rows(self, node: Node, prefix: str, forcing: Material | None = None, idle: tuple[str, ...] = ()) -> None:
        """A key that the file's `forcing` gives is changed there. One that a key press forces is given back first."""
        for field in fields_of(type(node)):  # type: ignore[arg-type]
            if field.name in idle:
                continue
            override = self._state.scene.override if isinstance(node, Material) else None
            shown = override if override is not None and field.name in given_keys(override) else node
            is_forced = forcing is not None and field.name in given_keys(forcing)
            is_changed, value = controls.row(field, getattr(shown, field.name), " (all)" * is_forced)
            if is_changed:
                self.edits[f"{'override.' if is_forced else prefix}{field.name}"] = value

    def _scene(self) -> None:
        self._rows(self._state.scene, "")

    def _camera(self) -> None:
        camera = self._state.scene.camera
        planes = [key for key in ("near", "far") if getattr(camera, key) is None]  # no first value suits every scene
        self._rows(camera, "camera.", idle=(*planes, *["azimuth", "elevation"] * (camera.position is not None)))

    def _light(self) -> None:
        state = self._state
        if state.light is None:
            imgui.text_disabled("The scene has no lights.")
            return
        imgui.set_next_item_width(-1)
        names = [f"{number}: {light.name or light.type}" for number, light in enumerate(state.scene.lights)]
        if (chosen := imgui.combo("##light", state.selected, names)[1]) != state.selected:
            self.edits["selected"] = chosen
        imgui.separator()
        self._rows(state.light, f"lights.{state.selected}.")

    def _material(self) -> None:
        picked = None
        with collect_warnings(), suppress(SceneError):  # drawing reports them
            picked = self._pick and resolved(self._state.scene, self._pick)
        if not picked:
            imgui.text_disabled("Click something in the picture.")
            return
        imgui.text(picked.title.encode(errors="replace").decode())
        imgui.separator()
        self._rows(picked.material, f"{picked.path}.", self._state.authored.override)
