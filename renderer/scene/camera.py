"""Where the picture is taken from."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np

from renderer.errors import SceneError
from renderer.scene.array_like import as_array
from renderer.scene.keys import Reads
from renderer.scene.node import Node, keys_of
from renderer.scene.problems import Problem
from renderer.scene.values import (
    Direction,
    Number,
    Positive,
    Vector,
    between,
    is_list,
    list_schema,
    matrix_of,
    read_numbers,
    several,
    word_from,
)

Projection = Literal["perspective", "orthographic"]
Framing = Literal["all-round", "tight"]

# Each key on the left settles what those on the right would, so they cannot be given together.
_REPLACES = {
    "extrinsics": ("position", "target", "up", "azimuth", "elevation"),
    "intrinsics": ("fov", "height", "aspect"),
}


def _read_intrinsics(value: Any) -> tuple[Any, ...]:
    """Four numbers, or with skew the rows of K."""
    rows = as_array(value, 2)
    if not (is_list(rows) and len(rows) == 3 and all(map(is_list, rows))):
        return read_numbers(value, 4)
    (fx, skew, cx), (zero, fy, cy), last = (read_numbers(row, 3) for row in rows)
    if not np.allclose([zero, *last], [0, 0, 0, 1], atol=1e-6):
        raise SceneError("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]; scale it so, or transpose it")
    return intrinsics_from(fx, fy, cx, cy, skew if abs(skew) > 1e-6 else 0)


def _read_distortion(value: Any) -> tuple[float, ...]:
    numbers = value[0] if isinstance(value, list | tuple) and len(value) == 1 else value  # OpenCV gives a row
    if is_list(numbers := as_array(numbers, 1)) and len(numbers) > 5:
        if any(read_numbers(numbers, len(numbers))[5:]):
            raise SceneError("only [k1, k2, p1, p2, k3] are known; calibrate without the rational and thin prism terms")
        numbers = numbers[:5]
    return (*read_numbers(numbers, 4, 5), 0.0)[:5]


def intrinsics_from(fx: float, fy: float, cx: float, cy: float, skew: float) -> tuple[Any, ...]:
    return ((fx, skew, cx), (0.0, fy, cy), (0.0, 0.0, 1.0)) if skew else (fx, fy, cx, cy)


def parts_of(intrinsics: tuple[Any, ...]) -> tuple[float, ...]:
    """fx, fy, cx, cy and the skew."""
    if len(intrinsics) == 4:
        return *intrinsics, 0.0
    (fx, skew, cx), (_, fy, cy), _ = intrinsics
    return fx, fy, cx, cy, skew


_INTRINSICS_SCHEMA = {"anyOf": [several(4).schema, list_schema(list_schema({"type": "number"}, 3), 3)]}


class Camera(Node):
    """A viewpoint. Whatever is left out is chosen so that the scene fills the picture."""

    position: Vector | None = None
    """Where the eye is. By default it stands back until the scene fits."""
    target: Vector | None = None
    """The point looked at. By default, the centre of the scene."""
    up: Direction = (0.0, 1.0, 0.0)
    """The direction that is up in the picture."""
    azimuth: Number = 30.0
    """Used when there is no `position`: 0 looks from +Z, 90 from +X."""
    elevation: Annotated[float, between(-90, 90)] = 20.0
    """Used when there is no `position`: the angle above the horizon."""
    fov: Annotated[float, between(0, 180, ends="()")] = 40.0
    """The vertical field of view."""
    projection: Annotated[Projection, word_from(Projection)] = "perspective"
    """An orthographic camera has parallel rays."""
    height: Positive | None = None
    """The units from the bottom to the top of an orthographic picture. By default the scene fits."""
    aspect: Positive | None = None
    """The view's width over its height. A narrower picture takes in more than `fov` or `height`, so that all fits."""
    intrinsics: Annotated[tuple[Any, ...], Reads(_read_intrinsics, _INTRINSICS_SCHEMA)] | None = None
    """`[fx, fy, cx, cy]` in pixels, or the 3x3 K, which may have skew. As in OpenCV, the top-left pixel is centred
    on (0, 0)."""
    extrinsics: Annotated[tuple[tuple[float, ...], ...], matrix_of(3, 4)] | None = None
    """OpenCV's world-to-camera matrix, 3x4 or 4x4: x right, y down, z forward."""
    distortion: Annotated[tuple[float, ...], Reads(_read_distortion, several(4, 5).schema)] | None = None
    """OpenCV's `[k1, k2, p1, p2, k3]`. It bends the colour and the data outputs alike, and never the `backdrop`."""
    framing: Annotated[Framing, word_from(Framing)] = "all-round"
    """`all-round` fits the scene from every azimuth, so a turntable holds still. `tight` fits this one view."""
    margin: Annotated[float, between(0, 0.5, ends="[)")] = 0.05
    """The share of the picture's side that framing leaves free, at each edge where the fit is tightest."""
    near: Positive | None = None
    """Nothing nearer than this is drawn. By default nothing is cut off."""
    far: Positive | None = None
    """Nothing farther than this is drawn. By default nothing is cut off."""

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if self.position is not None and self.position == self.target:
            yield Problem(("target",), 'is the same point as "position"; move one of them')
        if self.near is not None and self.far is not None and self.near >= self.far:
            yield Problem(("far",), f'must be beyond "near", which is {self.near:g}')
        if self.intrinsics is not None and min(parts_of(self.intrinsics)[:2]) <= 0:
            yield Problem(("intrinsics",), "the focal lengths must be above 0; the order is [fx, fy, cx, cy]")
        if self.intrinsics is not None and self.projection == "orthographic":
            yield Problem(("intrinsics",), 'describe a perspective camera; remove them, or "projection"')
        if self.distortion is not None and self.projection == "orthographic":
            yield Problem(("distortion",), 'is that of a perspective camera; remove it, or "projection"')
        if self.extrinsics is not None:
            rotation = np.array(self.extrinsics)[:3, :3]
            if np.abs(rotation @ rotation.T - np.eye(3)).max() > 1e-2 or np.linalg.det(rotation) < 0:
                yield Problem(("extrinsics",), "the first three columns must be a rotation, without scale or mirror")
        for key, replaced in _REPLACES.items():
            if getattr(self, key) is None:
                continue
            for other in replaced:
                if assigned == key:
                    self._reset(other)
                elif getattr(self, other) != keys_of(Camera)[other].default:
                    yield Problem((other,), f'has no effect beside "{key}"; remove one of the two')
