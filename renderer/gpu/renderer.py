"""Scenes to arrays."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from itertools import product
from typing import Any, Self

import moderngl
import numpy as np

from renderer import progress
from renderer.drawlist import DrawList, build_drawlist
from renderer.drawlist.view import Rectangle
from renderer.errors import SceneError
from renderer.formats.scene_file import files_of
from renderer.geometry.arrays import Array
from renderer.gpu.context import headless_context
from renderer.gpu.frame import Frame, read_outputs
from renderer.gpu.legibility import warn_if_blank
from renderer.gpu.pipelines import pipeline_for
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.data import start_data, user_ids
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.trace.shadows import CELLS_A_ROW
from renderer.scene import Camera, Scene
from renderer.scene.problems import shown
from renderer.scene.root import read_samples, read_size

_LARGEST_TILE = 4096  # bounds the memory of the targets
_LIT = {"color", "radiance"}
_OVERLAP = 88  # a point is dropped whole if its centre is outside a tile, so tiles overlap by the largest radius


class Renderer:
    """An OpenGL context with its shaders, meshes, textures and shadow maps, which are cached from frame to frame.

    `device` is the number of an EGL device; by default the first GPU that works, or else a software driver, which
    `require_hardware` refuses. Threads may share a renderer, and then take turns.
    """

    def __init__(self, device: int | None = None, require_hardware: bool = False) -> None:
        self._context = headless_context(device, require_hardware=require_hardware)
        with self._context.current():
            self._pipeline: Pipeline | None = pipeline_for(self._context)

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
        wanted = set(_checked("outputs", read_outputs, outputs) or ["color"]) - {"camera"}
        camera = _checked("camera", _read_camera, camera)
        samples = _checked("samples", read_samples, samples)
        drawlist = build_drawlist(scene, camera, _checked("size", read_size, size))
        with drawing(self, drawlist) as (pipeline, frame):
            stages = 1 + (drawlist.needs_solution and drawlist.is_traced)
            with progress.as_part(0, stages):
                prepared = pipeline.prepared(frame) if wanted & _LIT else frame
            with progress.as_part(stages - 1, stages):
                arrays = _draw(pipeline, prepared, samples or scene.samples, wanted)
        if "color" in arrays:
            warn_if_blank(drawlist, arrays["color"])
        inputs, taken_with = frozenset(files_of(scene).wanted), (drawlist.view, copy(drawlist.camera))
        return Frame(**arrays, _inputs=inputs, _is_linear=drawlist.linear, _taken_with=taken_with)

    def close(self) -> None:
        """Free the context and all that is in it. Closing twice, or never, is harmless."""
        self._context.close()
        self._pipeline = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()


@contextmanager
def drawing(renderer: Renderer, drawlist: DrawList) -> Iterator[tuple[Pipeline, FrameState]]:
    with renderer._context.current():
        assert renderer._pipeline is not None
        with renderer._pipeline.frame(drawlist) as frame:
            yield renderer._pipeline, frame


def _checked(name: str, read: Callable[[Any], Any], value: Any) -> Any:
    try:
        return None if value is None else read(value)
    except (SceneError, TypeError) as error:
        raise SceneError(f"{name}: {error}") from None


def _read_camera(camera: Any) -> Camera:
    if not isinstance(camera, Camera | dict):
        raise SceneError(f"expected a Camera, not {shown(camera)}")
    return Camera(**camera) if isinstance(camera, dict) else camera


def _spans(length: int, most: int) -> list[tuple[slice, slice]]:
    """Along one side of the picture: the part that each tile draws, and the part of that which is used."""
    if length <= most:
        return [(slice(0, length), slice(0, length))]
    step = most - 2 * _OVERLAP
    used = [slice(start, min(start + step, length)) for start in range(0, length, step)]
    return [(slice(max(part.start - _OVERLAP, 0), min(part.stop + _OVERLAP, length)), part) for part in used]


def _within(drawn: slice, used: slice) -> slice:
    """The used part, measured from the tile's edge."""
    return slice(used.start - drawn.start, used.stop - drawn.start)


def _draw(pipeline: Pipeline, frame: FrameState, samples: int, wanted: set[str]) -> dict[str, Array]:
    width, height = frame.drawlist.view.size
    lighting = pipeline.light(frame) if wanted & _LIT else None
    side = min(_LARGEST_TILE // (2 if samples > 4 or "radiance" in wanted else 1), pipeline.device.info["max_size"])
    if sum(light.shadow == "ray" for light in frame.drawlist.lights) > 1:  # their masks lie side by side
        side = max(side // CELLS_A_ROW, 4 * _OVERLAP)
    arrays: dict[str, Array] = {}
    spans = list(product(_spans(height, side), _spans(width, side)))
    for number, ((rows, used_rows), (columns, used_columns)) in enumerate(spans):
        tile = columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start
        with progress.as_part(number, len(spans)):
            parts = _draw_tile(pipeline, frame, lighting, tile, samples, wanted)
        if tile[2:] == (width, height):
            return parts
        for name, part in parts.items():
            if name not in arrays:
                arrays[name] = np.empty((height, width, *part.shape[2:]), part.dtype)
            arrays[name][used_rows, used_columns] = part[_within(rows, used_rows), _within(columns, used_columns)]
    return arrays


def _draw_tile(
    pipeline: Pipeline, frame: FrameState, lighting: Inputs | None, tile: Rectangle, samples: int, wanted: set[str]
) -> dict[str, Array]:
    data = {"ids" if name.endswith("_id") else name for name in wanted - _LIT}
    read_data = start_data(frame, tile, data) if data else dict
    frames = {name: frame if name == "color" else frame.for_radiance() for name in sorted(wanted & _LIT)}
    pictures = pipeline.draw_each(list(frames.values()), lighting or Inputs(), tile, samples)
    parts = {name: _read(picture, name) for name, picture in zip(frames, pictures, strict=True)}
    parts |= read_data()
    if "ids" in parts:
        parts |= user_ids(frame.drawlist.world, parts["ids"])
    return {name: parts[name] for name in wanted}


def _read(picture: moderngl.Framebuffer, name: str) -> Array:
    array = np.empty((*picture.size[::-1], 4), np.uint8 if name == "color" else np.float32)
    picture.read_into(array, components=4, dtype=f"f{array.itemsize}")
    return array if name == "color" else np.ascontiguousarray(array[..., :3])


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
