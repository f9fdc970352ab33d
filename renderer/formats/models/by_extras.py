"""The formats that native libraries read. Each of those runs in a process of its own."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, short
from renderer.formats.in_memory import NoFolder
from renderer.formats.isolation import Library, isolated
from renderer.formats.models.gltf.reader import read_gltf
from renderer.formats.models.parts import IS_FILES_DEFAULT, Model
from renderer.formats.models.readers import is_3ds, is_collada, is_fbx
from renderer.formats.native import tessellate_step
from renderer.formats.text import CUT_OFF, plain_text
from renderer.scene import Material, Object
from renderer.scene.copying import distinct_objects
from renderer.scene.objects import with_descendants

_ASSIMP, _USD, _CASCADE = Library("assimp_py", "formats"), Library("pxr", "usd"), Library("cascadio", "step")
# The entities of STEP that lead to other files, by their long and their short names.
_EXTERNAL = re.compile(
    rb"(?i)(?<![\w'])(DOCUMENT_FILE|APPLIED_DOCUMENT_REFERENCE|APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT"
    rb"|PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS|DCMFL|APDCRF|AEIA|PDWAD)(?![\w'])"
)


def read_fbx(data: bytes, path: Path, files: Files) -> Model:
    _require(is_fbx(data, path), path, "FBX")
    return _read(_ASSIMP, "FBX", "assimp.reader:read_fbx", data, path, files)


def read_collada(data: bytes, path: Path, files: Files) -> Model:
    _require(is_collada(data, path), path, "COLLADA")
    if b"<!ENTITY" in plain_text(data):
        raise SceneError(f"{short(path)}: defines XML entities, which could swell without limit; export it again")
    return _read(_ASSIMP, "COLLADA", "assimp.reader:read_collada", data, path, files)


def read_3ds(data: bytes, path: Path, files: Files) -> Model:
    _require(is_3ds(data, path), path, "3DS")
    if int.from_bytes(data[2:6], "little") > len(data):
        raise SceneError(f"{short(path)}: it is shorter than its header says; {CUT_OFF}")
    return _read(_ASSIMP, "3DS", "assimp.reader:read_3ds", data, path, files)


def read_usd(data: bytes, path: Path, files: Files) -> Model:
    return _read(_USD, "USD", "usd.reader:read_usd", data, path, files)


def read_step(data: bytes, path: Path, _files: Files) -> Model:
    name, text = short(path), plain_text(data).lstrip()
    _require(text.startswith(b"ISO-10303-21"), path, "STEP")
    if b"END-ISO-10303-21" not in text:
        raise SceneError(f"{name}: it has no END-ISO-10303-21; {CUT_OFF}")
    code = re.sub(rb"(?s)'[^']*'|/\*.*?\*/", b"", text)
    if lost := set(re.findall(rb"#(\d+)", code)) - set(re.findall(rb"#(\d+)\s*=", code)) - {b"0"}:
        warn(f"{name}: #{min(map(int, lost))} is named and never defined, so faces may be missing; export it again")
    text, links = _EXTERNAL.subn(rb"UNREAD_\1", text)  # the library would open them, whatever the root
    if links:
        warn(f"{name}: parts that lie in other files are left out; export the assembly as one file")
    with _named(path):
        packed = isolated(_CASCADE, "STEP", tessellate_step, text)
    if b'"primitives"' not in packed:
        raise SceneError(f"{name}: holds no solids or surfaces that can be read; export it again")
    root = read_gltf(packed, path, NoFolder()).root
    for part in (part for part in with_descendants([root]) if isinstance(part.material, Material)):
        material = part.material  # it has a colour at most, and the rest is glTF's default of a rough metal
        part.material = (
            None if IS_FILES_DEFAULT.of(material) else Material(diffuse=material.diffuse, opacity=material.opacity)
        )
    return Model(root)


def _require(is_recognised: object, path: Path, kind: str) -> None:
    """Its extension alone does not do, as the library might then guess another format, and open what that names."""
    if not is_recognised:
        raise SceneError(f"{short(path)}: does not begin as {kind} does; copy or export it again")


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except SceneError as error:
        raise SceneError(
            *(each if short(path) in str(each) else f"{short(path)}: {each}" for each in error.args)
        ) from None


def _read(library: Library, kind: str, function: str, data: bytes, path: Path, files: Files) -> Model:
    with _named(path):
        root, wanted = isolated(library, kind, _in_the_worker, data, function, path, files)
    files.wanted |= wanted
    if not any(node.mesh for node in distinct_objects([root])):
        raise SceneError(f"{short(path)}: holds no faces, lines or points; export it again with its geometry")
    return Model(root)


def _in_the_worker(data: bytes, function: str, path: Path, files: Files) -> tuple[Object, set[Path]]:
    module, name = function.split(":")
    with np.errstate(all="ignore"):
        return getattr(import_module(f".{module}", __package__), name)(data, path, files), files.wanted
