"""Meshes on the GPU."""

from typing import Any
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist.geometry import Geometry, Layout
from renderer.gpu.programs import Program
from renderer.scene.color import to_linear

_INSTANCE_ATTRIBUTES = ("i_row_x", "i_row_y", "i_row_z", "i_tags", "i_diffuse", "i_ambient", "i_specular", "i_emission")


class MeshBuffers:
    """A geometry's buffers. Each attribute is uploaded when a program first asks for it."""

    def __init__(self, gl: moderngl.Context, geometry: Geometry, layout: Layout) -> None:
        self._gl = gl
        self._arrays, indices = geometry.arrays(layout)
        self._indices = gl.buffer(np.ascontiguousarray(indices, np.int32))
        self._buffers: dict[tuple[str, bool], moderngl.Buffer] = {}
        self._bound: WeakKeyDictionary[Program, dict[tuple[bool, bool], moderngl.VertexArray]] = WeakKeyDictionary()

    def bound_to(
        self, program: Program, instances: moderngl.Buffer, indices: moderngl.Buffer | None, *, linear: bool
    ) -> moderngl.VertexArray:
        """`indices` stands in for the mesh's own. Like `instances`, it is the same buffer from call to call."""
        bound, key = self._bound.setdefault(program, {}), (indices is None, linear)
        if key not in bound:
            used = [name for name in _INSTANCE_ATTRIBUTES if name in program.attributes]
            form = " ".join("4f" if name in used else "16x" for name in _INSTANCE_ATTRIBUTES)
            content: list[Any] = [(instances, f"{form}/i", *used)]
            for name, array in self._arrays.items():
                if f"a_{name}" in program.attributes:
                    decoded = linear and name.endswith("colors")
                    content.append(
                        (
                            self._buffer(name, decoded),
                            f"{4 if name.endswith('colors') else array.shape[1]}f",
                            f"a_{name}",
                        )
                    )
            bound[key] = self._gl.vertex_array(program.compiled, content, indices or self._indices)
        return bound[key]

    def _buffer(self, name: str, decoded: bool) -> moderngl.Buffer:
        if (name, decoded) not in self._buffers:
            array = self._arrays[name]
            if name.endswith("colors"):
                alpha = array[:, 3] if array.shape[1] == 4 else np.ones(len(array), np.float32)
                array = np.column_stack([to_linear(array[:, :3]) if decoded else array[:, :3], alpha])
            self._buffers[name, decoded] = self._gl.buffer(np.ascontiguousarray(array, np.float32))
        return self._buffers[name, decoded]
