"""From a scene to plain data, and to a scene file with its arrays and pictures beside it."""

import hashlib
import io
import itertools
import os
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np

from renderer.drawlist.animation.players import Player, clip_of
from renderer.drawlist.variants import material_in
from renderer.errors import SceneError, collect_warnings, warn
from renderer.formats.files import Files, PathLike, check_size, short
from renderer.formats.images.writing import save_array
from renderer.formats.in_memory import Given
from renderer.formats.json_text import JsonText
from renderer.formats.models.loading import ORIGIN, model_in, open_given
from renderer.formats.models.parts import VARIANT_NAMES
from renderer.formats.models.readers import reader_for
from renderer.formats.models.rig import RIG
from renderer.formats.output import writing
from renderer.formats.scene_file import SCENE_SUFFIXES, files_of
from renderer.formats.tidy_json import tidy_json
from renderer.scene import Light, Object, Scene, Texture, limits
from renderer.scene.copying import copied_objects
from renderer.scene.keys import without_none
from renderer.scene.node import Node, attached_to, given_keys, keys_of
from renderer.scene.notes import NOTE_NAMES, NOTES
from renderer.scene.objects import with_descendants
from renderer.scene.tree_limits import check_tree
from renderer.scene.values import Color, Triple

_MOST_NUMBERS_INLINE = 72


class Writer:
    """Arrays become lists, and paths stay absolute."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._files = scene, files_of(scene)

    def keys(self) -> dict[str, Any]:
        check_tree(self._scene.objects, lambda _holder: Object())  # for loops
        try:
            return self._node(self._scene)
        except RecursionError:
            raise SceneError("objects: are nested too deeply to be written; flatten them") from None

    def _node(self, node: Node) -> dict[str, Any]:
        keys: dict[str, Any] = {"type": node.type} if isinstance(node, Light) else {}
        values = (
            self._values_of(node) if isinstance(node, Object) else {key: getattr(node, key) for key in given_keys(node)}
        )
        for name, key in keys_of(node).items():
            if name in values:
                keys[name] = self._key(node, name, values[name])
            elif key.factory and name != "children":  # a default list or camera can be changed in place
                value = self._plain(getattr(node, name))
                keys |= {} if value == self._plain(key.factory()) else {name: value}
        notes = {name: note for name in NOTE_NAMES if (note := attached_to(node).get(name)) and "model" not in keys}
        if isinstance(node, Object) and node.model is not None and "model" not in keys:
            notes["is_model"] = True
        return keys | ({NOTES: self._plain(notes)} if notes else {})

    def _values_of(self, node: Object) -> dict[str, Any]:
        values = {
            key: getattr(node, key) for key in given_keys(node) | {"children"} if key != "children" or node.children
        }
        if (origin := ORIGIN.of(node)) and node.model == origin.path:
            if (kept := self._whole_model(origin)) is not None:
                return values | {"model": kept}
            if node.overrides:
                warn("a model's overrides are left out, as it is written part by part; name its file as a `model`")
            values["children"] = [
                _in_its_variant(self._without_clips(node, model_in(node, self._files).root), node.variant),
                *node.children,
            ]
            return {
                key: value for key, value in values.items() if key not in ("model", "animation", "variant", "overrides")
            }
        if origin and RIG.of(node) and self._is_as_read(node, origin) and (kept := self._whole_model(origin)):
            return {key: value for key, value in values.items() if key != "children"} | {"model": kept}
        if node.variant is not None and node.model is None and any(map(VARIANT_NAMES.of, with_descendants([node]))):
            return self._values_of(_in_its_variant(node, node.variant))
        if RIG.of(node):
            return self._values_of(self._without_clips(node, node))
        return values

    def _without_clips(self, holder: Object, tree: Object) -> Object:
        """A scene file cannot hold them, so the tree is written in its present pose."""
        if (rig := RIG.of(tree)) is None:
            return tree
        warn("a model's clips are left out, as it is written part by part; name its file as a `model` to keep them")
        (tree,) = copied_objects([tree], {}, ())
        if self._scene.time is not None:
            Player(holder, tree, rig).play(clip_of(holder, rig, "objects"), self._scene.time)
        RIG.remove(tree)
        del tree.animation
        return tree

    def _is_as_read(self, tree: Object, origin: Given) -> bool:
        """Whether naming its file would give the same. A scene's reflectance and tracks treat a `model` otherwise."""
        inner = {"children", *(node.name for node in with_descendants(tree.children))}
        if "reflectance" in given_keys(self._scene) or any(
            inner & set(key.split(".")) for key in self._scene.keyframes
        ):
            return False
        with collect_warnings(), suppress(SceneError):
            return open_given(origin, Files()).root.children == tree.children
        return False

    def _whole_model(self, origin: Given) -> Path | None:
        """A file that holds it."""
        return origin.path if origin.data is None else None

    def _key(self, _node: Node, _name: str, value: Any) -> Any:
        return self._plain(value)

    def _plain(self, value: Any) -> Any:
        if isinstance(value, Node):
            return self._node(value)
        if isinstance(value, Mapping):
            return {key: self._plain(part) for key, part in value.items()}
        if isinstance(value, list | tuple):
            return list(map(self._plain, value))
        if isinstance(value, np.ndarray):
            # Whole numbers up to 1 would be read as a picture from 0 to 1.
            return (value / 255 if value.dtype == np.uint8 and value.max(initial=0) <= 1 else value).tolist()
        return self._path(Path(value)) if isinstance(value, os.PathLike) else value

    def _path(self, path: Path) -> str:
        return str(path)


