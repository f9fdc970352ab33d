"""The one loop that draws meshes."""

from collections.abc import Iterable
from functools import cached_property

import moderngl
import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.coplanar import BACK_RANK
from renderer.drawlist.world import Batch
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.materials import shape_inputs
from renderer.gpu.programs import Inputs, Program, Shaders

_STEP_IN_PIXELS, _STEP_IN_DEPTH = 0.017, 16
_PRIMITIVES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}


class Rasterizer:
    setback = 0.0  # faces are drawn as deep as they are this many pixels further on
    lift = 0  # and so many steps nearer

    def __init__(self, device: Device, drawlist: DrawList) -> None:
        self._device, self._drawlist = device, drawlist

    @cached_property
    def rows(self) -> Array:
        """Each instance's data, measured from the eye."""
        return self._drawlist.instance_rows(self._drawlist.view.frustum.eye)

    def draw(
        self,
        batches: Iterable[Batch],
        shaders: Shaders,
        inputs: Inputs,
        *,
        rows: Array | None = None,
        shape_only: bool = False,
        sided: bool = True,
    ) -> None:
        """Draw batches with the depth and blend state that the caller has set.

        `shape_only` leaves out materials unless they make holes. Without `sided`, both sides go in one call.
        """
        device, rows = self._device, self.rows if rows is None else rows
        shadowed = any(light.shadow != "none" for light in self._drawlist.lights)
        for batch in batches:
            drawable, geometry = batch.drawable, batch.drawable.geometry
            own = (
                shape_inputs(drawable)
                if shape_only and not drawable.material.uses_alpha
                else device.inputs_of(drawable, shadowed=shadowed)
            )
            placing = {"side": 1.0, "width": self._drawlist.width_of(drawable)}
            given = inputs | own | Inputs(values=placing)
            self._instances = device.stream("instances", rows.take(batch.instances).view(np.float32))
            if sided and geometry.vertices_per_primitive == 3:
                self._draw_sides(batch, shaders, given)
            else:
                self._send(batch, device.program(shaders, given))

    def _draw_sides(self, batch: Batch, shaders: Shaders, inputs: Inputs) -> None:
        gl = self._device.gl
        gl.front_face = "ccw" if batch.mirrored else "cw"  # the picture is drawn upside down
        gl.enable(moderngl.CULL_FACE)
        gl.cull_face = "back"
        self._offset(-batch.rank)
        program = self._draw_fronts(batch, shaders, inputs)
        if batch.drawable.material.two_sided:
            gl.cull_face = "front"
            self._offset(BACK_RANK - batch.rank)
            self._draw_backs(batch, program, inputs)
        gl.polygon_offset = 0, 0
        gl.disable(moderngl.CULL_FACE)

    def _offset(self, steps: int) -> None:
        """Push faces back. A step is more than drivers round depth by, and far less than a pixel."""
        steps -= self.lift
        self._device.gl.polygon_offset = (
            steps * _STEP_IN_PIXELS + self.setback,
            steps * _STEP_IN_DEPTH + 32 * self.setback,
        )

    def _draw_fronts(self, batch: Batch, shaders: Shaders, inputs: Inputs) -> Program:
        self._send(batch, program := self._device.program(shaders, inputs))
        return program

    def _draw_backs(self, batch: Batch, program: Program, _inputs: Inputs) -> None:
        program.set("side", -1.0)
        self._send(batch, program)

    def _send(self, batch: Batch, program: Program, indices: Array | None = None) -> None:
        """One draw call, of the instances that were streamed last. `indices` stand in for the mesh's own."""
        geometry, material, layout = batch.drawable.geometry, batch.drawable.material, batch.drawable.layout
        some = None if indices is None else self._device.stream("indices", indices, np.int32)
        vertices = self._device.mesh(geometry, layout).bound_to(program, self._instances, some, linear=material.linear)
        drawn, corners = (
            (geometry.vertices.indices if indices is None else indices).size,
            geometry.vertices_per_primitive,
        )
        primitive, count = (
            (moderngl.TRIANGLES, drawn // corners * 6) if layout.is_widened else (_PRIMITIVES[corners], drawn)
        )
        vertices.render(primitive, count, 0, len(batch.instances))
