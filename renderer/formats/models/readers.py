"""The table of model formats, and how each is told from a file's content."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from renderer.formats.files import Files
from renderer.formats.models.off import HEADER as OFF_HEADER
from renderer.formats.models.parts import Model, Up
from renderer.formats.models.stl import is_binary_stl
from renderer.formats.text import plain_text


@dataclass(frozen=True)
class Reader:
    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[bytes, Path], object]
    function: str  # in this package. It is imported when first needed, so a run pays only for the formats it reads
    up: Up = None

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


def _zip_directory(data: bytes) -> bytes:
    end = data.rfind(b"PK\5\6")
    start = int.from_bytes(data[end + 16 : end + 20], "little")
    return data[start:] if start < len(data) else data[-65536:]  # Zip64 keeps the place elsewhere


def _is_3mf(data: bytes, path: Path) -> object:
    return data.startswith(b"PK") and (
        path.suffix.lower() == ".3mf" or re.search(rb"(?i)\0/?3D/[^/\0]*\.model", _zip_directory(data))
    )


def _is_usd(data: bytes, path: Path) -> object:
    if data.startswith(b"PK"):  # by the name of its first entry
        name = data[30 : 30 + int.from_bytes(data[26:28], "little")]
        return path.suffix.lower() != ".zip" and re.search(rb"(?i)\.usd[ac]?$", name)
    return data.startswith(b"PXR-USDC") or _head(data, 256).startswith(b"#usda")


def is_fbx(data: bytes, _path: Path) -> object:
    return data.startswith(b"Kaydara FBX Binary") or re.search(
        rb"^(; FBX \d|FBXHeaderExtension:)", _head(data, 2048), re.MULTILINE
    )


def is_collada(data: bytes, _path: Path) -> object:
    return (head := _head(data, 8192)).startswith(b"<") and b"COLLADA" in head


def is_3ds(data: bytes, path: Path) -> object:
    return data.startswith(b"MM") and (
        data[6:12] == b"\2\0\n\0\0\0" or data[6:8] == b"==" or path.suffix.lower() == ".3ds"
    )


def _is_step(data: bytes, _path: Path) -> object:
    return _head(data, 256).startswith(b"ISO-10303-21")


# They are tried in order. STL is first, as a binary one's header may say anything.
READERS = (
    Reader("STL", (".stl",), _is_stl, "stl:read_stl"),
    Reader("PLY", (".ply",), _is_ply, "ply.reader:read_ply"),
    Reader("3MF", (".3mf",), _is_3mf, "threemf.reader:read_3mf", up="stated"),
    Reader("USD", (".usd", ".usda", ".usdc", ".usdz"), _is_usd, "by_extras:read_usd", up="stated"),
    Reader("zip", (".zip",), lambda data, _: data.startswith((b"PK\3\4", b"PK\5\6")), "packed:read_zip"),
    Reader("gzip", (".gz",), lambda data, _: data.startswith(b"\x1f\x8b\x08"), "packed:read_gzip"),
    Reader("FBX", (".fbx",), is_fbx, "by_extras:read_fbx", up="stated"),
    Reader("COLLADA", (".dae",), is_collada, "by_extras:read_collada", up="stated"),
    Reader("3DS", (".3ds",), is_3ds, "by_extras:read_3ds", up="stated"),
    Reader("STEP", (".stp", ".step"), _is_step, "by_extras:read_step"),
    Reader("glTF", (".gltf", ".glb"), _is_gltf, "gltf.reader:read_gltf", up="usual"),
    Reader("OFF", (".off",), _is_off, "off:read_off"),
    Reader("OBJ", (".obj",), _is_obj, "obj.reader:read_obj"),
)
PACKINGS = "zip", "gzip"
MODEL_SUFFIXES = {suffix: reader for reader in READERS for suffix in reader.suffixes}


def reader_for(data: bytes, path: Path) -> Reader | None:
    """The extension decides only where the content cannot."""
    found = next((reader for reader in READERS if reader.recognises(data, path)), None)
    return found or (None if is_json(data) else MODEL_SUFFIXES.get(path.suffix.lower()))
