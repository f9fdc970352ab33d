"""The text of a shader: its includes expanded, and its defines checked against `shaders/defines.glsl`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from renderer import resources
from renderer.errors import ContextError, suggest

_DECLARATIONS = "defines.glsl"
_DIRECTIVE = re.compile(r"#[ \t]*(include|extension|if|ifdef|ifndef|elif|endif)\b(.*)")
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


def spelled(value: Define) -> str:
    if isinstance(value, tuple):
        return ", ".join(str(part).lower() if isinstance(part, bool) else str(part) for part in value)
    return "1" if value is True else str(value)


def _directive(name: str, value: Define) -> str:
    return f"#define {name}{'(statement)' * isinstance(value, Loop)} {spelled(value)}"


@dataclass(frozen=True)
class Shader:
    body: str
    extensions: list[str]  # they must stand before any code
    files: list[str]  # in the order that their lines are numbered
    names: frozenset[str]  # all that a define could stand for

    def text(self, defines: Mapping[str, Define]) -> str:
        given = {"VERTEX_SHADER": self.files[0].endswith(".vert"), **defines}
        head = [_directive(name, value) for name, value in given.items() if value is not False]
        return "\n".join([f"#version {430 if defines.get('LISTED') else 330} core", *self.extensions, *head, self.body])

    def with_file_names(self, log: str) -> str:
        def place(match: re.Match[str]) -> str:
            number, line = divmod(int(match[1]), _LINES_A_FILE)
            return f"{self.files[number - 1]}:{line}" if number <= len(self.files) else match[0]

        return re.sub(r"\b0[:(](\d{4,})\)?", place, log)


class _File:
    """It is included once, before any #if is judged. So an #include may not stand inside one."""

    def __init__(self, name: str) -> None:
        code = re.sub("//.*", "", _read(name))
        self.names, self.macros = set(_NAME.findall(code)), set(re.findall(r"#define (\w+)", code))
        self.tested: dict[str, int] = {}  # by an #if, with the line
        self.extensions: list[str] = []
        self.parts: list[tuple[int, str, str | None]] = []  # a first line, the text from there, and an include after it
        first, start, depth = 1, 0, 0
        for directive in _DIRECTIVE.finditer(code):
            line, (word, rest) = code.count("\n", 0, directive.start()) + 1, directive.groups()
            depth += word.startswith("if") - (word == "endif")
            if word not in ("include", "extension"):
                self.tested |= dict.fromkeys(re.findall(r"\b(?!defined|GL_)[^\W\d]\w*", rest), line)
                continue
            if depth:
                raise ContextError(f"{name}:{line}: an #{word} stands inside an #if; move it out")
            self.extensions += [directive[0]] * (word == "extension")
            self.parts.append((first, code[start : directive.start()], rest.strip(' "') if word == "include" else None))
            first, start = line, directive.end()
        self.parts.append((first, code[start:], None))


class Library:
    """The files of `shaders/`. `wrappers` names, for a file, another that is to follow it wherever it is included."""

    def __init__(self, wrappers: Mapping[str, str]) -> None:
        self._wrappers = wrappers
        self._shaders: dict[str, Shader] = {}
        self._files: dict[str, _File] = {}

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
            order: list[str] = []
            body = "\n".join(self._expand(name, order))
            files = [self._files[each] for each in order]
            macros = {macro for file in files for macro in file.macros}
            for place, file in zip(order, files, strict=True):
                for word in file.tested.keys() - macros:
                    self.check(word, f"{place}:{file.tested[word]}")
            extensions = [line for file in files for line in file.extensions]
            self._shaders[name] = Shader(body, extensions, order, frozenset().union(*(file.names for file in files)))
        return self._shaders[name]

    def _expand(self, name: str, order: list[str]) -> Iterator[str]:
        if name not in self._files:
            self._files[name] = _File(name)
        order.append(name)
        offset = len(order) * _LINES_A_FILE
        for line, text, include in self._files[name].parts:
            yield f"#line {offset + line}\n{text}"
            if include is not None and include not in order:
                yield from self._expand(include, order)
        if name in self._wrappers:
            yield from self._expand(self._wrappers[name], order)


def _read(file: str) -> str:
    try:
        return (resources.SHADERS / file).read_text("utf-8")
    except OSError as error:
        raise ContextError(f"shaders/{file}: cannot be read ({error.strerror}); check the #include") from None
