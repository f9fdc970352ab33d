"""Hands a model's layers to the library. Left to itself, it would open any file that they name, whatever the root.

So each is read through `Files` and copied to a folder, and every path in it is replaced before the stage is composed.
"""

import os
from pathlib import Path
from typing import Any

from pxr import Sdf, UsdUtils

from renderer.errors import SceneError, warn
from renderer.formats.archives import Archive
from renderer.formats.files import Files, short
from renderer.formats.isolation import allow_for
from renderer.formats.text import CUT_OFF, plain_text
from renderer.scene import limits

_SUFFIXES = ".usd", ".usda", ".usdc", ".usdz"
_MOST_LAYERS = 10_000


class Layers:
    def __init__(self, folder: Path) -> None:
        self._folder, self._copies, self._held = folder, dict[Path, str](), list[Any]()
        self.pictures: dict[str, tuple[str, Path, Files]] = {}  # by what stands for each: its name, and where to look

    def add(self, data: bytes, path: Path, files: Files) -> str:
        """The result is the path of its copy."""
        if data.startswith(b"PK"):  # a USDZ begins with its root layer
            archive = Archive(data, path)
            if not (layers := [each for each in archive.entries if each.suffix.lower() in _SUFFIXES[:3]]):
                raise SceneError(f"{short(path)}: holds no USD layer; export it again")
            self._copies[path] = self.add(archive.read(layers[0]), layers[0], archive)
            return self._copies[path]
        limits.require_at_most(len(self._held) + 1, _MOST_LAYERS, "layers", "flatten the model")
        allow_for(len(data))
        is_binary = data.startswith(b"PXR-USDC")
        copy = self._folder / f"{len(self._held)}.usd{'c' if is_binary else 'a'}"
        copy.write_bytes(data if is_binary else plain_text(data).lstrip())
        self._copies[path] = str(copy)
        try:
            self._held.append(layer := Sdf.Layer.FindOrOpen(str(copy)))
        except RuntimeError as error:
            reason = " ".join(str(error).rpartition(" : ")[2].replace(str(copy), path.name).split())[:200]
            raise SceneError(f"{short(path)}: not valid USD ({reason}), or {CUT_OFF}") from None
        if not layer:
            raise SceneError(f"{short(path)}: not valid USD, or {CUT_OFF}")
        _drop_clips(layer, path)
        UsdUtils.ModifyAssetPaths(layer, lambda name: self._replaced(name, path, files))
        return str(copy)

    def _replaced(self, name: str, holder: Path, files: Files) -> str:
        if not name or name in self.pictures or name in self._copies.values():
            return name
        if name.lower().endswith((".abc", ".mtlx")):
            warn(f"{short(holder)}: {name} is left out, as Alembic and MaterialX are not read; flatten the model")
            return ""
        if not name.lower().endswith(_SUFFIXES):
            self.pictures[stand_in := f"{len(self.pictures)}.picture"] = name, holder.parent, files
            return stand_in
        try:
            path = Path(os.path.normpath(files.find(name, holder.parent)))
            return self._copies.get(path) or self.add(files.read(path), path, files)
        except SceneError as error:
            warn(f"{short(holder)}: a layer is left out: {error}")
            return ""


def _drop_clips(layer: Any, path: Path) -> None:
    """Value clips can name their files by a pattern, which is no path to be replaced."""

    def visit(place: Any) -> None:
        if (
            (place.IsPrimPath() or place.IsPrimVariantSelectionPath())
            and (prim := layer.GetPrimAtPath(place))
            and prim.HasInfo("clips")
        ):
            prim.ClearInfo("clips")
            warn(f"{short(path)}: value clips are left out; flatten the model")

    layer.Traverse("/", visit)
