"""The table of model formats, and how each is told from a file's content."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from renderer.formats.files import Files
from renderer.formats.models.off import HEADER as OFF_HEADER
from renderer.formats.models.parts import Model
from renderer.formats.models.stl import is_binary_stl
from renderer.formats.text import plain_text


@dataclass(frozen=True)
class Reader:
    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[bytes, Path], object]
    function: str  # in this package. It is imported when first needed, so a run pays only for the formats it reads
    is_upright: bool = False  # the format itself says which way is up

    def read(self, data: bytes, path: Path, files: Files) -> Model:
        module, function = self.function.split(":")
        model: Model = getattr(import_module(f".{module}", __package__), function)(data, path, files)
        return model


def _head(data: bytes, size: int = 65536) -> bytes:
    return plain_text(data[:size]).lstrip()


def is_json(data: bytes) -> bool:
    return (head := _head(data)).startswith((b"{", b"//", b"/*")) and b"\0" not in head


def _is_stl(data: bytes, _path: Path) -> bool:
    return is_binary_stl(data) or _head(data, 256).lower().startswith(b"solid")


def _is_ply(data: bytes, _path: Path) -> object:
    return re.match(rb"ply\s", _head(data, 256).lower())


def _is_gltf(data: bytes, path: Path) -> object:
    if not is_json(data):
        return data.startswith(b"glTF")
    if path.suffix.lower() in (".gltf", ".glb"):
        return not re.search(rb'"objects"\s*:', _head(data))
    text = plain_text(data)
    return re.search(rb'"(asset|bufferViews)"\s*:\s*\{', text) and re.search(rb'"(nodes|meshes)"\s*:\s*[\[{]', text)


def _is_off(data: bytes, _path: Path) -> object:
    return OFF_HEADER.match(_head(data))


def _is_obj(data: bytes, _path: Path) -> object:
    return not is_json(data) and re.search(rb"^[ \t]*v[ \t]+[-+.\d]", _head(data), re.MULTILINE)


# They are tried in order. STL is first, as a binary one's header may say anything.
READERS = (
    Reader("STL", (".stl",), _is_stl, "stl:read_stl"),
    Reader("PLY", (".ply",), _is_ply, "ply.reader:read_ply"),
    Reader("glTF", (".gltf", ".glb"), _is_gltf, "gltf.reader:read_gltf", is_upright=True),
    Reader("OFF", (".off",), _is_off, "off:read_off"),
    Reader("OBJ", (".obj",), _is_obj, "obj.reader:read_obj"),
)
MODEL_SUFFIXES = {suffix: reader for reader in READERS for suffix in reader.suffixes}


def reader_for(data: bytes, path: Path) -> Reader | None:
    """The extension decides only where the content cannot."""
    found = next((reader for reader in READERS if reader.recognises(data, path)), None)
    return found or (None if is_json(data) else MODEL_SUFFIXES.get(path.suffix.lower()))


def is_upright(path: Path) -> bool:
    return (reader := MODEL_SUFFIXES.get(path.suffix.lower())) is not None and reader.is_upright
