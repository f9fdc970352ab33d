"""Scenes and models that come as bytes, or as an open file."""

import io
import os
from pathlib import Path
from typing import Any, NamedTuple

from renderer.errors import SceneError
from renderer.formats.files import Files, check_size
from renderer.scene import limits
from renderer.scene.problems import shown
from renderer.scene.values import require_local


class NoFolder(Files):
    """Bytes lie in no folder, so the files that they name cannot be looked for."""

    def __reduce__(self) -> tuple[Any, ...]:
        return NoFolder, ()

    def allows(self, path: Path) -> bool:
        return False

    def read(self, path: Path, limit: int = 0) -> bytes:
        raise SceneError(f"{path.name}: cannot be found from bytes; give root= the folder that holds it")


class Given(NamedTuple):
    path: Path  # names it in messages. The files that it names are looked for beside it
    data: bytes | None  # None if that very file is there to be read
    has_folder: bool = True

    def files(self, usual: Files) -> Files:
        return usual if self.has_folder else NoFolder()


def given_as(source: Any, files: Files) -> Given:
    if isinstance(source, str | os.PathLike):
        require_local(source)
        return Given(Path(source).absolute(), None)
    data = source.read() if hasattr(source, "read") else source
    if not isinstance(data, bytes | bytearray | memoryview):
        fix = 'open it with "rb"' if hasattr(source, "read") else "pass one of those"
        raise SceneError(f"expected a path, bytes, a binary file or a mesh of trimesh, not {shown(source)}; {fix}")
    data, name = bytes(data), getattr(source, "name", None)
    path = Path(name if isinstance(name, str | os.PathLike) and str(name) else "<bytes>")
    check_size(path, len(data), limits.MODEL_BYTES)
    if isinstance(source, io.BufferedReader | io.FileIO) and path.is_file() and path.stat().st_size == len(data):
        return Given(path.absolute(), None)
    return Given((files.root or Path.cwd()) / path.name, data, files.root is not None)
