"""Where the shaders and example scenes are: inside the installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = not (_PACKAGE / "_data").is_dir()
_DATA = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_data"

SHADERS = _DATA / "shaders"
SHOWCASE = _DATA / "scenes" / "showcase.json"
