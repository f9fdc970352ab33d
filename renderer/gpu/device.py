"""Everything that lives in one OpenGL context, and the one loop that draws meshes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist.geometry import Geometry, Layout
from renderer.drawlist.world import Batch, Drawable
from renderer.geometry.arrays import Array
from renderer.gpu.context import Context
from renderer.gpu.materials import drawable_inputs, shape_inputs
from renderer.gpu.programs import Inputs, Program, Programs, Shaders
from renderer.gpu.resources.meshes import MeshBuffers
from renderer.gpu.resources.targets import Targets
from renderer.gpu.resources.textures import Textures

_FEWEST_TRIANGLES_ASKED_ABOUT = 2000
_PRIMITIVES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}


class Device:
    def __init__(self, context: Context) -> None:
        self.gl, self.info = context.gl, context.info
        self.programs, self.targets, self.textures = Programs(self.gl), Targets(self.gl), Textures(self.gl, self.info)
        self._meshes: WeakKeyDictionary[Geometry, dict[Layout, MeshBuffers]] = WeakKeyDictionary()
        self._drawables: WeakKeyDictionary[Drawable, Inputs] = WeakKeyDictionary()
        self._screens: WeakKeyDictionary[Program, moderngl.VertexArray] = WeakKeyDictionary()
        self._streams: dict[str, moderngl.Buffer] = {}
        self.samples_drawn = self.gl.query(samples=True)

    def stream(self, name: str, data: Array, dtype: type = np.float32) -> moderngl.Buffer:
        """A buffer with new contents, which does not wait for draw calls that still read the old ones."""
        if name not in self._streams:
            self._streams[name] = self.gl.buffer(reserve=16, dynamic=True)
        data = np.ascontiguousarray(data, dtype)
        self._streams[name].orphan(data.nbytes)
        self._streams[name].write(data)
        return self._streams[name]

    def draw(
        self,
        batches: Iterable[Batch],
        rows: Array,
        shaders: Shaders | Callable[[Drawable], Shaders],
        inputs: Inputs,
        *,
        shape_only: bool = False,
        sided: bool = True,
    ) -> None:
        """Draw batches, whose instances are `rows`, with the depth and blend state that the caller has set.

        `shape_only` leaves out materials unless they make holes. Without `sided`, both sides go in one call.
        """
        for batch in batches:
            drawable, geometry = batch.drawable, batch.drawable.geometry
            plain = shape_only and not drawable.material.uses_alpha
            if not plain and drawable not in self._drawables:
                self._drawables[drawable] = drawable_inputs(
                    drawable, self.textures, linear=bool(inputs.defines.get("LINEAR"))
                )
            placing = {"side": 1.0, "point_size": geometry.point_size(inputs.values.get("picture_height", 0))}
            given = inputs | (shape_inputs(drawable) if plain else self._drawables[drawable]) | Inputs(values=placing)
            chosen = shaders(drawable) if callable(shaders) else shaders
            self.stream("instances", rows.take(batch.instances).view(np.float32))
            if sided and geometry.vertices_per_primitive == 3:
                self._draw_sides(batch, chosen, given)
            else:
                self._send(batch, self._program(chosen, given))

    def _draw_sides(self, batch: Batch, shaders: Shaders, given: Inputs) -> None:
        self.gl.front_face = "ccw" if batch.mirrored else "cw"  # the picture is drawn upside down
        self.gl.enable(moderngl.CULL_FACE)
        self.gl.cull_face = "back"
        towards, away = batch.facing or (None, None)
        if away is not None:
            self._send(batch, self._program(shaders, given | Inputs({"FACES_AWAY": True})), away)
        self._send(batch, program := self._program(shaders, given), towards)
        if batch.drawable.material.two_sided:
            self.gl.cull_face = "front"
            self.gl.polygon_offset = 0.05, 16  # where a front and a back coincide, the front wins cleanly
            if not self._is_worth_asking(batch) or self._shows_any(batch, given):
                program.set("side", -1.0)
                self._send(batch, program)
            self.gl.polygon_offset = 0, 0
        self.gl.disable(moderngl.CULL_FACE)

    def _program(self, shaders: Shaders, inputs: Inputs) -> Program:
        program = self.programs.get(shaders, inputs.defines)
        program.bind(inputs.values)
        return program

    def _send(self, batch: Batch, program: Program, indices: Array | None = None) -> None:
        """Draw the instances that were streamed last, with all their primitives or with some."""
        drawable, target = batch.drawable, self.gl.fbo
        some = None if indices is None else self.stream("indices", indices, np.int32)
        vertices = self._mesh(drawable.geometry, drawable.layout).bound_to(program, self._streams["instances"], some)
        count = (drawable.geometry.vertices.indices if indices is None else indices).size
        render = partial(
            vertices.render, _PRIMITIVES[drawable.geometry.vertices_per_primitive], count, 0, len(batch.instances)
        )
        if batch.within is None:
            render()
            return
        for rectangle in batch.within.tolist():
            target.scissor = rectangle
            render()
        target.scissor = None  # type: ignore[assignment]

    def _is_worth_asking(self, batch: Batch) -> bool:
        """With multisampling, llvmpipe shades hidden fragments too, and the backs of most models are all hidden."""
        is_large = len(batch.drawable.geometry.vertices.indices) * len(batch.instances) >= _FEWEST_TRIANGLES_ASKED_ABOUT
        return is_large and self.info["software"] and self.gl.fbo.samples > 1

    def _shows_any(self, batch: Batch, given: Inputs) -> bool:
        """Whether drawing the batch would change any sample."""
        target, bare = self.gl.fbo, Inputs(shape_inputs(batch.drawable).defines, given.values)
        target.color_mask, target.depth_mask = (False,) * 4, False
        with self.samples_drawn:
            self._send(batch, self._program(("raster/surface.vert", "shadows/map.frag"), bare))
        target.color_mask, target.depth_mask = (True,) * 4, True
        return self.samples_drawn.samples > 0

    def _mesh(self, geometry: Geometry, layout: Layout) -> MeshBuffers:
        layouts = self._meshes.setdefault(geometry, {})
        if layout not in layouts:
            layouts[layout] = MeshBuffers(self.gl, geometry, layout)
        return layouts[layout]

    def fill(self, fragment_shader: str, inputs: Inputs, within: Array | None = None) -> None:
        """Run a shader on every pixel of the target in use, or on those `within` some rectangles."""
        if within is not None and not len(within):
            return
        program = self._program(
            ("post/screen.vert", fragment_shader), inputs | Inputs({"RECTANGLES": within is not None})
        )
        shares = None if within is None else self.stream("rectangles", within / (self.gl.fbo.size * 2))
        if program not in self._screens:
            content = [(shares, "4f/i", "i_rectangle")] if shares else []
            self._screens[program] = self.gl.vertex_array(program.compiled, content)
        if within is None:
            self._screens[program].render(moderngl.TRIANGLES, 3)
        else:
            self._screens[program].render(moderngl.TRIANGLE_STRIP, 4, instances=len(within))

    def draw_buffer(self, shaders: Shaders, inputs: Inputs, content: tuple[Any, ...], primitive: int) -> None:
        """Draw vertices that belong to no mesh. `content` is a buffer, its format and its attributes."""
        self.gl.vertex_array(self._program(shaders, inputs).compiled, [content]).render(primitive)

    def set_state(self, *, depth: str | None = None, blend: tuple[int, ...] | None = None) -> None:
        """`depth` is the comparison that a fragment must pass."""
        flags = moderngl.PROGRAM_POINT_SIZE | (moderngl.DEPTH_TEST if depth else 0) | (moderngl.BLEND if blend else 0)
        self.gl.enable_only(flags)
        if depth:
            self.gl.depth_func = depth
        if blend:
            self.gl.blend_func = blend  # type: ignore[assignment]
