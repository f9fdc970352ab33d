"""Opening a model file."""

from pathlib import Path
from typing import Any

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import Files, PathLike, short
from renderer.formats.in_memory import Given, given_as
from renderer.formats.models.parts import Model
from renderer.formats.models.readers import PACKINGS, READERS, Reader, reader_for
from renderer.formats.models.rig import RIG
from renderer.scene import Object
from renderer.scene.attachments import NodeCache, Tag
from renderer.scene.from_trimesh import is_trimesh

IS_MODEL = Tag[bool]("is_model")  # on the root of a tree from `load_model`
ORIGIN = Tag[Given]("origin")  # on such a root that has clips, and on an object whose `model` came as bytes
_models = NodeCache[Model]()


def parse_model(data: bytes, path: Path, files: Files, reader: Reader | None) -> Model:
    model = files.parsed["model", path] = read_with(reader, data, path, files)
    return model


def read_with(reader: Reader | None, data: bytes, path: Path, files: Files) -> Model:
    if data.startswith(b"version https://git-lfs"):
        raise SceneError(f"{short(path)}: is a Git LFS pointer, and not the model itself; run `git lfs pull`")
    if reader is None:
        *names, last = sorted((each.name for each in READERS if each.name not in PACKINGS), key=str.lower)
        raise SceneError(
            f"{short(path)}: not a kind of model that can be read; export it as {', '.join(names)} or {last}"
        )
    if not data:
        raise SceneError(f"{short(path)}: the file is empty; copy or export it again")
    try:
        with np.errstate(all="ignore"):  # NaN in a file is reported by name once the mesh is put together
            model = reader.read(data, path, files)
    except MemoryError:
        raise SceneError(f"{short(path)}: too large for the memory that is free; simplify the model") from None
    model.up = model.up or reader.up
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
    origin = ORIGIN.of(holder)
    return _models.get(
        holder, path, lambda: open_given(origin if origin and origin.path == path else Given(path, None), files)
    )


def open_given(given: Given, files: Files) -> Model:
    if given.data is None:
        return open_model(given.path, files)
    return parse_model(given.data, given.path, given.files(files), reader_for(given.data, given.path))


def load_model(path: Any, *, root: PathLike | None = None) -> Object:
    """A model as a tree of objects, with its meshes and materials. No file outside `root` is read.

    `path` may also be bytes, a binary file, or trimesh's `Trimesh`, `PointCloud` or `Scene`. The files that bytes name
    are looked for in `root`. A `material` given to the tree's root replaces all the model's.
    """
    if is_trimesh(path):
        from renderer.formats.models.from_trimesh import tree_from_trimesh

        tree = tree_from_trimesh(path)
    else:
        given = given_as(path, files := Files(root))
        if RIG.of(tree := open_given(given, files).root):
            ORIGIN.set(tree, given)
    IS_MODEL.set(tree, True)
    return tree


def give_model(holder: Object, model: Model) -> None:
    """In place of the one in its file."""
    _models.put(holder, holder.model, model)
