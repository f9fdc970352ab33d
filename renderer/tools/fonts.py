"""Text on pictures. Pillow's typeface has ASCII, and Source Sans has Latin, Greek and Cyrillic; then the system's."""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from PIL import ImageFont

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "$WINDIR/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)
_NO_LETTER = "\U0010ffff"


@lru_cache(32)
def font(size: int, file: Path | None = None) -> Font:
    return ImageFont.truetype(file, max(size, 6)) if file else ImageFont.load_default(max(size, 6))


def printable(text: str) -> str:
    """For Pillow's typeface: accents are dropped and other letters become question marks."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return "".join(letters).encode("ascii", "replace").decode()


def fitting_font(texts: list[str], size: int, width: float) -> Font:
    """At most this size, and small enough for each text to fit the width."""
    widest = max((font(size).getlength(text) for text in texts), default=0)
    return font(size if widest <= width else int(size * width / widest))


@lru_cache(256)
def font_file_for(text: str) -> tuple[Path, str]:
    """The first that has all its letters, or else that with the most; and the letters that it lacks."""
    tried = []
    for file in _font_files():
        with suppress(OSError):  # a damaged font, or one of bitmaps
            tried.append((file, _missing(file, text)))
            if not tried[-1][1]:
                break
    return min(tried, key=lambda each: len(each[1]))


def _font_files() -> Iterator[Path]:
    import font_source_sans_pro

    yield Path(font_source_sans_pro.font_directory, "SourceSansPro-Regular.ttf")
    folders = (Path(os.path.expandvars(folder)).expanduser() for folder in _FONT_FOLDERS)
    files = [file for folder in folders for file in folder.rglob("*.[oOtT][tT][fFcC]")]
    yield from sorted(files, key=lambda file: ("Sans" not in file.stem, len(file.stem.removesuffix("-Regular")), file))


def _missing(file: Path, text: str) -> str:
    """A font draws one and the same box for every letter that it lacks."""
    face = ImageFont.truetype(file, 24, layout_engine=ImageFont.Layout.BASIC)
    box = bytes(face.getmask(_NO_LETTER))
    return "".join(
        each for each in dict.fromkeys(text) if each.isprintable() and each != " " and bytes(face.getmask(each)) == box
    )
