"""Noticing that files have been saved. It polls, which works alike on every system and for editors that rename."""

from collections.abc import Iterable
from pathlib import Path


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Watch:
    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._stamps: dict[Path, object] = {}
        self.add(paths)

    def add(self, paths: Iterable[Path]) -> None:
        self._stamps |= {path: _stamp(path) for path in paths if path not in self._stamps}

    def has_changed(self) -> bool:
        before, self._stamps = self._stamps, {path: _stamp(path) for path in self._stamps}
        return before != self._stamps
