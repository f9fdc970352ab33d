"""Names in files that were saved in an old code page, such as GBK or Shift-JIS.

Such text cannot be told from Windows-1252, as which it is read. So each name that could be meant is garbled in the
same way, and compared with the one that was read.
"""

import os
import unicodedata
from contextlib import suppress

from renderer.formats.text import plain_text

DOUBLE_BYTE = {"cp932": "Shift-JIS", "gb18030": "GBK", "cp950": "Big5", "cp949": "Korean (code page 949)"}
_OTHERS = (
    "euc_jp",
    *(f"cp{number}" for number in (1250, 1251, *range(1253, 1259), 874, 866, 850, 437)),
    "koi8_r",
    "mac_roman",
)


def comparable(name: str) -> str:
    """Readers tidy spaces and slashes, which may be half of a letter."""
    return " ".join(name.replace("\\", "/").lower().split())


def misreadings(name: str) -> set[str]:
    """What the name may have become, in `comparable` form."""
    if name.isascii():
        return {comparable(name)}
    saved = [os.fsencode(name)]  # an archive may have been unpacked with its names still in their code page
    for code_page in (*DOUBLE_BYTE, *_OTHERS):
        with suppress(UnicodeError):
            saved.append(unicodedata.normalize("NFC", name).encode(code_page))
    return {comparable(plain_text(b"  " + data).decode()) for data in saved}