class _FileWriter(Writer):
    """What goes beside the file is named by its content, so it is shared, and never replaces anything else."""

    def __init__(self, scene: Scene, path: Path) -> None:
        super().__init__(scene)
        self._folder, self._beside = Path(os.path.realpath(path.parent)), f"{path.stem}-files"
        self.side_files: dict[Path, bytes] = {}

    def _keep(self, name: str, suffix: str, data: bytes) -> Path:
        path = self._folder / self._beside / f"{name}-{hashlib.sha256(data).hexdigest()[:12]}{suffix}"
        self.side_files[path] = data
        return path

    def _whole_model(self, origin: Given) -> Path | None:
        if origin.data is None:
            return origin.path
        with collect_warnings():
            open_given(origin, files := Files(origin.path.parent))
        if files.wanted:  # it would lose the files that it names
            return None
        reader = reader_for(origin.data, origin.path)
        assert reader is not None
        return self._keep("model", reader.suffixes[-1], origin.data)

    def _node(self, node: Node) -> Any:
        if not isinstance(node, Texture):
            return super()._node(node)
        if node.image is not None and node.image.dtype == np.uint8:
            save_array(node.image[..., 0] if node.image.shape[2] == 1 else node.image, file := io.BytesIO(), "PNG")
            (node := copy(node)).file = self._keep("picture", ".png", file.getvalue())
        keys = {key: value for key, value in super()._node(node).items() if value is not None}
        return keys["file"] if list(keys) == ["file"] else keys

    def _key(self, node: Node, name: str, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.size > _MOST_NUMBERS_INLINE:
            np.save(file := io.BytesIO(), value)
            return self._path(self._keep(name, ".npy", file.getvalue()))
        if isinstance(value, np.ndarray) and value.dtype == np.float32 and name != "positions":
            return value.astype(str).astype(float).tolist()  # the fewest digits that give the same again
        if (value is not None and without_none(keys_of(node)[name].annotation) == Color) or (
            name == "background" and isinstance(value, tuple)
        ):
            return _spelled_color(value)
        return self._plain(value)

    def _path(self, path: Path) -> str:
        path = Path(os.path.realpath(path.parent)) / path.name
        return Path(os.path.relpath(path, self._folder) if path.anchor == self._folder.anchor else path).as_posix()


def _in_its_variant(tree: Object, variant: str | None) -> Object:
    """A copy whose parts have those materials as their own."""
    (tree,) = copied_objects([tree], {}, ())
    for part in with_descendants([tree]):
        if part.material is not None:
            part.material = material_in(variant, part)
    del tree.variant
    return tree


def _spelled_color(color: Triple) -> Any:
    levels = [round(255 * part) for part in color]
    if len(set(color)) == 1 and round(color[0], 3) == color[0]:
        return color[0]
    is_hex = any(round(part, 3) != part for part in color) and tuple(level / 255 for level in levels) == color
    return "#" + bytes(levels).hex() if is_hex else list(color)


def save_scene(scene: Scene, target: PathLike) -> Path | None:
    """The result is the copy that was made of an earlier file, if any."""
    if (
        not isinstance(target, str | os.PathLike)
        or (path := Path(target).absolute()).suffix.lower() not in SCENE_SUFFIXES
    ):
        raise SceneError(f"{target}: a scene is saved to a path that ends in .json; give one")
    writer = _FileWriter(scene, path)
    text = tidy_json({"version": scene.version} | writer.keys()).encode(errors="backslashreplace")
    check_size(path, len(text), limits.SCENE_BYTES)
    JsonText(text, short(path))  # it refuses what could not be loaded again
    for side_file, data in writer.side_files.items():
        with writing(side_file) as file:
            file.write(data)
    backup = _back_up(path, text)
    with writing(path) as file:
        file.write(text)
    return backup


def _back_up(path: Path, new: bytes) -> Path | None:
    if not path.is_file() or (old := Files().read(path)) == new:
        return None
    names = (path.with_name(f"{path.name}{f'.{number}' * (number > 1)}.bak") for number in itertools.count(1))
    with writing(backup := next(name for name in names if not os.path.lexists(name))) as file:
        file.write(old)
    return backup
