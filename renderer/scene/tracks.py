"""A value that changes with time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np

from renderer.errors import SceneError
from renderer.geometry import curves
from renderer.geometry.arrays import Array
from renderer.scene.array_like import as_array
from renderer.scene.keys import Reads
from renderer.scene.node import Node
from renderer.scene.problems import Problem, shown
from renderer.scene.values import is_list, read_color, read_number, word_from

Interpolation = Literal["linear", "step", "smooth"]


def _read_values(value: Any) -> tuple[Any, ...]:
    items = value.tolist() if isinstance(value := as_array(value, 1), np.ndarray) else value
    if not is_list(items) or not len(items):
        raise SceneError(f"expected a list in [ ], with one item for each key, not {shown(value)}")
    return tuple(item.tolist() if isinstance(item, np.ndarray | np.generic) else item for item in items)


def _read_times(value: Any) -> tuple[float, ...]:
    times = tuple(map(read_number, _read_values(value)))
    for number, (before, after) in enumerate(pairwise(times), 1):
        if after <= before:
            raise SceneError(Problem((number,), f"{after:g} comes after {before:g}; times must rise"))
    return times


def _numbers(value: Any) -> Array:
    if isinstance(value, bool | None):
        raise ValueError
    numbers = np.array(read_color(value) if isinstance(value, str) else value, float)
    if not np.isfinite(numbers).all():
        raise ValueError
    return numbers


class Track(Node):
    """The values that one key of the scene takes."""

    times: Annotated[
        tuple[float, ...], Reads(_read_times, {"type": "array", "items": {"type": "number"}, "minItems": 1})
    ]
    """In seconds, rising."""
    values: Annotated[tuple[Any, ...], Reads(_read_values, {"type": "array", "minItems": 1})]
    """A number, vector or colour for each time. Under `step`, anything that the key takes."""
    interpolation: Annotated[Interpolation, word_from(Interpolation)] = "linear"
    """`smooth` starts and ends at rest, and never overshoots."""

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if assigned is None:  # the other key may be about to follow; drawing checks again
            yield from track_conflicts(self)


def track_conflicts(track: Track) -> Iterator[Problem]:
    if len(track.values) != len(track.times):
        yield Problem(("values",), f"has {len(track.values)} values for {len(track.times)} times; give one for each")
    shape: tuple[int, ...] = ()
    for number, value in enumerate(track.values if track.interpolation != "step" else ()):
        try:
            own = _numbers(value).shape
        except (SceneError, ValueError, TypeError, OverflowError):
            fix = 'give a number, vector or colour, or use "interpolation": "step"'
            yield Problem(("values", number), f"{shown(value)} cannot be interpolated; {fix}")
            continue
        if own and shape and own != shape:
            yield Problem(("values", number), f"{shown(value)} is not as long as the values before it; make them alike")
        shape = shape or own


def value_at(track: Track, time: float) -> Any:
    times = np.array(track.times)
    if track.interpolation == "step":
        return track.values[curves.step_number(times, time)]
    values = np.array(np.broadcast_arrays(*map(_numbers, track.values)))
    curve = curves.linear if track.interpolation == "linear" else curves.smooth
    return curve(times, values, time).clip(values.min(axis=0), values.max(axis=0)).tolist()
