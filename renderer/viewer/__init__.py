"""The interactive viewer. Its state, keys and steering know no window library; `window/` shows them."""

from collections.abc import Callable
from pathlib import Path

from renderer import resources
from renderer.formats.files import PathLike
from renderer.scene import Scene
from renderer.tools.recipe import Recipe

OnFrame = Callable[[Scene, float], object]


def view(scene: Scene | PathLike | None = None, on_frame: OnFrame | None = None) -> None:
    """Open a window on a scene, a file or the showcase, and return when it is closed. Call it from the main thread.

    `on_frame(scene, seconds)` is called before each frame, and may change the scene. Returning False closes the window.
    """
    open_window(scene if isinstance(scene, Scene) else Path(scene or resources.SHOWCASE), Recipe(), on_frame)


def open_window(source: Scene | Path, recipe: Recipe, on_frame: OnFrame | None = None) -> None:
    from renderer.viewer.app import App
    from renderer.viewer.state import ViewerState
    from renderer.viewer.window.glfw_window import Window

    state = ViewerState(source, recipe)
    with Window(state.scene.size) as window:
        App(window, state, on_frame).run()
