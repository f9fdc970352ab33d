"""Opening a model file."""

from pathlib import Path

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import Files, PathLike, short
from renderer.formats.models.parts import Model
from renderer.formats.models.readers import READERS, Reader, reader_for
from renderer.scene import Object
from renderer.scene.attachments import NodeCache, Tag
from renderer.scene.values import require_local

IS_MODEL = Tag[bool]("is_model")  # on the root of a tree from `load_model`
_models = NodeCache[Model]()


def parse_model(data: bytes, path: Path, files: Files, reader: Reader | None) -> Model:
    if data.startswith(b"version https://git-lfs"):
        raise SceneError(f"{short(path)}: is a Git LFS pointer, and not the model itself; run `git lfs pull`")
    if reader is None:
        *names, last = sorted((each.name for each in READERS), key=str.lower)
        raise SceneError(
            f"{short(path)}: not a kind of model that can be read; export it as {', '.join(names)} or {last}"
        )
    if not data:
        raise SceneError(f"{short(path)}: the file is empty; copy or export it again")
    try:
        with np.errstate(all="ignore"):  # NaN in a file is reported by name once the mesh is put together
            model = files.parsed["model", path] = reader.read(data, path, files)
    except MemoryError:
        raise SceneError(f"{short(path)}: too large for the memory that is free; simplify the model") from None
    return model


def open_model(path: Path, files: Files) -> Model:
    model: Model | None = files.parsed.get(("model", path))
    if model is None:
        data = files.read(path)
        model = parse_model(data, path, files, reader_for(data, path))
    return model


def model_in(holder: Object, files: Files) -> Model:
    """The model that an object names. It is read once, and again only if the object is given another."""
    path = holder.model
    assert path is not None
    return _models.get(holder, path, lambda: open_model(path, files))


def load_model(path: PathLike, *, root: PathLike | None = None) -> Object:
    """A model file as a tree of objects, with its meshes and materials. No file outside `root` is read.

    A `material` given to the tree's root replaces all the file's, as it does on an object with a `model`.
    """
    require_local(path)
    tree = open_model(Path(path).absolute(), Files(root)).root
    IS_MODEL.set(tree, True)
    return tree


def give_model(holder: Object, model: Model) -> None:
    """In place of the one in its file."""
    _models.put(holder, holder.model, model)
