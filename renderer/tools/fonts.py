"""Text on pictures, in the typeface that comes with Pillow."""

import unicodedata
from functools import lru_cache

from PIL import ImageFont

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


@lru_cache(16)
def font(size: int) -> Font:
    return ImageFont.load_default(max(size, 6))


def printable(text: str) -> str:
    """The typeface has little beyond ASCII, so accents are dropped and other letters become question marks."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return "".join(letters).encode("ascii", "replace").decode()


def fitting_font(texts: list[str], size: int, width: float) -> Font:
    """At most this size, and small enough for each text to fit the width."""
    widest = max((font(size).getlength(text) for text in texts), default=0)
    return font(size if widest <= width else int(size * width / widest))
