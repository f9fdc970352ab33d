"""The text of a shader: its includes expanded, and its defines checked against `shaders/defines.glsl`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from renderer import resources
from renderer.errors import ContextError, suggest

_DECLARATIONS = "defines.glsl"
_INCLUDE = re.compile(r'#include "(.+)"')
_NAME = re.compile(r"\b[A-Z][A-Z0-9_]+\b")
_LINES_A_FILE = 1000  # a line's number also tells its file, as not every driver reports #line's own file number


@dataclass(frozen=True)
class Loop:
    """A macro that repeats a statement with `i` set to each number of some ranges.

    A range no longer than the number beside it is unrolled, which makes `i` a constant.
    """

    ranges: tuple[tuple[range, int], ...]

    def __str__(self) -> str:
        return " ".join(
            " ".join(f"{{ const int i = {number}; statement; }}" for number in numbers)
            if len(numbers) <= most
            else f"for (int i = {numbers.start}; i < {numbers.stop}; i++) {{ statement; }}"
            for numbers, most in self.ranges
        )


Define = bool | int | str | Loop | tuple[bool | int | str, ...]  # False is left undefined


def _spelled(name: str, value: Define) -> str:
    if isinstance(value, Loop):
        return f"#define {name}(statement) {value}"
    if isinstance(value, tuple):
        return (
            f"#define {name} {', '.join(str(part).lower() if isinstance(part, bool) else str(part) for part in value)}"
        )
    return f"#define {name} {1 if value is True else value}"


@dataclass(frozen=True)
class Shader:
    lines: list[str]
    files: list[str]  # in the order that their lines are numbered
    names: frozenset[str]  # all that a define could stand for

    def text(self, defines: Mapping[str, Define]) -> str:
        given = {"VERTEX_SHADER": self.files[0].endswith(".vert"), **defines}
        head = [_spelled(name, value) for name, value in given.items() if value is not False]
        # An #extension must stand before any code.
        extensions = [line for line in self.lines if line.startswith("#extension")]
        body = ("" if line.startswith("#extension") else line for line in self.lines)
        return "\n".join(["#version 330 core", *extensions, *head, *body])

    def with_file_names(self, log: str) -> str:
        def place(match: re.Match[str]) -> str:
            number, line = divmod(int(match[1]), _LINES_A_FILE)
            return f"{self.files[number - 1]}:{line}" if number <= len(self.files) else match[0]

        return re.sub(r"\b0[:(](\d{4,})\)?", place, log)


class Library:
    """The files of `shaders/`. `wrappers` names, for a file, another that is to follow it wherever it is included."""

    def __init__(self, wrappers: Mapping[str, str]) -> None:
        self._wrappers = wrappers
        self._shaders: dict[str, Shader] = {}

    @cached_property
    def declared(self) -> frozenset[str]:
        return frozenset(re.findall(r"^#pragma input (\w+)", _read(_DECLARATIONS), re.MULTILINE))

    def check(self, name: str, place: str) -> None:
        if name not in self.declared:
            raise ContextError(
                f"{place}: {name} is not declared in {_DECLARATIONS}, {suggest(name, sorted(self.declared))}"
            )

    def shader(self, name: str) -> Shader:
        if name not in self._shaders:
            files: list[str] = []
            lines = self._expand(name, files)
            code = re.sub("//.*", "", "\n".join(lines))
            shader = Shader(lines, files, frozenset(_NAME.findall(code)))
            own = set(re.findall(r"#define (\w+)", code))
            for condition in re.finditer(r"#\s*(?:if|ifdef|ifndef|elif)\b(.*)", code):
                for word in set(re.findall(r"\b(?!defined|GL_)[^\W\d]\w*", condition[1])) - own - self.declared:
                    self.check(word, shader.with_file_names(f"0:{_line_number(code[: condition.start()])}"))
            self._shaders[name] = shader
        return self._shaders[name]

    def _expand(self, file: str, files: list[str]) -> list[str]:
        """Each file is included once, before any #if is judged. So an #include may not stand inside one."""
        files.append(file)
        first, depth = len(files) * _LINES_A_FILE, 0
        lines = [f"#line {first + 1}"]
        for place, line in enumerate(_read(file).split("\n"), 1):
            depth += line.startswith("#if") - line.startswith("#endif")
            if not (include := _INCLUDE.fullmatch(line.strip())):
                lines.append(line)
            elif depth:
                raise ContextError(f"{file}:{place}: an #include stands inside an #if; move the #if into that file")
            else:
                lines += [
                    *([] if include[1] in files else self._expand(include[1], files)),
                    f"#line {first + place + 1}",
                ]
        return lines + (self._expand(self._wrappers[file], files) if file in self._wrappers else [])


def _read(file: str) -> str:
    try:
        return (resources.SHADERS / file).read_text("utf-8")
    except OSError as error:
        raise ContextError(f"shaders/{file}: cannot be read ({error.strerror}); check the #include") from None


def _line_number(before: str) -> int:
    number, _, rest = before.rpartition("#line ")[2].partition("\n")
    return int(number) + rest.count("\n")
