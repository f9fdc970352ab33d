"""Oriented bounding boxes, many at a time."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from renderer.geometry.arrays import Array, length

_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))


@dataclass(frozen=True, eq=False)
class Boxes:
    centers: Array  # (n, 3)
    axes: Array  # (n, 3, 3): each row runs from the centre to the middle of a face

    @staticmethod
    def between(low: Array, high: Array) -> "Boxes":
        """Upright ones, from rows of opposite corners."""
        return Boxes((low + high) / 2, (high - low)[:, None] / 2 * np.eye(3))

    @staticmethod
    def joined(groups: list["Boxes"]) -> "Boxes":
        return Boxes(np.concatenate([each.centers for each in groups]), np.concatenate([each.axes for each in groups]))

    def placed(self, matrix: Array) -> "Boxes":
        linear = matrix[:3, :3].T
        return Boxes(self.centers @ linear + matrix[:3, 3], (self.axes.reshape(-1, 3) @ linear).reshape(-1, 3, 3))

    def __getitem__(self, chosen: Array | list[int]) -> "Boxes":
        return Boxes(self.centers[chosen], self.axes[chosen])

    @cached_property
    def half_sizes(self) -> Array:
        """Of the upright boxes around these."""
        sizes = np.abs(self.axes)
        result: Array = sizes[:, 0] + sizes[:, 1] + sizes[:, 2]
        return result

    @cached_property
    def radii(self) -> Array:
        return length(self.half_sizes)

    def bounds(self) -> Array:
        return np.array([(self.centers - self.half_sizes).min(axis=0), (self.centers + self.half_sizes).max(axis=0)])

    def corners(self) -> Array:
        result: Array = self.centers[:, None] + _CORNERS @ self.axes
        return result

    def span(self, directions: Array, origin: Array) -> tuple[Array, Array]:
        """The least and greatest distance from `origin` along each direction, as (boxes, directions)."""
        middle = (self.centers - origin) @ directions.T
        parts = np.abs(self.axes.reshape(-1, 3) @ directions.T)
        reach = parts[0::3] + parts[1::3] + parts[2::3]
        return middle - reach, middle + reach

    def distances(self, point: Array) -> Array:
        """No more than the distance from the point to each box."""
        return length(np.maximum(np.abs(self.centers - point) - self.half_sizes, 0))
