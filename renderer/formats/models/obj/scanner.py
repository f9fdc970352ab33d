"""Sorts the lines of a Wavefront OBJ file into arrays, without a loop over vertices or faces."""

import re
from dataclasses import dataclass, field

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.text import CUT_OFF, Rows, chunks_of, find_words, last_line_of, parse_numbers, without_comments
from renderer.geometry.arrays import Array, starts_of

VERTEX_KEYWORDS = ("v", "vt", "vn")
ELEMENT_KEYWORDS = ("f", "l", "p")
_CONTINUED = re.compile(rb"^[ \t]*[vflp](?:[^\n#]*\\\n)+[^\n]*", re.MULTILINE)
_INDENT = re.compile(rb"^(?:[ \t]|\xc2\xa0)+", re.MULTILINE)


@dataclass
class ObjText:
    vertices: dict[str, Rows] = field(default_factory=dict)
    elements: dict[str, Rows] = field(default_factory=dict)  # values: (v, vt, vn) a corner, from 0; -1 if absent
    statements: list[tuple[int, str, str]] = field(default_factory=list)  # all else: line, keyword, the rest


def scan_obj(text: bytes, name: str) -> ObjText:
    if b"\\" in text and b"\\\n" in text:  # one byte is found many times sooner than two
        text = _CONTINUED.sub(lambda match: match[0].replace(b"\\\n", b" ") + b"\n" * match[0].count(b"\n"), text)
    scanned = ObjText()
    pieces: dict[str, list[Rows]] = {keyword: [] for keyword in VERTEX_KEYWORDS + ELEMENT_KEYWORDS}
    for chunk, first_line in chunks_of(text):
        for keyword, (body, lines) in _sort_lines(chunk, first_line, scanned.statements).items():
            pieces[keyword].append((Rows.parse if keyword in VERTEX_KEYWORDS else _parse_corners)(body, name, lines))

    last_line = last_line_of(text)
    for keyword, fewest, what in zip(VERTEX_KEYWORDS, (3, 1, 3), ("a vertex", "a UV", "a normal"), strict=True):
        scanned.vertices[keyword] = Rows.joined(pieces.pop(keyword))
        scanned.vertices[keyword].require(fewest, name, what, last_line)
    for keyword in ELEMENT_KEYWORDS:
        if pieces[keyword]:
            rows = scanned.elements[keyword] = Rows.joined(pieces.pop(keyword))
            if keyword == "f" and rows.lines[-1] == last_line:
                _check_last_face(rows, name, ends_whole=text.endswith(b"\n"))
            _resolve_indices(rows, scanned.vertices, name)
    return scanned


def _sort_lines(
    chunk: bytes, first_line: int, statements: list[tuple[int, str, str]]
) -> dict[str, tuple[bytes, Array]]:
    """For each numeric keyword, its lines without the keyword and their numbers. Other lines join `statements`."""
    if not chunk.isascii():
        chunk = chunk.replace("\N{NO-BREAK SPACE}".encode(), b" ")
    codes = np.frombuffer(chunk + b"\n\n", np.uint8).copy()
    ends = np.flatnonzero(codes[:-2] == 10) + 1
    lengths = np.diff(ends, prepend=0)
    starts = ends - lengths
    letters = [codes[starts + place] for place in range(3)]
    if ((letters[0] == ord(" ")) | (letters[0] == ord("\t"))).any():
        return _sort_lines(_INDENT.sub(b"", chunk), first_line, statements)
    other = (lengths > 1) & (letters[0] != ord("#"))
    sorted_lines = {}
    for keyword in VERTEX_KEYWORDS + ELEMENT_KEYWORDS:
        chosen = letters[len(keyword)] <= 32
        for letter, wanted in zip(letters, keyword.encode(), strict=False):
            chosen &= (letter | 32) == wanted
        if chosen.any():
            other &= ~chosen
            codes[starts[chosen, None] + np.arange(len(keyword))] = 32
            sorted_lines[keyword] = (
                codes[:-2][np.repeat(chosen, lengths)].tobytes(),
                first_line + np.flatnonzero(chosen),
            )
    for line in np.flatnonzero(other).tolist():
        keyword, rest = statement_in(chunk[starts[line] : ends[line]].decode())
        statements.append((first_line + line, keyword, rest))
    return sorted_lines


def statement_in(line: str) -> tuple[str, str]:
    """The keyword and the rest. A # in the rest is left there, as it may belong to a name such as "Material #25"."""
    keyword, *rest = line.split(None, 1) or [""]
    return ("", "") if keyword.startswith("#") else (keyword.lower(), "".join(rest).strip())


def uncommented(rest: str) -> str:
    return re.split(r"\s#", rest)[0].strip()


def _parse_corners(text: bytes, name: str, lines: Array) -> Rows:
    """Words such as 1, 1/2, 1//3 and 1/2/3, in any mix. An absent index becomes 0."""
    text = without_comments(text)
    if b"/" in text:
        for empty in (b"//", b"/ ", b"/\n", b"/\t"):
            text = text.replace(empty, b"/0" + empty[1:])
        text = text.replace(b" /", b" 0/").replace(b"\t/", b" 0/")
    starts, counts = find_words(text)
    slashes = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("/"))
    widths = 1 + np.diff(np.searchsorted(slashes, starts), append=len(slashes))
    numbers = parse_numbers(text.replace(b"/", b" "), int(widths.sum()), name, lines, int)
    if len(numbers) != widths.sum() or (widths > 3).any():
        line = np.repeat(lines, counts)[widths.argmax()]
        raise SceneError(f"{name}:{line}: a corner is v, v/vt, v//vn or v/vt/vn; fix the line")
    numbers, firsts = numbers.clip(-(2**31) + 1, 2**31 - 1), starts_of(widths)
    corners = np.zeros((len(starts), 3), np.int32)
    for column in range(int(widths.max(initial=0))):
        present = slice(None) if widths.min() > column else widths > column
        corners[present, column] = numbers[firsts[present] + column]
    return Rows(corners, counts.astype(np.int32), lines)


def _check_last_face(faces: Rows, name: str, *, ends_whole: bool) -> None:
    given = faces.values[len(faces.values) - faces.counts[-1] :] != 0
    if not ends_whole and (len(given) < 3 or (given[-1] != given[0]).any()):
        raise SceneError(f"{name}:{faces.lines[-1]}: the last face is incomplete; {CUT_OFF}")


def _resolve_indices(elements: Rows, vertices: dict[str, Rows], name: str) -> None:
    """Count from 0, in place. A negative index counts back from where its element stands."""
    for column, keyword in zip(elements.values.T, VERTEX_KEYWORDS, strict=True):
        known = vertices[keyword].lines
        resolved = column - 1
        if (backwards := column < 0).any():
            before = np.repeat(np.searchsorted(known, elements.lines), elements.counts)
            resolved[backwards] = column[backwards] + before[backwards]
        wrong = (resolved >= len(known)) | ((resolved < 0) & (backwards | (keyword == "v")))
        if wrong.any() and keyword != "v" and not len(known):
            warn(f'{name}: faces refer to "{keyword}" lines, but there are none; drawn without them')
            resolved[:] = -1
        elif wrong.any():
            first = int(wrong.argmax())
            raise SceneError(
                f"{name}:{np.repeat(elements.lines, elements.counts)[first]}: index {column[first]} is out of range: "
                f'there are {len(known)} "{keyword}" lines, counted from 1; fix the line, or export the file again'
            )
        column[:] = resolved
