"""Shader programs: specialised by defines, compiled once, and given their uniforms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import moderngl
import numpy as np

from renderer.errors import ContextError
from renderer.geometry.arrays import Array
from renderer.gpu.glsl import Define, Library, Shader

_SAMPLER_TYPES = {0x8B5E, 0x8B62, 0x8DC1, 0x9108, 0x8DCA}  # sampler2D, and its Shadow, Array, MS and integer kinds
_IMAGE_TYPES = {0x9063, 0x9069}  # uimage2D and its Array kind, which name their own bindings
_MOST_PROGRAMS = 128

Shaders = tuple[str, str]  # the files of the vertex and the fragment shader


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a draw call gives its shaders. A define that is False is left undefined.

    `values` are by name: numbers, tuples or bytes for uniforms, buffers for blocks, (texture, sampler) for samplers,
    and lists of those for arrays of samplers.
    """

    defines: Mapping[str, Define] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)

    def __or__(self, other: "Inputs") -> "Inputs":
        return Inputs({**self.defines, **other.defines}, {**self.values, **other.values})


def floats(array: Any) -> bytes:
    return np.asarray(array, np.float32).tobytes()


def columns(matrix: Array) -> bytes:
    return floats(matrix.T)


class Program:
    """It takes from its inputs just what it uses, and it is an error if one of those is missing."""

    def __init__(self, gl: moderngl.Context, vertex: Shader, fragment: Shader, defines: Mapping[str, Define]) -> None:
        self._name = f"{vertex.files[0]} with {fragment.files[0]}"
        try:
            self.compiled = gl.program(vertex.text(defines), fragment.text(defines))
        except moderngl.Error as error:
            log = (vertex if "vertex_shader" in str(error) else fragment).with_file_names(str(error))
            lines = [line for line in log.split("\n") if line.strip("= ")]
            raise ContextError(f"the driver refused {self._name}: {' '.join(lines[:12])}") from None
        members: dict[str, Any] = {name: self.compiled[name] for name in self.compiled}
        self.attributes = {name for name, member in members.items() if isinstance(member, moderngl.Attribute)}
        self._blocks = [name for name, member in members.items() if isinstance(member, moderngl.UniformBlock)]
        uniforms = {name: member for name, member in members.items() if isinstance(member, moderngl.Uniform)}
        uniforms = {name: each for name, each in uniforms.items() if each.gl_type not in _IMAGE_TYPES}  # type: ignore[attr-defined]
        self._uniforms = {name: each for name, each in uniforms.items() if each.gl_type not in _SAMPLER_TYPES}  # type: ignore[attr-defined]
        self._samplers: dict[str, range] = {}  # their texture units
        self._last: dict[str, Any] = {}
        self._needed = {*uniforms, *self._blocks}
        for binding, name in enumerate(self._blocks):
            members[name].binding = binding
        for name in sorted(uniforms.keys() - self._uniforms):
            first = sum(map(len, self._samplers.values()))
            self._samplers[name] = range(first, first + members[name].array_length)
            members[name].write(np.array(self._samplers[name], np.int32).tobytes())

    def bind(self, values: Mapping[str, Any]) -> None:
        if not values.keys() >= self._needed:
            raise ContextError(f"{self._name}: no value is given for {', '.join(sorted(self._needed - values.keys()))}")
        for name in self._uniforms:
            self.set(name, values[name])
        for binding, name in enumerate(self._blocks):
            values[name].bind_to_uniform_block(binding)
        for name, units in self._samplers.items():
            given = values[name] if isinstance(values[name], list) else [values[name]]
            for unit, (texture, sampler) in zip(units, given, strict=False):  # a driver may drop an array's unused end
                texture.use(unit)
                sampler.use(unit)

    def set(self, name: str, value: Any) -> None:
        if name in self._uniforms and self._last.get(name) != value:
            uniform = self._uniforms[name]
            if isinstance(value, bytes):
                uniform.write(value[: uniform.array_length * uniform.element_size])  # type: ignore[attr-defined]
            else:
                uniform.value = value
            self._last[name] = value


class Programs:
    def __init__(self, gl: moderngl.Context, wrappers: Mapping[str, str]) -> None:
        self._gl, self._wrappers, self._library = gl, wrappers, Library(wrappers)
        self._compiled: dict[Any, Program] = {}
        self.compilations = 0

    def get(self, shaders: Shaders, defines: Mapping[str, Define]) -> Program:
        """Defines that neither shader names make no new program."""
        vertex, fragment = map(self._library.shader, shaders)
        for name in defines.keys() - self._library.declared:
            self._library.check(name, " with ".join(shaders))
        used = {
            name: value
            for name, value in defines.items()
            if value is not False and (name in vertex.names or name in fragment.names)
        }
        key = shaders, frozenset(used.items())
        self.compilations += key not in self._compiled
        program = self._compiled.pop(key, None) or Program(self._gl, vertex, fragment, used)
        self._compiled[key] = program  # the most recently used stand last
        if len(self._compiled) > _MOST_PROGRAMS:
            del self._compiled[next(iter(self._compiled))]
        return program

    def forget(self) -> None:
        """Read the files again."""
        self._library, self._compiled = Library(self._wrappers), {}
