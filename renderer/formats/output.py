"""Writing files so that each appears whole or not at all."""

import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from renderer.errors import SceneError
from renderer.formats.files import PathLike


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    if not os.path.lexists(output):
        return
    for source in inputs:
        with suppress(OSError):
            if output.samefile(source):
                raise SceneError(f"{output}: is one of the inputs, and would be lost; choose another output")


def partial_name(path: Path, process: int) -> Path:
    """Where a process keeps a file until it is whole."""
    return path.with_name(f".{path.name[:200]}.{process}.partial")


@contextmanager
def writing(target: PathLike) -> Iterator[BinaryIO]:
    """A file that takes `target`'s place once the block has ended well."""
    path = Path(os.path.realpath(target))
    if os.path.lexists(path) and not path.is_file():
        raise SceneError(f"{target}: is a folder or device; name a file to write")
    main = threading.current_thread() is threading.main_thread()
    partial = partial_name(path, os.getpid() if main else threading.get_native_id())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise SceneError(f"{target}: cannot be written ({error.strerror or error}); choose another place") from None
    finally:
        with suppress(OSError):
            partial.unlink()
