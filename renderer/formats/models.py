"""Opening a model file, whose kind is found from its content."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import Files, PathLike, short
from renderer.formats.model import Model
from renderer.formats.off import HEADER as OFF_HEADER
from renderer.formats.stl import is_binary_stl
from renderer.formats.text import plain_text
from renderer.scene import Object
from renderer.scene.node import kept_by
from renderer.scene.values import require_local

SCENE_SUFFIXES = (".json", ".jsonc")
MODEL_SUFFIXES = {".obj": "obj", ".gltf": "gltf", ".glb": "gltf", ".ply": "ply", ".stl": "stl", ".off": "off"}


def kind_of(data: bytes, path: Path) -> str | None:
    """ "scene", the name of a model format, or None. The extension decides only where the content cannot."""
    by_name = MODEL_SUFFIXES.get(path.suffix.lower(), "scene" if path.suffix.lower() in SCENE_SUFFIXES else None)
    if is_binary_stl(data):  # first, as its header may say anything
        return "stl"
    if data.startswith(b"glTF"):
        return "gltf"
    start = plain_text(data[:256]).lstrip().lower()
    if re.match(rb"ply\s", start):
        return "ply"
    if start.startswith(b"solid"):
        return "stl"
    head = plain_text(data[:65536]).lstrip()
    if head.startswith((b"{", b"//", b"/*")) and b"\0" not in head:
        text = plain_text(data) if by_name != "gltf" else b""
        is_gltf = re.search(rb'"asset"\s*:\s*\{', text) and re.search(rb'"(nodes|meshes)"\s*:\s*\[', text)
        return "gltf" if is_gltf or (by_name == "gltf" and not re.search(rb'"objects"\s*:', head)) else "scene"
    if OFF_HEADER.match(head):
        return "off"
    return "obj" if re.search(rb"^[ \t]*v[ \t]+[-+.\d]", head, re.MULTILINE) else by_name


def parse_model(data: bytes, path: Path, files: Files, kind: str | None) -> Model:
    if data.startswith(b"version https://git-lfs"):
        raise SceneError(f"{short(path)}: is a Git LFS pointer, and not the model itself; run `git lfs pull`")
    if kind is None or kind == "scene":
        raise SceneError(
            f"{short(path)}: not a kind of model that can be read; export it as glTF, OBJ, PLY, STL or OFF"
        )
    if not data:
        raise SceneError(f"{short(path)}: the file is empty; copy or export it again")
    read: Callable[[bytes, Path, Files], Model] = getattr(import_module(f"renderer.formats.{kind}"), f"read_{kind}")
    try:
        with np.errstate(all="ignore"):  # NaN in a file is reported by name once the mesh is put together
            model = files.parsed["model", path] = read(data, path, files)
    except MemoryError:
        raise SceneError(f"{short(path)}: too large for the memory that is free; simplify the model") from None
    return model


def open_model(path: Path, files: Files) -> Model:
    model: Model | None = files.parsed.get(("model", path))
    if model is None:
        data = files.read(path)
        model = parse_model(data, path, files, kind_of(data, path))
    return model


def model_in(holder: Object, files: Files) -> Model:
    """The model that an object names. It is read once, and again only if the object is given another."""
    assert holder.model is not None
    kept = kept_by(holder)
    if kept.get("file") != holder.model:
        kept.update(model=open_model(holder.model, files), file=holder.model)
    model: Model = kept["model"]
    return model


def load_model(path: PathLike, *, root: PathLike | None = None) -> Object:
    """A model file as a tree of objects, with its meshes and materials. No file outside `root` is read.

    A `material` given to the tree's root replaces all the file's, as it does on an object with a `model`.
    """
    require_local(path)
    tree = open_model(Path(path).absolute(), Files(root)).root
    kept_by(tree)["is_model"] = True
    return tree
