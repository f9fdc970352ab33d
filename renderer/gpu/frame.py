"""A finished picture, and the data that was asked for with it."""

import io
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from renderer.drawlist.view import View, camera_of
from renderer.errors import SceneError
from renderer.formats.images.writing import RADIANCE_FORMATS, Target, format_for, save_array
from renderer.formats.output import refuse_to_replace
from renderer.geometry.arrays import Array
from renderer.scene import Camera
from renderer.scene.values import read_word

if TYPE_CHECKING:
    from PIL.Image import Image

ARRAYS = ("color", "depth", "normal", "object_id", "face_id", "radiance", "albedo")
OUTPUTS = (*ARRAYS, "camera")


def read_outputs(outputs: Iterable[str]) -> list[str]:
    names = {read_word(name, OUTPUTS) for name in (outputs.split(",") if isinstance(outputs, str) else outputs)}
    if not names:
        raise SceneError(f"name at least one of: {', '.join(OUTPUTS)}")
    return [name for name in OUTPUTS if name in names]


def read_data_outputs(outputs: Iterable[str]) -> tuple[str, ...]:
    """Those beside the colour."""
    return tuple(name for name in read_outputs(outputs) if name != "color")


@dataclass(eq=False)
class Frame:
    """Arrays with the top row first. Those that were not asked for are None."""

    color: Array | None = None
    """(H, W, 4) uint8, with straight alpha."""
    depth: Array | None = None
    """(H, W) float32: the distance along the view axis; 0 where nothing is."""
    normal: Array | None = None
    """(H, W, 3) float32: the shading normal in world space; 0 where nothing is."""
    object_id: Array | None = None
    """(H, W) int32: the object's place in a depth-first walk of the scene's `objects`; -1 where nothing is."""
    face_id: Array | None = None
    """(H, W) int32: the triangle's place in its mesh as it was given; -1 where nothing is."""
    radiance: Array | None = None
    """(H, W, 3) float32: the light before exposure, tone mapping and clamping, in the scene's colour space."""
    albedo: Array | None = None
    """(H, W, 3) float32: T · kd, in the scene's colour space; 0 where nothing is."""
    _inputs: frozenset[Path] = field(default=frozenset(), kw_only=True)
    _is_linear: bool = field(default=False, kw_only=True)
    _taken_with: tuple[View, Camera] | None = field(default=None, kw_only=True)

    @cached_property
    def camera(self) -> Camera | None:
        """The one that was used, with nothing left to be chosen. None for a sheet, or a frame made by hand."""
        return self._taken_with and camera_of(*self._taken_with)

    @property
    def image(self) -> "Image":
        """`color` as a Pillow image."""
        from PIL import Image

        return Image.fromarray(self._picture())

    def _picture(self) -> Array:
        if self.color is None:
            raise SceneError('this frame has no picture; add "color" to its outputs')
        return self.color

    def save(self, path: Target | None = None, format: str | None = None, *, file: Target | None = None) -> None:
        """Write the picture to a binary file, or to a path, where it appears whole or not at all.

        The format is by default that of the extension, or else PNG. EXR and HDR hold the radiance. `file` is another
        name for `path`.
        """
        target = path if file is None else file
        if target is None:
            raise TypeError("save() needs a path or a binary file")
        if isinstance(target, str | os.PathLike):
            refuse_to_replace(Path(target), self._inputs)
        kind = format_for(target, format)
        save_array(self._light(kind) if kind in RADIANCE_FORMATS else self._picture(), target, kind)

    def _light(self, kind: str) -> Array:
        if self.radiance is None:
            raise SceneError(f'{kind} holds the radiance, and this frame has none; add "radiance" to its outputs')
        if self.color is None or self.color[..., 3].min() == 255:
            return self.radiance
        return np.dstack([self.radiance, self.color[..., 3] / np.float32(255)])

    def __repr__(self) -> str:
        arrays = (f"{name} {array.shape}" for name in ARRAYS if (array := getattr(self, name)) is not None)
        return f"<Frame {', '.join(arrays)}>"

    def _repr_png_(self) -> bytes | None:
        if self.color is None:
            return None
        self.image.save(file := io.BytesIO(), "PNG")
        return file.getvalue()
