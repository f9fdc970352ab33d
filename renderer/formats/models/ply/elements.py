"""The container of a PLY file: a header, then elements whose rows hold numbers and lists."""

import re
import struct
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.text import CUT_OFF, Rows, plain_text
from renderer.geometry.arrays import Array, places_in_runs

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}
_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_END = re.compile(rb"(?<![^\r\n])[ \t]*end_header[ \t]*(\r\n|\n|\r|\Z)", re.IGNORECASE)


@dataclass
class Property:
    name: str
    kind: np.dtype
    length_kind: np.dtype | None = None  # only lists have one
    values: Array = field(default_factory=lambda: np.empty(0))  # a list's are laid end to end
    lengths: Array = field(default_factory=lambda: np.empty(0, int))


@dataclass
class Element:
    name: str
    count: int
    properties: dict[str, Property] = field(default_factory=dict)


class _Body:
    """The data after the header. Places count bytes in a binary file, and numbers in a text file."""

    def __init__(self, data: memoryview, rows: Rows | None) -> None:
        self.data, self.rows = data, rows
        self.length = len(data) if rows is None else len(rows.values)

    def size(self, kind: np.dtype) -> int:
        return kind.itemsize if self.rows is None else 1

    def at(self, kind: np.dtype, places: Array | slice) -> Array:
        if self.rows is not None:
            return self.rows.values[places]
        everywhere: Array = np.ndarray(max(self.length - kind.itemsize + 1, 0), kind, self.data, strides=(1,))
        return everywhere[places].astype(kind.newbyteorder("="))


def read_elements(data: bytes, name: str) -> tuple[dict[str, Element], list[str]]:
    """The elements by name, and the header's comments."""
    end = _END.search(data, 0, 1 << 20)
    if end is None:  # UTF-16, perhaps
        data = plain_text(data)
        end = _END.search(data, 0, 1 << 20)
    if end is None:
        raise SceneError(f'{name}: the header has no "end_header"; {CUT_OFF}')
    lines = plain_text(data[: end.start()]).decode().split("\n")
    order, elements, comments = _parse_header(lines, name)
    # In binary data, a first byte of 10 after a lone \r is not part of the line end.
    start = end.end() - (end[1] == b"\r\n" and order != "=" and b"\n" not in data[: end.start()])
    rows = Rows.of_file(plain_text(data[start:]), name, len(lines) + 1) if order == "=" else None
    body, place, line = _Body(memoryview(data)[start:], rows), 0, 0
    by_line = rows is not None and len(rows.counts) == sum(element.count for element in elements)
    for element in elements:
        try:
            if rows is not None and by_line:
                _read_lines(element, rows[line : line + element.count], name)
                place, line = body.length, line + element.count
            else:
                place = _read_element(element, body, place)
        except (IndexError, struct.error):
            raise SceneError(
                f'{name}: the data ends before the {element.count:,} "{element.name}" rows of its header; {CUT_OFF}'
            ) from None
    if body.length - place > (2 if rows is None else 0):
        warn(f"{name}: there is more data than the header counts; the rest is left out")
    return {element.name: element for element in elements}, comments


def _parse_header(lines: list[str], name: str) -> tuple[str, list[Element], list[str]]:
    order, elements, comments = "", list[Element](), []
    for number, line in enumerate(lines, 1):
        try:
            match line.lower().split():
                case ["format", form, *_]:
                    order = _ORDERS[form]
                case ["element", element, count] if int(count) >= 0:
                    elements.append(Element(element, int(count)))
                case ["property", "list", length, kind, key] if key not in elements[-1].properties:
                    elements[-1].properties[key] = Property(key, _kind(kind, order), _kind(length, order))
                case ["property", kind, key] if key not in elements[-1].properties:
                    elements[-1].properties[key] = Property(key, _kind(kind, order))
                case ["comment", _, *_]:
                    comments.append(line.split(None, 1)[1].strip())
                case ["format" | "element" | "property", *_]:
                    raise ValueError
        except (KeyError, IndexError, ValueError):
            raise SceneError(f"{name}:{number}: {line[:60]!r} is not a valid header line; fix it") from None
    if not order:
        raise SceneError(f'{name}:2: the header has no "format" line; add one, such as "format ascii 1.0"')
    return order, elements, comments


