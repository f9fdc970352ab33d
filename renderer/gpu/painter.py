"""Everything that lives in one OpenGL context, and the one loop that draws meshes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist.geometry import Geometry, Layout
from renderer.drawlist.world import Batch, Look
from renderer.geometry.arrays import Array
from renderer.gpu.context import Context
from renderer.gpu.materials import look_inputs, shape_inputs
from renderer.gpu.programs import Inputs, Program, Programs, Shaders
from renderer.gpu.targets import Targets
from renderer.gpu.textures import Textures
from renderer.scene.color import to_linear

_INSTANCE_ATTRIBUTES = ("i_row_x", "i_row_y", "i_row_z", "i_tags", "i_diffuse", "i_ambient", "i_specular", "i_emission")
_FEWEST_TRIANGLES_ASKED_ABOUT = 2000
_PRIMITIVES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}


class _Mesh:
    """A geometry's buffers. Each attribute is uploaded when a program first asks for it."""

    def __init__(self, gl: moderngl.Context, geometry: Geometry, layout: Layout) -> None:
        self._gl = gl
        self._arrays, cells = geometry.arrays(layout)
        self._cells = gl.buffer(np.ascontiguousarray(cells, np.int32))
        self._buffers: dict[tuple[str, bool], moderngl.Buffer] = {}
        self._bound: WeakKeyDictionary[Program, moderngl.VertexArray] = WeakKeyDictionary()

    def bound_to(self, program: Program, instances: moderngl.Buffer, *, linear: bool) -> moderngl.VertexArray:
        if program not in self._bound:
            used = [name for name in _INSTANCE_ATTRIBUTES if name in program.attributes]
            form = " ".join("4f" if name in used else "16x" for name in _INSTANCE_ATTRIBUTES)
            content: list[Any] = [(instances, f"{form}/i", *used)]
            for name, array in self._arrays.items():
                if f"a_{name}" in program.attributes:
                    decoded = linear and name == "colors"
                    content.append(
                        (self._buffer(name, decoded), f"{4 if name == 'colors' else array.shape[1]}f", f"a_{name}")
                    )
            self._bound[program] = self._gl.vertex_array(program.compiled, content, self._cells)
        return self._bound[program]

    def _buffer(self, name: str, decoded: bool) -> moderngl.Buffer:
        if (name, decoded) not in self._buffers:
            array = self._arrays[name]
            if name == "colors":
                alpha = array[:, 3] if array.shape[1] == 4 else np.ones(len(array), np.float32)
                array = np.column_stack([to_linear(array[:, :3]) if decoded else array[:, :3], alpha])
            self._buffers[name, decoded] = self._gl.buffer(np.ascontiguousarray(array, np.float32))
        return self._buffers[name, decoded]


