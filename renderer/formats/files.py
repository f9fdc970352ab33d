"""The only door to the disk for input: regular files alone, within a size, and inside the root if there is one."""

import os
import stat
import unicodedata
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from renderer.errors import SceneError
from renderer.formats.code_pages import comparable, misreadings
from renderer.scene import limits

PathLike = str | os.PathLike[str]


def short(path: Path) -> str:
    """A path as a message shows it."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)


class Files:
    """The files of one scene. Each is parsed once, however often the scene names it."""

    is_packed = False

    def __init__(self, root: PathLike | None = None) -> None:
        self.root = None if root is None else Path(os.path.realpath(root))
        self.wanted: set[Path] = set()  # all that were asked for, the missing ones too: the window watches them
        self.parsed: WeakValueDictionary[tuple[str, Path], Any] = WeakValueDictionary()
        if self.root is not None and not self.root.is_dir():
            raise SceneError(f"{root}: the root is not a folder; name the folder that holds the input")

    def __reduce__(self) -> tuple[Any, ...]:
        return Files, (self.root,)

    def allows(self, path: Path) -> bool:
        return self.root is None or Path(os.path.realpath(path)).is_relative_to(self.root)

    def exists(self, path: Path) -> bool:
        return os.path.lexists(path)

    def read(self, path: Path, limit: int = limits.MODEL_BYTES) -> bytes:
        if not self.allows(path):
            raise SceneError(f"{short(path)}: lies outside the root {self.root}; move it inside, or widen --root")
        self.wanted.add(path)
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode):
                kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device, pipe or socket"
                raise SceneError(f"{short(path)}: is {kind}, not a regular file; name a file")
            check_size(path, status.st_size, limit)
            with path.open("rb") as file:
                return file.read(status.st_size)
        except (FileNotFoundError, NotADirectoryError):
            raise SceneError(f"{short(path)}: file not found, {self._fix_missing(path)}") from None
        except OSError as error:
            raise SceneError(f"{short(path)}: cannot be read ({error.strerror}); check its path and rights") from None

    def _fix_missing(self, path: Path) -> str:
        import difflib

        alike = [name for name in self._names_in(path.parent) if name.lower().endswith(path.suffix.lower())]
        stems = {_folded(name).removesuffix(path.suffix.lower()): name for name in alike}
        if close := difflib.get_close_matches(_folded(path.stem), stems, n=1, cutoff=0.7):
            return f'did you mean "{stems[close[0]]}"?'
        return "check the path; one in a file is relative to that file"

    def _names_in(self, folder: Path) -> list[str]:
        try:
            return sorted(entry.name for entry in folder.iterdir()) if self.allows(folder) else []
        except OSError:
            return []

    def find(self, name: str, folder: Path) -> Path:
        """The file that a model in `folder` means by `name`, or failing that the path as written.

        Exporters write backslashes, the wrong letter case, old code pages and their own machine's absolute paths.
        """
        written = name.replace("\\", "/").replace("\0", "")
        parts = [part for part in written.split("/") if part]
        is_remote = "://" in written or written.startswith("//")
        literal = folder / (written if not is_remote else parts[-1] if parts else "")
        if self.allows(literal) and self.exists(literal):
            return literal
        tails = [parts[start:] for start in range(max(len(parts) - 8, 0), len(parts))]
        for tail in [*tails, ["textures", *parts[-1:]], ["..", "textures", *parts[-1:]]]:
            if found := self._in_any_case(folder, tail):
                return found
        if not written.isascii() and (
            found := self.in_any_code_page(folder, name) or self.in_any_code_page(folder / "textures", name)
        ):
            return found
        if is_remote:
            raise SceneError(f"{name}: nothing is fetched from a network; put the file beside the model")
        return literal

    def in_any_code_page(self, folder: Path, name: str, *, whole: bool = False) -> Path | None:
        """The file that a garbled name means; or, unless `whole`, that its last parts do."""
        parts = comparable(name).split("/")
        tails = ("/".join(parts[start:]) for start in range(max(len(parts) - 16, 0), len(parts)))
        found = (self._misread_as(folder, tail) for tail in (["/".join(parts).removeprefix("./")] if whole else tails))
        return next(filter(None, found), None)

    def _misread_as(self, folder: Path, garbled: str) -> Path | None:
        if garbled.startswith("../"):
            return self._misread_as(folder / "..", garbled[3:])
        for entry in self._names_in(folder):
            for spelling in misreadings(entry):
                if garbled == spelling and self.allows(folder / entry):
                    return folder / entry
                if garbled.startswith(f"{spelling}/") and (
                    found := self._misread_as(folder / entry, garbled[len(spelling) + 1 :])
                ):
                    return found
        return None

    def _in_any_case(self, path: Path, parts: list[str]) -> Path | None:
        for part in parts:
            if not self.exists(path / part):
                matches = [name for name in self._names_in(path) if _folded(name) == _folded(part)]
                if not matches:
                    return None
                part = matches[0]
            path /= part
        return path if self.allows(path) else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()  # macOS spells accents as separate marks


def check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        most = f"{limit >> 30} GiB" if limit >> 30 else f"{limit >> 20} MiB"
        raise SceneError(f"{short(path)}: {size:,} bytes is over the limit of {most}; split or simplify the file")
