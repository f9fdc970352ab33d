"""The viewer's rate while something is dragged, beside that of its exact frame."""

import time
from pathlib import Path

import numpy as np

from renderer import resources
from renderer.tools.recipe import Recipe
from renderer.viewer.app import App
from renderer.viewer.display import Pointer
from renderer.viewer.notebook.page import Page
from renderer.viewer.state import ViewerState


def live(_model):
    """Frames are read back as for a notebook, which takes about as long as showing them in a window."""
    state = ViewerState(Path(resources.SHOWCASE), Recipe())
    app = App(Page(state.scene.size), state, None)

    def seconds(*events, is_exact=False):
        started = time.perf_counter()
        app.handle(list(events))
        if is_exact:
            app.redraw()
        app.step()
        return time.perf_counter() - started

    exact = np.median([seconds(is_exact=True) for _ in range(6)])
    print("| showcase | frames a second | times the exact frame's |\n|---|---|---|")
    print(f"| exact | {1 / exact:.1f} | 1 |")
    for name, control in [("the camera is dragged", False), ("a light is dragged", True)]:
        app.handle([Pointer("move", (300, 300)), Pointer("press", (300, 300), "left", control=control)])
        moving = np.mean([seconds(Pointer("move", (305 + step, 300))) for step in range(100)][20:])
        app.handle([Pointer("release", (0, 0), "left")])
        print(f"| {name} | {1 / moving:.1f} | {exact / moving:.1f} |")


MEASURES = {"live": live}
