"""Reads the figures behind one pixel out of the shaders that draw it; see `shaders/raster/probe.glsl`."""

import re
from collections import deque
from dataclasses import replace

import numpy as np

from renderer import resources
from renderer.drawlist.geometry import Layout
from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.world import Batch
from renderer.geometry.arrays import Array
from renderer.geometry.vertices import Vertices
from renderer.gpu.lighting import color_inputs
from renderer.gpu.materials import uv_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.data import draw_data
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.raster.surfaces import shaders_of
from renderer.gpu.raster.walls import draw_walls
from renderer.gpu.resources.targets import RGBA32
from renderer.gpu.trace.tracing import Tracing

_TILE, _DITHER_SIDE = 64, 8


class PixelReader:
    def __init__(self, pipeline: Pipeline, frame: FrameState, x: int, y: int) -> None:
        # The pixel lies mid-tile, so that a point which covers it has its centre inside too.
        left, top = (max((place - _TILE // 2) // _DITHER_SIDE * _DITHER_SIDE, 0) for place in (x, y))
        self._place, tile, lighting = (x - left, y - top, 1, 1), (left, top, _TILE, _TILE), pipeline.light(frame)
        if frame.drawlist.is_traced:
            tracing = Tracing(frame, (x, y, 1, 1), 1, "probe", may_denoise=False)
            deque(tracing.passes(), 0)
            self.traced_light = tracing.means[0, 0]
            pixel = pipeline.finish(frame, tracing.picture(), (x, y, 1, 1), 1).read(components=4)
        else:
            pixel = pipeline.draw(frame, lighting, tile, 1).read(self._place, 4)
        self.pixel = np.frombuffer(pixel, np.uint8) / 255
        frame = self._frame = frame.with_drawlist(
            replace(frame.drawlist, view=frame.drawlist.view.straightened_at(x, y))
        )
        viewport = frame.viewport(tile)
        self.ids: Array = draw_data(frame, viewport, ["ids"])["ids"][y - top, x - left]
        if self.ids[0] < 0:
            return
        source = (resources.SHADERS / "raster/probe.glsl").read_text("utf-8")
        self._figures = {name.lower(): int(number) for name, number in re.findall(r"([A-Z_]+) = (\d+)", source)}
        batch = next(each for each in frame.drawlist.batches if self.ids[0] in each.instances)
        batch, drawn = batch._replace(instances=self.ids[:1], rank=0), self.ids[1]
        if batch.drawable.geometry.undivided:
            drawn = draw_data(frame, viewport, ["ids"], batches=[batch])["ids"][y - top, x - left, 1]
        self._turns = _triangle_alone(batch, int(drawn))
        lighting |= draw_walls(frame, tile) | Inputs(values={"first_triangle": int(self.ids[1])})
        self._inputs = viewport.inputs | lighting | pipeline.masks.draw(frame, viewport, self._turns[-1:], Inputs())

    def read(self, figure: str, light: PlacedLight | None = None, vertex: int | None = None) -> Array:
        """Three numbers and alpha. With `vertex`, as if that vertex's lighting filled the triangle."""
        frame, device = self._frame, self._frame.device
        values = {
            "probed_figure": self._figures[figure],
            "probed_light": -1 if light is None else frame.drawlist.lights.index(light),
        }
        batch = self._turns[-1 if vertex is None else vertex]
        target = device.targets.cleared("probe", (_TILE, _TILE), RGBA32)
        device.set_state()
        colors = color_inputs(device, frame.drawlist, linear=batch.drawable.material.linear, only=light)
        inputs = self._inputs | colors | Inputs({"PROBE": True, "PROBE_ONE_VERTEX": vertex is not None}, values)
        frame.rasterizer.draw([batch], shaders_of(batch.drawable.material), inputs | uv_inputs(batch.drawable))
        return np.frombuffer(target.read(self._place, 4, dtype="f4"), np.float32).astype(np.float64)


def _triangle_alone(batch: Batch, triangle: int) -> list[Batch]:
    """One triangle of a batch, with each of its vertices last in turn. The last is the one that `flat` reads."""
    geometry = batch.drawable.geometry
    arrays, indices = geometry.arrays(Layout(None, batch.drawable.layout.tangent_set))
    corners = np.arange(indices.shape[1], dtype=np.int32)
    turns = [
        Vertices(indices=indices, **arrays).picked(indices[triangle], np.roll(corners, -1 - last)[None])
        for last in corners
    ]
    return [
        batch._replace(drawable=replace(batch.drawable, geometry=replace(geometry, vertices=turn))) for turn in turns
    ]
