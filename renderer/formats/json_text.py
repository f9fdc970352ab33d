"""JSON as people type it, with comments and trailing commas, and the line that each key stands on."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from renderer.errors import SceneError
from renderer.formats.code_pages import DOUBLE_BYTE
from renderer.formats.text import CUT_OFF, plain_text
from renderer.scene import limits
from renderer.scene.node import squash
from renderer.scene.problems import KeyPath, Problem

_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_STRING_OR_UNCLOSED = _STRING + "?"  # taking in an unclosed string keeps the search linear
_COMMENTS = re.compile(rf"({_STRING_OR_UNCLOSED})|//[^\n]*|#[^\n]*|/\*[\s\S]*?(?:\*/|(\Z))|[\xa0\u200b\ufeff]")
_TRAILING_COMMAS = re.compile(rf"({_STRING_OR_UNCLOSED})|,(?=\s*+[]}}])")
_TOKENS = re.compile(rf"{_STRING}|\[[^][{{}}\"]*+\]|[][{{}},]|[^\s:,\][{{}}]+")


def _blank(match: re.Match[str]) -> str:
    """Strings and an unclosed comment stay. The rest becomes spaces, so that lines and columns keep their numbers."""
    return match[0] if match.lastindex else re.sub(r"[^\n]", " ", match[0])


def _strict(text: str) -> str:
    return _TRAILING_COMMAS.sub(_blank, _COMMENTS.sub(_blank, text))


def _refuse_double_byte_text(data: bytes, name: str) -> None:
    """In some code pages the second byte of a letter may be that of a backslash, which JSON takes for an escape."""
    if data.isascii() or not (letter := re.search(rb"[\x81-\xfe]\\", data)):
        return
    with suppress(UnicodeError):
        data.decode()
        return
    if known_as := next((known_as for code_page, known_as in DOUBLE_BYTE.items() if _fits(data, code_page)), None):
        line = 1 + data.count(b"\n", 0, letter.start())
        raise SceneError(f"{name}:{line}: its encoding seems to be {known_as}; save it as UTF-8")


def _fits(data: bytes, code_page: str) -> bool:
    """Whether it is valid JSON in this code page, where some backslashes are parts of letters."""
    try:
        json.loads(_strict(text := data.decode(code_page)))
    except (ValueError, RecursionError):
        return False
    return text.count("\\") < data.count(b"\\")


class JsonText:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self._text = _strict(plain_text(data).decode())
        _refuse_double_byte_text(data, name)
        self._repeats = False
        self._check_depth()
        try:
            self.value = json.loads(self._text, object_pairs_hook=self._object)
        except json.JSONDecodeError as error:
            raise SceneError(f"{name}:{error.lineno}: not valid JSON at column {error.colno}: {_fix(error)}") from None
        except ValueError:
            raise SceneError(f"{name}: holds a number with thousands of digits; shorten it") from None

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        keys = dict(pairs)
        self._repeats |= len(keys) < len(pairs)
        return keys

    def _check_depth(self) -> None:
        codes = np.frombuffer(re.sub(_STRING_OR_UNCLOSED, "", self._text).encode(), np.uint8)
        opens, closes = (codes == ord("[")) | (codes == ord("{")), (codes == ord("]")) | (codes == ord("}"))
        too_deep = (
            np.cumsum(np.where(opens[opens | closes], np.int8(1), np.int8(-1)), dtype=np.int32) > limits.SCENE_DEPTH
        )
        if too_deep.any():
            line = 1 + np.count_nonzero(codes[: np.flatnonzero(opens | closes)[too_deep.argmax()]] == 10)
            raise SceneError(
                f"{self.name}:{line}: nested deeper than the limit of {limits.SCENE_DEPTH} levels; flatten it"
            )

    def raise_any(self, problems: Iterable[Problem]) -> None:
        """Raise these problems, and any repeated keys, in the order of their lines."""
        problems = list(problems)
        if not problems and not self._repeats:
            return
        lines, found = self._locate()
        for problem in problems:
            paths = (problem.path[:length] for length in range(len(problem.path), -1, -1))
            found.append((next(lines[key] for path in paths for key in (path, _loose(path)) if key in lines), problem))
        found.sort(key=lambda item: item[0])
        raise SceneError(*(f"{self.name}:{line}: {problem}" for line, problem in found))

    def _locate(self) -> tuple[dict[KeyPath, int], list[tuple[int, Problem]]]:
        """The line of each path, and the keys that are repeated. Only errors pay for this."""
        lines: dict[KeyPath, int] = {(): 1}
        repeated = []
        path: list[str | int] = []
        seen: list[dict[str, int]] = []
        line, position, at_key = 1, 0, False
        for match in _TOKENS.finditer(self._text):
            line, position, token = line + self._text.count("\n", position, match.start()), match.start(), match[0]
            if token in ("]", "}"):
                path.pop()
                seen.pop()
                at_key = False
            elif token == ",":
                at_key = isinstance(path[-1], str)
                path[-1] = path[-1] + 1 if isinstance(path[-1], int) else ""
            elif at_key:
                key = path[-1] = json.loads(token)
                if key in seen[-1]:
                    message = f"repeated key, also on line {seen[-1][key]}; keep one of the two"
                    repeated.append((line, Problem(tuple(path), message)))
                seen[-1][key] = lines[tuple(path)] = line
                lines.setdefault(_loose(tuple(path)), line)
                at_key = False
            else:
                if path and isinstance(path[-1], int) and (token == "{" or len(path) < 3):
                    lines[_loose(tuple(path))] = line
                if token in ("{", "["):
                    at_key = token == "{"
                    path.append("" if at_key else 0)
                    seen.append({})
        return lines, repeated


def _loose(path: KeyPath) -> KeyPath:
    return tuple(squash(step) if isinstance(step, str) else step for step in path)


def _fix(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].lstrip()
    if not error.doc.strip():
        return "the file is empty; the smallest scene is {}"
    if not rest or (error.msg.startswith("Unterminated") and "\n" not in rest):
        return f"a bracket or quote is never closed, or {CUT_OFF}"
    if rest.startswith("/*"):
        return "this comment is never closed; end it with */"
    if rest[0] in "'\u2018\u2019\u201c\u201d":
        return 'use straight double quotes: "'
    for symptom, fix in [
        ("escape", "write paths with / instead of \\"),
        ("','", "a comma is missing before this, or a bracket is wrong"),
        ("':'", "a colon is missing after the key"),
        ("property name", "a key in double quotes must come here"),
        ("control character", "a closing quote is missing on this line"),
        ("Extra data", "the outer braces have closed; remove what follows, or a } before it"),
    ]:
        if symptom in error.msg:
            return fix
    return "a value must come here: a number such as 0.5, text in double quotes, true, false or null"
