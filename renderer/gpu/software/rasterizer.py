"""The mesh loop, leaving out fragments that cannot show."""

from collections.abc import Iterator
from contextlib import contextmanager

from renderer.drawlist.world import Batch
from renderer.geometry.arrays import Array
from renderer.gpu.materials import shape_inputs
from renderer.gpu.programs import Inputs, Program, Shaders
from renderer.gpu.raster.rasterizer import Rasterizer
from renderer.gpu.software.facing import split_by_facing

_FEWEST_TRIANGLES_QUERIED = 2000


class SoftwareRasterizer(Rasterizer):
    _scissors: Array | None = None

    @contextmanager
    def within(self, rectangles: Array | None) -> Iterator[None]:
        """Draw only in these rectangles of pixels. None is everywhere."""
        self._scissors = rectangles
        yield
        self._scissors = None

    def _draw_fronts(self, batch: Batch, shaders: Shaders, inputs: Inputs) -> Program:
        if "MULTISAMPLED" not in inputs.defines or (parts := split_by_facing(self._drawlist, batch)) is None:
            return super()._draw_fronts(batch, shaders, inputs)
        towards, away = parts
        self._send(batch, self._device.program(shaders, inputs | Inputs({"FACES_AWAY": True})), away)
        self._send(batch, program := self._device.program(shaders, inputs), towards)
        return program

    def _draw_backs(self, batch: Batch, program: Program, inputs: Inputs) -> None:
        """Under MSAA llvmpipe shades hidden fragments too, and the backs of most models are all hidden."""
        is_large = len(batch.drawable.geometry.vertices.indices) * len(batch.instances) >= _FEWEST_TRIANGLES_QUERIED
        if not (is_large and "MULTISAMPLED" in inputs.defines) or self._shows_any(batch, inputs):
            super()._draw_backs(batch, program, inputs)

    def _shows_any(self, batch: Batch, inputs: Inputs) -> bool:
        """An occlusion query: whether drawing the batch would change any sample."""
        device, bare = self._device, Inputs(shape_inputs(batch.drawable).defines, inputs.values)
        target = device.gl.fbo
        target.color_mask, target.depth_mask = (False,) * 4, False
        with device.samples_drawn:
            self._send(batch, device.program(("raster/surface.vert", "shadows/map.frag"), bare))
        target.color_mask, target.depth_mask = (True,) * 4, True
        return device.samples_drawn.samples > 0

    def _send(self, batch: Batch, program: Program, indices: Array | None = None) -> None:
        if self._scissors is None:
            super()._send(batch, program, indices)
            return
        target = self._device.gl.fbo
        for rectangle in self._scissors.tolist():
            target.scissor = rectangle
            super()._send(batch, program, indices)
        target.scissor = None  # type: ignore[assignment]
