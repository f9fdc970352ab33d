"""A browser's page, as a `Display`: frames are drawn headless and read back."""

from typing import Any

from renderer.geometry.arrays import Array
from renderer.gpu.screen import Screen
from renderer.viewer.display import Event, Exposed, KeyPress, Pointer, Typed, Wheel

_NAMED_KEYS = {"Escape": "Esc", " ": "Space", "PageDown": "PgDn"}
_LEFT_TO_THE_NOTEBOOK = "Ctrl+S"
_PIXELS_A_STEP = 100  # of the wheel


class Page:
    is_in_a_page = is_visible = True

    def __init__(self, size: tuple[int, int]) -> None:
        self.screen, self.size, self.scale, self.pointer = Screen(), size, 1.0, (-1.0, -1.0)
        self.presented: Array | None = None

    def set_title(self, title: str) -> None:
        """A cell has none."""

    def present(self) -> None:
        self.presented = self.screen.pixels()

    def events_in(self, event: dict[str, Any]) -> list[Event]:
        """One of jupyter-rfb's, as the viewer's."""
        held = event.get("modifiers", ())
        shift, control = "Shift" in held, "Control" in held or "Meta" in held
        match event["type"]:
            case "resize":
                self.size, self.scale = (max(int(event["pwidth"]), 1), max(int(event["pheight"]), 1)), event["ratio"]
                return [Exposed()]
            case "pointer_move" | "pointer_down" | "pointer_up" as kind:
                place, button = (
                    (event["x"] * self.scale, event["y"] * self.scale),
                    "left" if event["button"] == 1 else "other",
                )
                click = Pointer("press" if kind == "pointer_down" else "release", place, button, shift, control)
                return [Pointer("move", place), *[click] * (kind != "pointer_move")]  # moves may come late
            case "wheel":
                return [Wheel(-event["dy"] * self.scale / _PIXELS_A_STEP)]
            case "key_down" if "Alt" not in held:
                key = event["key"]
                name = "Ctrl+" * control + _NAMED_KEYS.get(
                    key, key.upper() if len(key) == 1 else key.removeprefix("Arrow")
                )
                typed: list[Event] = [Typed(key)] if len(key) == 1 and not control else []
                return [] if name == _LEFT_TO_THE_NOTEBOOK else [KeyPress(name, shift), *typed]
        return []
