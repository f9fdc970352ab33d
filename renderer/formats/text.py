"""Text as people and programs save it, and the numbers in it."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from renderer.errors import SceneError, warn
from renderer.geometry.arrays import Array, starts_of

CUT_OFF = "the file seems to be cut off; copy or export it again"
_CHUNK = 1 << 19
_EXACT_DIGITS = 15
_COMMENT = re.compile(rb"#[^\n]*")
_DECIMAL_COMMA = re.compile(rb"(?<!\S)([-+]?\d*+),(?=\d++(?:[eE][-+]?\d+)?(?!\S))")
_NO_BREAK_INDENT = re.compile(rb"^[ \t]*+\xc2\xa0(?:[ \t]|\xc2\xa0)*+", re.MULTILINE)  # as pasted from a web page
_WINDOWS_NAN = re.compile(rb"1\.#(?:QNAN|SNAN|IND|INF)\d*")  # as its older C library prints them
_WINDOWS_1252 = dict(enumerate(bytes(range(128, 256)).decode("cp1252", "replace"), 0xDC80))
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def plain_text(data: bytes) -> bytes:
    """UTF-8 with no mark and with \\n line ends, from UTF-8, UTF-16 or Windows-1252."""
    head = data[:64]
    wide = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if wide is None and len(head) > 1 and bool(any(head[::2])) != bool(any(head[1::2])):
        wide = "utf-16-le" if any(head[::2]) else "utf-16-be"
    if wide:
        data = data.decode(wide, "replace").encode()
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:  # only the bytes that are not UTF-8, so that a stray one does not garble the rest
            data = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252).encode()
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return _NO_BREAK_INDENT.sub(b"", data) if not data.isascii() and b"\xc2\xa0" in data else data


def chunks_of(text: bytes, first_line: int = 1, start: int = 0, stop: int | None = None) -> Iterator[tuple[bytes, int]]:
    """Whole lines, in pieces that fit the processor's cache, each with the number of its first line."""
    stop = len(text) if stop is None else stop
    while start < stop:
        end = text.find(b"\n", start + _CHUNK, stop) + 1 or stop
        chunk = text[start:end]
        yield (chunk if chunk.endswith(b"\n") else chunk + b"\n"), first_line
        start, first_line = end, first_line + chunk.count(b"\n")


def without_comments(text: bytes) -> bytes:
    if not text.isascii():
        text = text.replace("\N{NO-BREAK SPACE}".encode(), b" ")
    return _COMMENT.sub(b"", _WINDOWS_NAN.sub(b"nan", text)) if b"#" in text else text


def find_words(text: bytes) -> tuple[Array, Array]:
    """Where each word starts, and how many are on each line. The text ends with a line end."""
    codes = np.frombuffer(text, np.uint8)
    is_start = codes > 32
    is_start[1:] &= codes[:-1] <= 32
    starts = np.flatnonzero(is_start)
    return starts, np.diff(np.searchsorted(starts, np.flatnonzero(codes == 10)), prepend=0)


def parse_numbers(text: bytes, count: int, name: str, lines: Array, kind: type = float) -> Array:
    """The `count` words of the text as numbers. `lines` holds each line's number in the file, for the error."""
    if count == 0:
        return np.empty(0, kind)
    with suppress(ValueError):
        if kind is float and (decimals := _parse_plain_decimals(text, count)) is not None:
            return decimals
        numbers: Array = np.fromstring(text, np.int64 if kind is int else np.float64, sep=" ")
        if len(numbers) == count:
            return numbers
    if kind is float and (pointed := with_decimal_points(text, name)) != text:
        return parse_numbers(pointed, count, name, lines)
    return _parse_slowly(text, name, lines, kind)


def with_decimal_points(text: bytes, place: str) -> bytes:
    """A program that follows the user's locale may write 0,5. In a word such as 1,2,3 the commas stay."""
    pointed, count = _DECIMAL_COMMA.subn(rb"\1.", text)
    if count:
        warn(f"{place}: numbers have decimal commas, which are read as points; other programs may refuse them")
    return pointed