def _kind(word: str, order: str) -> np.dtype:
    sized = re.fullmatch(r"(u)?int(8|16|32|64)|(float)(16|32|64)", word)
    code = f"{'f' if sized[3] else sized[1] or 'i'}{int(sized[2] or sized[4]) // 8}" if sized else _TYPES[word]
    return np.dtype(order + code)


def _read_element(element: Element, body: _Body, start: int) -> int:
    """Fill in the element's values, and return where the next begins. Raises IndexError if the data runs out."""
    properties = list(element.properties.values())
    least = sum(body.size(part.kind if part.length_kind is None else part.length_kind) for part in properties)
    if start + element.count * least > body.length:
        raise IndexError
    if not element.count or not properties:
        return start
    if all(part.length_kind is None for part in properties):
        end = start + element.count * least
        for part in properties:
            part.values = body.at(part.kind, slice(start, end, least))
            start += body.size(part.kind)
        return end

    return int(_read_rows(properties, body, _row_starts(properties, element.count, body, start))[-1])


def _read_lines(element: Element, rows: Rows, name: str) -> None:
    """A text element with one row on each line, as is usual. Some exporters write more than their header says."""
    if element.count:
        taken = _read_rows(list(element.properties.values()), _Body(memoryview(b""), rows), rows.starts) - rows.starts
        rows.require(taken, name, f'a "{element.name}"', last_line=2**62)
        if (longer := rows.counts > taken).any():
            warn(f"{name}:{rows.lines[longer.argmax()]}: numbers that the header does not describe are left out")


def _read_rows(properties: list[Property], body: _Body, places: Array) -> Array:
    """Fill in the values of the rows that start at these places, and return where each ends."""
    for part in properties:
        if part.length_kind is None:
            part.values, places = body.at(part.kind, places), places + body.size(part.kind)
            continue
        part.lengths = _lengths(part.length_kind, body, places)
        firsts, size = places + body.size(part.length_kind), body.size(part.kind)
        if part.lengths.min() == part.lengths.max():
            part.values = body.at(part.kind, (firsts[:, None] + size * np.arange(part.lengths[0])).ravel())
        else:
            part.values = body.at(part.kind, np.repeat(firsts, part.lengths) + size * places_in_runs(part.lengths))
        places = firsts + size * part.lengths
    return places


def _lengths(kind: np.dtype, body: _Body, places: Array) -> Array:
    lengths = body.at(kind, places)
    if not (lengths.min() >= 0 and lengths.sum(dtype=float) <= body.length):
        raise IndexError
    return lengths.astype(np.int64)


def _row_ends(properties: list[Property], body: _Body, places: Array) -> Array:
    for part in properties:
        if part.length_kind is None:
            places = places + body.size(part.kind)
        else:
            places = (
                places + body.size(part.length_kind) + body.size(part.kind) * _lengths(part.length_kind, body, places)
            )
    return places


def _row_starts(properties: list[Property], count: int, body: _Body, start: int) -> Array:
    """Rows with lists have no fixed size. Guess that each is like the first, and check."""
    starts: Array = start + np.arange(count) * (_row_ends(properties, body, np.array([start]))[0] - start)
    with suppress(IndexError):
        if np.array_equal(_row_ends(properties, body, starts)[:-1], starts[1:]):
            return starts
    return _walk_rows(properties, count, body, start)


def _walk_rows(properties: list[Property], count: int, body: _Body, place: int) -> Array:
    """Each row's place follows from the one before, so rows of mixed sizes can only be found one by one."""
    data = body.data if body.rows is None else body.rows.values.data.cast("B")
    unit = 1 if body.rows is None else 8
    steps, fixed = [], 0
    for part in properties:
        if (kind := part.length_kind) is None:
            fixed += body.size(part.kind)
            continue
        letter = {"i8": "q", "u8": "Q", "i4": "i", "u4": "I"}.get(kind.str[1:], kind.char)
        code = "d" if body.rows is not None else kind.str[0].replace("|", "=") + letter
        steps.append((fixed, struct.Struct(code).unpack_from, body.size(kind), body.size(part.kind)))
        fixed = 0
    starts = []
    for _ in range(count):
        starts.append(place)
        for before, unpack, length_size, item_size in steps:
            length = unpack(data, (place + before) * unit)[0]
            if not 0 <= length <= body.length:
                raise IndexError
            place += before + length_size + int(length) * item_size
        place += fixed
    return np.array(starts)
