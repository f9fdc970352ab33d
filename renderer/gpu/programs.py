"""Shader programs: put together from `shaders/`, specialised by defines, and compiled once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import moderngl
import numpy as np

from renderer import resources
from renderer.errors import ContextError
from renderer.geometry.arrays import Array

_INCLUDE = re.compile(r'#include "(.+)"')
_SAMPLER_TYPES = {0x8B5E, 0x8B62, 0x8DC1, 0x9108}  # sampler2D, and its Shadow, Array and MS kinds
_MOST_PROGRAMS = 128
_LINES_A_FILE = 1000  # a line's number also tells its file, as not every driver reports #line's own file number

Shaders = tuple[str, str]  # the files of the vertex and the fragment shader


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a draw call gives its shaders. A define that is False is left undefined.

    `values` are by name: numbers, tuples or bytes for uniforms, buffers for blocks, (texture, sampler) for samplers.
    """

    defines: Mapping[str, Any] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)

    def __or__(self, other: "Inputs") -> "Inputs":
        return Inputs({**self.defines, **other.defines}, {**self.values, **other.values})


def floats(array: Any) -> bytes:
    return np.asarray(array, np.float32).tobytes()


def columns(matrix: Array) -> bytes:
    return floats(matrix.T)


def shader_source(name: str, defines: Mapping[str, Any]) -> tuple[str, list[str]]:
    """A shader with its includes, each once. Also the files, in the order that their lines are numbered.

    Includes are expanded before any `#if` is judged, so one inside an `#if` must not be the first to name a file that
    is needed outside it.
    """
    files: list[str] = []

    def expand(file: str) -> list[str]:
        files.append(file)
        first = len(files) * _LINES_A_FILE
        lines = [f"#line {first + 1}"]
        for place, line in enumerate((resources.SHADERS / file).read_text("utf-8").split("\n"), 1):
            if not (include := _INCLUDE.fullmatch(line.strip())):
                lines.append(line)
            else:
                lines += [*([] if include[1] in files else expand(include[1])), f"#line {first + place + 1}"]
        return lines

    given = {"VERTEX_SHADER": name.endswith(".vert"), **defines}
    head = [f"#define {key} {1 if value is True else value}" for key, value in given.items() if value is not False]
    return "\n".join(["#version 330 core", *head, *expand(name)]), files


def _with_file_names(log: str, files: list[str]) -> str:
    def place(match: re.Match[str]) -> str:
        number, line = divmod(int(match[1]), _LINES_A_FILE)
        return f"{files[number - 1]}:{line}" if number <= len(files) else match[0]

    return re.sub(r"\b0[:(](\d{4,})\)?", place, log)


class Program:
    """It takes from its inputs just what it uses, and it is an error if one of those is missing."""

    def __init__(self, gl: moderngl.Context, shaders: Shaders, defines: Mapping[str, Any]) -> None:
        (vertex, vertex_files), (fragment, fragment_files) = (shader_source(name, defines) for name in shaders)
        try:
            self.compiled = gl.program(vertex, fragment)
        except moderngl.Error as error:
            files = vertex_files if "vertex_shader" in str(error) else fragment_files
            log = _with_file_names(str(error), files)
            lines = [line for line in log.split("\n") if line.strip("= ")]
            raise ContextError(f"the driver refused {' with '.join(shaders)}: {' '.join(lines[:12])}") from None
        members: dict[str, Any] = {name: self.compiled[name] for name in self.compiled}
        self.attributes = {name for name, member in members.items() if isinstance(member, moderngl.Attribute)}
        self._blocks = [name for name, member in members.items() if isinstance(member, moderngl.UniformBlock)]
        uniforms = {name: member for name, member in members.items() if isinstance(member, moderngl.Uniform)}
        self._samplers = [name for name, member in uniforms.items() if member.gl_type in _SAMPLER_TYPES]  # type: ignore[attr-defined]
        self._uniforms = {name: member for name, member in uniforms.items() if name not in self._samplers}
        self._last: dict[str, Any] = {}
        for binding, name in enumerate(self._blocks):
            members[name].binding = binding
        for unit, name in enumerate(self._samplers):
            members[name].value = unit

    def bind(self, values: Mapping[str, Any]) -> None:
        for name in self._uniforms:
            self.set(name, values[name])
        for binding, name in enumerate(self._blocks):
            values[name].bind_to_uniform_block(binding)
        for unit, name in enumerate(self._samplers):
            texture, sampler = values[name]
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
    def __init__(self, gl: moderngl.Context) -> None:
        self._gl = gl
        self._compiled: dict[Any, Program] = {}

    def get(self, shaders: Shaders, defines: Mapping[str, Any]) -> Program:
        key = shaders, tuple(defines.items())
        program = self._compiled.pop(key, None) or Program(self._gl, shaders, defines)
        self._compiled[key] = program  # the most recently used stand last
        if len(self._compiled) > _MOST_PROGRAMS:
            del self._compiled[next(iter(self._compiled))]
        return program

    def forget(self) -> None:
        self._compiled.clear()
