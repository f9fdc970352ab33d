"""The mesh loop, leaving out fragments that cannot show."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from renderer.drawlist.geometry import Layout
from renderer.drawlist.world import Batch, Drawable
from renderer.geometry.arrays import Array
from renderer.gpu.materials import shape_inputs
from renderer.gpu.programs import Inputs, Program, Shaders
from renderer.gpu.raster.rasterizer import Rasterizer
from renderer.gpu.software.facing import split_by_facing

_FEWEST_TRIANGLES_QUERIED = 2000
_TRIANGLES_SORTED, _SLABS = range(200, 200_000), 4


class SoftwareRasterizer(Rasterizer):
    _scissors: Array | None = None
    _slab: Array | None = None

    @cached_property
    def _slabs(self) -> dict[tuple[Drawable, int], list[Array]]:
        return {}

    def _draw_sides(self, batch: Batch, shaders: Shaders, inputs: Inputs) -> None:
        """Foliage is many layers deep. From front to back, most of them fail the depth test before they are shaded."""
        drawable, mesh, instance = batch.drawable, batch.drawable.geometry.vertices, int(batch.instances[0])
        is_foliage = drawable.material.alpha_cutoff is not None and len(batch.instances) == 1
        if not (
            is_foliage
            and len(mesh.indices) in _TRIANGLES_SORTED
            and "LIGHTS" in inputs.defines
            and drawable.layout == Layout()
        ):
            super()._draw_sides(batch, shaders, inputs)
            return
        if (drawable, instance) not in self._slabs:  # for every sample
            ahead = self._drawlist.view.frustum.forward @ self._drawlist.world.matrices[instance, :3, :3]
            order = np.argsort((mesh.positions @ ahead)[mesh.indices].sum(axis=1), kind="stable")
            self._slabs[drawable, instance] = np.array_split(
                mesh.indices[order], _SLABS if drawable.material.two_sided else 1
            )
        for slab in self._slabs[drawable, instance]:
            self._slab = slab
            super()._draw_sides(batch, shaders, inputs)
        self._slab = None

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
        is_opaque = "MULTISAMPLED" in inputs.defines and not batch.drawable.material.translucent
        if not (is_large and is_opaque) or self._shows_any(batch, inputs):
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
        indices = self._slab if indices is None else indices
        if self._scissors is None:
            super()._send(batch, program, indices)
            return
        target = self._device.gl.fbo
        for rectangle in self._scissors.tolist():
            target.scissor = rectangle
            super()._send(batch, program, indices)
        target.scissor = None  # type: ignore[assignment]
