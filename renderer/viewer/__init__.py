"""The interactive viewer. Its state, keys and steering know no window library; `window/` and `notebook/` show them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from renderer import resources
from renderer.errors import SceneError, needs_extra
from renderer.formats.files import PathLike
from renderer.scene import Scene
from renderer.scene.problems import shown
from renderer.tools.recipe import Recipe

if TYPE_CHECKING:
    from renderer.viewer.notebook.live_view import LiveView

OnFrame = Callable[[Scene, float], object]


def view(scene: Scene | PathLike | None = None, on_frame: OnFrame | None = None) -> None:
    """Open a window on a scene, a file or the showcase, and return when it is closed. Call it from the main thread.

    `on_frame(scene, seconds)` is called before each frame, and may change the scene. Returning False closes the window.
    """
    open_window(_source(scene), Recipe(), on_frame)


def widget(scene: Scene | PathLike | None = None) -> "LiveView":
    """A live view for a notebook, with the window's mouse and keys. It needs the `notebook` extra, and no display.

    After changing the scene in another cell, call its `redraw()`.
    """
    from renderer.viewer.state import ViewerState

    try:
        from renderer.viewer.notebook.live_view import LiveView
    except ImportError as error:
        raise needs_extra("widget", "notebook") from error
    return LiveView(ViewerState(_source(scene), Recipe()))


def _source(scene: Scene | PathLike | None) -> Scene | Path:
    if not isinstance(scene, Scene | str | os.PathLike | None):
        raise SceneError(f"expected a Scene or a path, not {shown(scene)}; use Scene(objects=[...])")
    return scene if isinstance(scene, Scene) else Path(scene or resources.SHOWCASE)


def open_window(source: Scene | Path, recipe: Recipe, on_frame: OnFrame | None = None) -> None:
    from renderer.viewer.app import App
    from renderer.viewer.state import ViewerState
    from renderer.viewer.window.glfw_window import Window

    state = ViewerState(source, recipe)
    with Window(state.scene.size) as window:
        app = App(window, state, on_frame)
        while not window.is_closing and "quit" not in state.switches:
            app.handle(window.events(app.step()))