class Painter:
    def __init__(self, context: Context) -> None:
        self.gl, self.info = context.gl, context.info
        self.programs, self.targets, self.textures = Programs(self.gl), Targets(self.gl), Textures(self.gl, self.info)
        self._meshes: WeakKeyDictionary[Geometry, dict[Layout, _Mesh]] = WeakKeyDictionary()
        self._looks: WeakKeyDictionary[Look, Inputs] = WeakKeyDictionary()
        self._screens: WeakKeyDictionary[Program, moderngl.VertexArray] = WeakKeyDictionary()
        self._streams: dict[str, moderngl.Buffer] = {}
        self.samples_drawn = self.gl.query(samples=True)

    def stream(self, name: str, data: Array) -> moderngl.Buffer:
        """A buffer with new contents, which does not wait for draw calls that still read the old ones."""
        if name not in self._streams:
            self._streams[name] = self.gl.buffer(reserve=16, dynamic=True)
        data = np.ascontiguousarray(data, np.float32)
        self._streams[name].orphan(data.nbytes)
        self._streams[name].write(data)
        return self._streams[name]

    def draw(
        self,
        batches: Iterable[Batch],
        rows: Array,
        shaders: Shaders | Callable[[Look], Shaders],
        inputs: Inputs,
        *,
        shape_only: bool = False,
        sided: bool = True,
    ) -> None:
        """Draw batches, whose instances are `rows`, with the depth and blend state that the caller has set.

        `shape_only` leaves out materials unless they make holes. Without `sided`, both sides go in one call.
        """
        linear = bool(inputs.defines.get("LINEAR"))
        for look, mirrored, instances, within in batches:
            plain = shape_only and not look.style.uses_alpha
            if not plain and look not in self._looks:
                self._looks[look] = look_inputs(look, self.textures, linear=linear)
            given = inputs | (shape_inputs(look) if plain else self._looks[look])
            program = self.programs.get(shaders(look) if callable(shaders) else shaders, given.defines)
            geometry = look.geometry
            size = geometry.point_size(given.values.get("picture_height", 0))
            program.bind({**given.values, "side": 1.0, "point_size": size})
            vertices = self._mesh(geometry, look.layout).bound_to(
                program, self.stream("instances", rows.take(instances).view(np.float32)), linear=linear
            )
            send = partial(self._send, vertices, _PRIMITIVES[geometry.corners_per_cell], len(instances), within)
            if not sided or geometry.corners_per_cell < 3:
                send()
                continue
            self.gl.front_face = "ccw" if mirrored else "cw"  # the picture is drawn upside down
            self.gl.enable(moderngl.CULL_FACE)
            self.gl.cull_face = "back"
            send()
            if look.style.two_sided:
                self.gl.cull_face = "front"
                self.gl.polygon_offset = 0.05, 16  # where a front and a back coincide, the front wins cleanly
                if not self._is_worth_asking(look, len(instances)) or self._shows_any(look, given, len(instances)):
                    program.set("side", -1.0)
                    send()
                self.gl.polygon_offset = 0, 0
            self.gl.disable(moderngl.CULL_FACE)

    def _send(self, vertices: moderngl.VertexArray, primitive: int, instances: int, within: Array | None) -> None:
        if within is None:
            vertices.render(primitive, instances=instances)
            return
        target = self.gl.fbo
        for rectangle in within.tolist():
            target.scissor = rectangle
            vertices.render(primitive, instances=instances)
        target.scissor = None  # type: ignore[assignment]

    def _is_worth_asking(self, look: Look, count: int) -> bool:
        """With multisampling, llvmpipe shades hidden fragments too, and the backs of most models are all hidden."""
        is_large = len(look.geometry.vertices.cells) * count >= _FEWEST_TRIANGLES_ASKED_ABOUT
        return is_large and self.info["software"] and self.gl.fbo.samples > 1

    def _shows_any(self, look: Look, given: Inputs, count: int) -> bool:
        """Whether drawing the instances that were streamed last would change any sample."""
        program, target = (
            self.programs.get(("surface.vert", "shadow_map.frag"), shape_inputs(look).defines),
            self.gl.fbo,
        )
        program.bind(given.values)
        target.color_mask, target.depth_mask = (False,) * 4, False
        with self.samples_drawn:
            self._mesh(look.geometry, look.layout).bound_to(program, self._streams["instances"], linear=False).render(
                instances=count
            )
        target.color_mask, target.depth_mask = (True,) * 4, True
        return self.samples_drawn.samples > 0

    def _mesh(self, geometry: Geometry, layout: Layout) -> _Mesh:
        layouts = self._meshes.setdefault(geometry, {})
        if layout not in layouts:
            layouts[layout] = _Mesh(self.gl, geometry, layout)
        return layouts[layout]

    def fill(self, fragment_shader: str, inputs: Inputs, within: Array | None = None) -> None:
        """Run a shader on every pixel of the target in use, or on those `within` some rectangles."""
        if within is not None and not len(within):
            return
        defines = {**inputs.defines, "RECTANGLES": within is not None}
        program = self.programs.get(("screen.vert", fragment_shader), defines)
        shares = None if within is None else self.stream("rectangles", within / (self.gl.fbo.size * 2))
        if program not in self._screens:
            content = [(shares, "4f/i", "i_rectangle")] if shares else []
            self._screens[program] = self.gl.vertex_array(program.compiled, content)
        program.bind(inputs.values)
        if within is None:
            self._screens[program].render(moderngl.TRIANGLES, 3)
        else:
            self._screens[program].render(moderngl.TRIANGLE_STRIP, 4, instances=len(within))

    def draw_buffer(self, shaders: Shaders, inputs: Inputs, content: tuple[Any, ...], primitive: int) -> None:
        """Draw vertices that belong to no mesh. `content` is a buffer, its format and its attributes."""
        program = self.programs.get(shaders, inputs.defines)
        program.bind(inputs.values)
        self.gl.vertex_array(program.compiled, [content]).render(primitive)

    def set_state(self, *, depth: str | None = None, blend: tuple[int, ...] | None = None) -> None:
        """`depth` is the comparison that a fragment must pass."""
        flags = moderngl.PROGRAM_POINT_SIZE | (moderngl.DEPTH_TEST if depth else 0) | (moderngl.BLEND if blend else 0)
        self.gl.enable_only(flags)
        if depth:
            self.gl.depth_func = depth
        if blend:
            self.gl.blend_func = blend  # type: ignore[assignment]
