"""Opening a scene file, or a model file as a scene."""

import io
import os
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import Files, PathLike, check_size, short
from renderer.formats.images.reading import open_image, pixels_of
from renderer.formats.in_memory import given_as
from renderer.formats.json_text import JsonText
from renderer.formats.models.loading import ORIGIN, give_model, load_model, model_in, open_model, parse_model
from renderer.formats.models.readers import is_json, reader_for
from renderer.geometry.arrays import Array
from renderer.scene import Camera, Object, Scene, Texture, limits
from renderer.scene.attachments import Tag
from renderer.scene.from_trimesh import is_trimesh
from renderer.scene.keyframes import keyframe_problems
from renderer.scene.node import Node, keys_of, read_node, squash
from renderer.scene.problems import Problem
from renderer.scene.root import read_version
from renderer.scene.tree_limits import check_tree
from renderer.scene.values import Source, require_local

SCENE_SUFFIXES = (".json", ".jsonc")
FILES, FILE_NAME = Tag[Files]("files"), Tag[str]("name")  # on a scene


def load(path: Any, *, root: PathLike | None = None) -> Scene:
    """A scene file, or a model framed and lit by default. No file outside the folder `root` is read.

    `path` may be whatever `load_model` takes. Raises one `SceneError` that lists every problem.
    """
    return Scene(objects=[load_model(path)]) if is_trimesh(path) else open_scene(path, Files(root))


def open_scene(source: Any, files: Files) -> Scene:
    path, data, _ = given = given_as(source, files)
    if data is None:
        data = files.read(path, limits.SCENE_BYTES if path.suffix.lower() == ".json" else limits.MODEL_BYTES)
    reader = reader_for(data, path)
    held: list[object] = []  # keeps what has been read alive until the nodes have taken hold of it
    if reader is None and (path.suffix.lower() in SCENE_SUFFIXES or is_json(data)):
        check_size(path, len(data), limits.SCENE_BYTES)
        scene = _parse_scene(JsonText(data, short(path)), path.parent, files, held)
    else:
        model, holder = parse_model(data, path, given.files(files), reader), Object(model=path)
        give_model(holder, model)
        if given.data is not None:
            ORIGIN.set(holder, given)
        scene = Scene(objects=[holder], **model.scene_keys())
    FILES.set(scene, files)
    FILE_NAME.set(scene, short(path))
    for node in _nodes_in(scene):
        if isinstance(node, Texture) and node.file:
            pixels_of(node, files)
        elif isinstance(node, Object) and node.model:
            model_in(node, files)
    try:
        check_tree(scene.objects, lambda holder: model_in(holder, files).root)
    except SceneError as error:
        raise SceneError(f"{short(path)}: objects: {error}") from None
    return scene


def is_other_json(data: bytes) -> bool:
    """Valid JSON that was not meant as a scene, such as a data set's notes. A scene with mistakes in it is no such."""
    try:
        value = JsonText(data, "").value
    except SceneError:
        return False
    if not isinstance(value, dict):
        return True
    keys = {squash(key): part for key, part in value.items() if squash(key) not in ("version", "size", "$schema")}
    # Notes on a data set often have "objects" or a "camera" of their own kind.
    for key, kind in [("objects", Object), ("camera", Camera)]:
        if _is_foreign(keys.get(key), kind):
            keys[f"other {key}"] = keys.pop(key)
    return _is_foreign(keys, Scene) and not _has_drawable_objects(value)


def _is_foreign(value: Any, kind: type[Node]) -> bool:
    """Whether most of its keys, or of its first item's, are none of this class."""
    keys = value[0] if isinstance(value, list) and value else value
    known = set(map(squash, keys_of(kind)))
    return isinstance(keys, dict) and sum(squash(key) in known for key in keys) < len(keys) / 2


def _has_drawable_objects(keys: dict[str, Any]) -> bool:
    """Under whatever key, as it may be misspelt."""
    items = (item for value in keys.values() if isinstance(value, list) for item in value[:1])
    return any(isinstance(item, dict) and item.keys() & {"mesh", "model", "children"} for item in items)


def place_in_messages(scene: Scene) -> str:
    return f"{name}: " if (name := FILE_NAME.of(scene)) else ""


def files_of(scene: Scene) -> Files:
    """The reader of a scene's files, which remembers its root and what it has read."""
    if (files := FILES.of(scene)) is None:
        FILES.set(scene, files := Files())
    return files


def _parse_scene(text: JsonText, folder: Path, files: Files, held: list[object]) -> Scene:
    keys = {squash(key): value for key, value in text.value.items()} if isinstance(text.value, Mapping) else {}
    try:
        read_version(keys.get("version", 1))
    except SceneError as error:
        if "upgrade" in str(error):  # a later version's keys would only add noise
            text.raise_any([Problem(("version",), str(error))])

    if (count := _count_objects(keys.get("objects"))) > limits.OBJECTS:  # before a node is made for each
        raise SceneError(
            f"{text.name}: objects: {count:,} objects is over the limit of {limits.OBJECTS:,}; remove or merge some"
        )

    def find(name: str) -> Path:
        require_local(name, or_share=True)
        path = folder / name
        if not os.path.lexists(path):
            path = folder / name.replace("\\", "/")
        if not os.path.lexists(path) and not name.isascii():
            path = files.in_any_code_page(folder, name, whole=True) or path
        return path

    def open_file(kind: str, name: str) -> Path:
        path = find(name)
        held.append(open_model(path, files) if kind == "model" else open_image(path, files))
        return path

    materials, read_array = keys.get("materials"), cache(lambda name: open_array(find(name), files))
    try:
        scene = read_node(
            Scene, text.value, Source(materials if isinstance(materials, dict) else {}, open_file, read_array)
        )
    except SceneError as error:
        text.raise_any(list(error.args))
    text.raise_any(keyframe_problems(scene))
    return scene


def open_array(path: Path, files: Files) -> Array:
    data = files.read(path)
    try:
        array: Array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header raises errors of many kinds
        raise SceneError(f"{short(path)}: not a whole .npy file of numbers ({error}); save it again") from None
    return array


def _count_objects(objects: Any) -> int:
    if not isinstance(objects, list):
        return 0
    return len(objects) + sum(
        _count_objects(each["children"]) for each in objects if type(each) is dict and "children" in each
    )


def _nodes_in(value: Any) -> Iterator[Node]:
    if isinstance(value, Node):
        yield value
        value = value.__dict__
    for part in value.values() if isinstance(value, dict) else value:
        if type(part) in (dict, list) or isinstance(part, Node):
            yield from _nodes_in(part)
