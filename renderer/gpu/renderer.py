"""Scenes to arrays."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np

from renderer.drawlist import DrawList, build_drawlist
from renderer.drawlist.view import Rectangle
from renderer.errors import SceneError
from renderer.formats.scene_file import files_of
from renderer.geometry.arrays import Array
from renderer.gpu.context import headless_context
from renderer.gpu.frame import Frame, read_outputs
from renderer.gpu.passes.data import draw_data, user_ids
from renderer.gpu.pipeline import Pipeline
from renderer.gpu.stage import Stage
from renderer.scene import Camera, Scene
from renderer.scene.root import read_samples, read_size

_LARGEST_TILE = 4096  # bounds the memory of the targets


class Renderer:
    """An OpenGL context with its shaders, meshes, textures and shadow maps, which are kept from frame to frame.

    `device` is the number of an EGL device; by default the first GPU that works, or else a software driver, which
    `require_hardware` refuses. Threads may share a renderer, and then take turns.
    """

    def __init__(self, device: int | None = None, require_hardware: bool = False) -> None:
        self._context = headless_context(device, require_hardware=require_hardware)
        with self._context.current():
            self._pipeline: Pipeline | None = Pipeline(self._context)

    @property
    def info(self) -> dict[str, Any]:
        """The driver's `renderer`, `vendor` and `version`, whether it is `software`, and its limits."""
        return dict(self._context.info)

    def render(
        self,
        scene: Scene,
        camera: Camera | None = None,
        size: tuple[int, int] | None = None,
        samples: int | None = None,
        outputs: Iterable[str] = ("color",),
    ) -> Frame:
        """Draw the scene. `camera`, `size` and `samples` stand in for its own; `outputs` names fields of `Frame`."""
        wanted = set(_checked("outputs", read_outputs, outputs) or ["color"])
        camera = (
            camera
            if camera is None or isinstance(camera, Camera)
            else _checked("camera", lambda keys: Camera(**keys), camera)
        )
        samples = _checked("samples", read_samples, samples)
        drawlist = build_drawlist(scene, camera, _checked("size", read_size, size))
        with staged(self, drawlist) as (pipeline, stage):
            arrays = _draw(pipeline, stage, samples or scene.samples, wanted)
        return Frame(**arrays, _inputs=frozenset(files_of(scene).wanted))

    def close(self) -> None:
        """Free the context and all that is in it. Closing twice, or never, is harmless."""
        self._context.close()
        self._pipeline = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()


@contextmanager
def staged(renderer: Renderer, drawlist: DrawList) -> Iterator[tuple[Pipeline, Stage]]:
    with renderer._context.current():
        assert renderer._pipeline is not None
        yield renderer._pipeline, Stage(renderer._pipeline.painter, drawlist)


def _checked(name: str, read: Callable[[Any], Any], value: Any) -> Any:
    try:
        return None if value is None else read(value)
    except (SceneError, TypeError) as error:
        raise SceneError(f"{name}: {error}") from None


def _tiles(size: tuple[int, int], side: int) -> list[Rectangle]:
    width, height = size
    return [
        (x, y, min(side, width - x), min(side, height - y))
        for y in range(0, height, side)
        for x in range(0, width, side)
    ]


def _draw(pipeline: Pipeline, stage: Stage, samples: int, wanted: set[str]) -> dict[str, Array]:
    width, height = stage.drawlist.view.size
    data = {"ids" if name.endswith("_id") else name for name in wanted - {"color"}}
    lighting = pipeline.light(stage) if "color" in wanted else None
    tiles = _tiles((width, height), min(_LARGEST_TILE, pipeline.painter.info["max_size"]))
    arrays: dict[str, Array] = {}
    for tile in tiles:
        x, y, tile_width, tile_height = tile
        picture = None if lighting is None else pipeline.draw(stage, lighting, tile, samples)
        parts = draw_data(stage, stage.shot(tile), data) if data else {}
        if "ids" in parts:
            parts |= user_ids(stage.drawlist.world, parts.pop("ids"))
        if picture is not None:
            parts["color"] = np.empty((tile_height, tile_width, 4), np.uint8)
            picture.read_into(parts["color"], components=4)
        if len(tiles) == 1:
            return {name: parts[name] for name in wanted}
        for name in wanted:
            if name not in arrays:
                arrays[name] = np.empty((height, width, *parts[name].shape[2:]), parts[name].dtype)
            arrays[name][y : y + tile_height, x : x + tile_width] = parts[name]
    return arrays


_shared: dict[tuple[int | None, bool], Renderer] = {}
_sharing = threading.Lock()


def shared_renderer(device: int | None = None, require_hardware: bool = False) -> Renderer:
    with _sharing:
        if (device, require_hardware) not in _shared:
            _shared[device, require_hardware] = Renderer(device, require_hardware)
        return _shared[device, require_hardware]


def _renew_lock() -> None:
    global _sharing
    _sharing = threading.Lock()  # another thread may have held it at the fork


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def render(
    scene: Scene,
    camera: Camera | None = None,
    size: tuple[int, int] | None = None,
    samples: int | None = None,
    outputs: Iterable[str] = ("color",),
) -> Frame:
    """`Renderer.render`, on one renderer that the whole process shares."""
    return shared_renderer().render(scene, camera, size, samples, outputs)