def _parse_plain_decimals(text: bytes, count: int) -> Array | None:
    """Words that are all like -12.345, as most exporters write them. Without their points they are read much sooner.

    Both the digits and the power of ten are exact in a float64, so their quotient is correctly rounded.
    """
    if text.count(b".") != count or text.translate(None, b"0123456789.- \t\n"):
        return None
    codes = np.frombuffer(text + b" ", np.uint8)
    points, lasts = np.flatnonzero(codes == ord(".")), np.flatnonzero((codes[:-1] > 32) & (codes[1:] <= 32))
    places = lasts - points
    if not (0 < places.min() <= places.max() <= _EXACT_DIGITS) or (points[1:] < lasts[:-1]).any() or b".-" in text:
        return None
    digits = np.fromstring(text.translate(None, b"."), np.int64, sep=" ")
    if len(digits) != count or not -(10**_EXACT_DIGITS) < digits.min() <= digits.max() < 10**_EXACT_DIGITS:
        return None
    decimals: Array = digits / (10 ** np.arange(_EXACT_DIGITS + 1, dtype=np.int64))[places]
    return decimals


def _parse_slowly(text: bytes, name: str, lines: Array, kind: type) -> Array:
    numbers = []
    for number, line in zip(lines, text.split(b"\n"), strict=False):
        for word in re.findall(rb"[^\0- ]+", line):
            try:
                numbers.append(float(word) if kind is float else np.int64(int(word)))
            except (ValueError, OverflowError):
                wanted = "a whole number" if kind is int else "a number"
                fix = "put spaces between numbers" if b"," in word else "fix the line, or export the file again"
                found = word[:30].decode(errors="replace")
                raise SceneError(f"{name}:{number}: expected {wanted}, not {found!r}; {fix}") from None
    return np.array(numbers, kind)


@dataclass(frozen=True)
class Rows:
    """The numbers on some lines of a file."""

    values: Array
    counts: Array  # how many are on each line
    lines: Array  # each line's number in the file

    @classmethod
    def parse(cls, text: bytes, name: str, lines: Array) -> "Rows":
        text = without_comments(text)
        starts, counts = find_words(text)
        return cls(parse_numbers(text, len(starts), name, lines), counts.astype(np.int32), lines)

    @classmethod
    def of_file(cls, text: bytes, name: str, first_line: int) -> "Rows":
        """Every line that is not empty."""
        chunks = chunks_of(text, first_line)
        rows = cls.joined([cls.parse(chunk, name, line + np.arange(chunk.count(b"\n"))) for chunk, line in chunks])
        return cls(rows.values, rows.counts[rows.counts > 0], rows.lines[rows.counts > 0])

    @classmethod
    def joined(cls, parts: "list[Rows]") -> "Rows":
        parts = parts or [cls(np.empty(0), np.empty(0, int), np.empty(0, int))]
        return cls(*(np.concatenate([getattr(part, key) for part in parts]) for key in ("values", "counts", "lines")))

    @cached_property
    def starts(self) -> Array:
        return starts_of(self.counts)

    def __getitem__(self, lines: slice) -> "Rows":
        counts = self.counts[lines]
        first = self.counts[: lines.start or 0].sum()
        return Rows(self.values[first : first + counts.sum()], counts, self.lines[lines])

    def columns(self, first: int | Array, width: int, fill: float = 0.0) -> Array:
        """`width` numbers from each line, beginning at `first`. `fill` stands in where a line is too short."""
        if isinstance(first, int) and len(self.counts) and self.counts.min() == self.counts.max() >= first + width:
            return self.values.reshape(len(self.counts), -1)[:, first : first + width]
        places = np.asarray(first)[..., None] + np.arange(width)
        present = places < self.counts[:, None]
        table = np.full(present.shape, fill, np.float64)
        table[present] = self.values[(self.starts[:, None] + places)[present]]
        return table

    def require(self, fewest: int | Array, name: str, what: str, last_line: int) -> None:
        if (is_short := self.counts < fewest).any():
            line = self.lines[is_short.argmax()]
            fix = CUT_OFF if line >= last_line else "fix the line, or export the file again"
            raise SceneError(f"{name}:{line}: too few numbers for {what}; {fix}")


def last_line_of(text: bytes) -> int:
    return text.count(b"\n") + (not text.endswith(b"\n"))
