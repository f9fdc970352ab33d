"""The panel of sliders. Dear ImGui is imported when it is first opened."""

from typing import TYPE_CHECKING

from renderer.errors import SceneError
from renderer.viewer.state import ViewerState

if TYPE_CHECKING:
    from renderer.viewer.panel.tabs import Panel


def panel_width(window_width: int, scale: float) -> int:
    return min(round(330 * scale), window_width * 3 // 5)


def new_panel(state: ViewerState) -> "Panel":
    try:
        from renderer.viewer.panel.tabs import Panel
    except ImportError as error:
        raise SceneError(f"the panel needs slimgui, which cannot be loaded ({error}); pip install slimgui") from None
    return Panel(state)
