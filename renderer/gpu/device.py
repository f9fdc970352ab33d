"""Everything that lives in one OpenGL context."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist.geometry import Geometry, Layout
from renderer.drawlist.world import Drawable
from renderer.geometry.arrays import Array
from renderer.gpu.context import Context
from renderer.gpu.materials import drawable_inputs, receiver_inputs
from renderer.gpu.programs import Inputs, Program, Programs, Shaders
from renderer.gpu.resources.meshes import MeshBuffers
from renderer.gpu.resources.targets import Targets
from renderer.gpu.resources.textures import Textures


class Device:
    def __init__(self, context: Context, wrappers: Mapping[str, str], textures: type[Textures]) -> None:
        self.gl, self.info = context.gl, context.info
        self.programs, self.targets, self.textures = (
            Programs(self.gl, wrappers),
            Targets(self.gl),
            textures(self.gl, self.info),
        )
        self._meshes: WeakKeyDictionary[Geometry, dict[Layout, MeshBuffers]] = WeakKeyDictionary()
        self._drawables: WeakKeyDictionary[Drawable, dict[bool, Inputs]] = WeakKeyDictionary()
        self._vertex_arrays: WeakKeyDictionary[Program, moderngl.VertexArray] = WeakKeyDictionary()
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

    def program(self, shaders: Shaders, inputs: Inputs) -> Program:
        """Compiled for the inputs' defines, and given their values."""
        program = self.programs.get(shaders, inputs.defines)
        program.bind(inputs.values)
        return program

    def mesh(self, geometry: Geometry, layout: Layout) -> MeshBuffers:
        layouts = self._meshes.setdefault(geometry, {})
        if layout not in layouts:
            layouts[layout] = MeshBuffers(self.gl, geometry, layout)
        return layouts[layout]

    def inputs_of(self, drawable: Drawable, *, shadowed: bool) -> Inputs:
        known = self._drawables.setdefault(drawable, {})
        if shadowed not in known:
            inputs = drawable_inputs(drawable, self.textures)
            known[shadowed] = inputs | receiver_inputs(drawable) if shadowed else inputs
        return known[shadowed]

    def fill(self, fragment_shader: str, inputs: Inputs) -> None:
        """Run a shader on every pixel of the target in use."""
        self.vertex_array(self.program(("post/screen.vert", fragment_shader), inputs)).render(moderngl.TRIANGLES, 3)

    def vertex_array(self, program: Program, *content: tuple[Any, ...]) -> moderngl.VertexArray:
        """For a program that always reads the same streams, or none."""
        if program not in self._vertex_arrays:
            self._vertex_arrays[program] = self.gl.vertex_array(program.compiled, content)
        return self._vertex_arrays[program]

    def draw_buffer(self, shaders: Shaders, inputs: Inputs, content: tuple[Any, ...], primitive: int) -> None:
        """Draw vertices that belong to no mesh. `content` is a buffer, its format and its attributes.

        Those that the program has dropped are passed over.
        """
        self.gl.vertex_array(self.program(shaders, inputs).compiled, [content], skip_errors=True).render(primitive)

    def set_state(self, *, depth: str | None = None, blend: tuple[int, ...] | None = None) -> None:
        """`depth` is the comparison that a fragment must pass."""
        flags = moderngl.PROGRAM_POINT_SIZE | (moderngl.DEPTH_TEST if depth else 0) | (moderngl.BLEND if blend else 0)
        self.gl.enable_only(flags)
        if depth:
            self.gl.depth_func = depth
        if blend:
            self.gl.blend_func = blend  # type: ignore[assignment]
