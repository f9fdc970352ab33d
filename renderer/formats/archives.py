"""Zip and gzip files, read in memory. Neither may swell beyond the limits, and no name in a zip leads out of it."""

import gzip
import io
import os
import posixpath
import zipfile
import zlib
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from renderer.errors import SceneError
from renderer.formats.files import Files, short
from renderer.formats.text import CUT_OFF
from renderer.scene import limits

_STEP = 16 << 20


def _require_small(size: int, packed: int, name: str) -> None:
    most = min(max(limits.PACKING_RATIO * packed, limits.UNPACKED_BYTES_ALWAYS), limits.UNPACKED_BYTES)
    if size > most:
        raise SceneError(
            f"{name}: swells past the limit of {most >> 20:,} MiB for its size; if you trust it, unpack it first"
        )


def gunzipped(data: bytes, name: str) -> bytes:
    """It is measured before it is held, as its own note of its size may be false."""
    try:
        size, stream = 0, gzip.GzipFile(fileobj=io.BytesIO(data))
        while piece := stream.read(_STEP):
            _require_small(size := size + len(piece), len(data), name)
            if size == len(piece) < _STEP:
                return piece
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise SceneError(f"{name}: is damaged ({error}), or {CUT_OFF}") from None


class Archive(Files):
    """Its entries seem to lie in a folder at the zip's own path."""

    is_packed = True

    def __init__(self, data: bytes, path: Path) -> None:
        super().__init__()
        self._data, self.folder, self._unpacked = data, Path(os.path.normpath(path)), dict[Path, int]()
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
            raise SceneError(f"{short(path)}: is damaged ({error}), or {CUT_OFF}") from None
        self.entries: dict[Path, zipfile.ZipInfo] = {}
        for entry in (entry for entry in self._zip.infolist() if entry.filename and not entry.is_dir()):
            inside = posixpath.normpath("/" + _name_of(entry).replace("\\", "/").replace(":", "_")).lstrip("/")
            self.entries.setdefault(self.folder / inside, entry)

    def __reduce__(self) -> tuple[Any, ...]:
        return Archive, (self._data, self.folder)

    def allows(self, path: Path) -> bool:
        return Path(os.path.normpath(path)).is_relative_to(self.folder)

    def exists(self, path: Path) -> bool:
        return Path(os.path.normpath(path)) in self.entries or bool(self._names_in(path))

    def _names_in(self, folder: Path) -> list[str]:
        return sorted(self._folders.get(Path(os.path.normpath(folder)), ()))

    @cached_property
    def _folders(self) -> dict[Path, set[str]]:
        folders: dict[Path, set[str]] = {}
        for path in self.entries:
            while path != self.folder and path.name not in folders.setdefault(path.parent, set()):
                folders[path.parent].add(path.name)
                path = path.parent
        return folders

    def read(self, path: Path, limit: int = limits.MODEL_BYTES) -> bytes:
        if (entry := self.entries.get(path := Path(os.path.normpath(path)))) is None:
            raise SceneError(f"{short(path)}: is not in {self.folder.name}; pack it with the model")
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise SceneError(f"{short(path)}: is encrypted, or not packed by Deflate; unpack it first")
        self.wanted.add(path)
        self._unpacked[path] = entry.file_size
        _require_small(sum(self._unpacked.values()), len(self._data), short(path))
        try:
            with self._zip.open(entry) as file:
                return file.read(entry.file_size + 1)  # which bounds what is inflated, whatever the data holds
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError, EOFError, zlib.error) as error:
            raise SceneError(f"{short(path)}: is damaged ({error}), or {CUT_OFF}") from None


def _name_of(entry: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 and do not say so."""
    with suppress(UnicodeError):
        return entry.filename if entry.flag_bits & 0x800 else entry.filename.encode("cp437").decode()
    return entry.filename
