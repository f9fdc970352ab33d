"""The part of space that a camera, or one of a light's shadow maps, takes in."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, length
from renderer.geometry.boxes import Boxes
from renderer.geometry.transforms import affine, projection


@dataclass(frozen=True, eq=False)
class Frustum:
    eye: Array
    rotation: Array  # rows: right, up, back
    window: Array  # two corners in the picture plane, which lies at distance 1 if in perspective
    perspective: bool
    near: float = 0.0
    far: float = np.inf
    shear: float = 0.0  # a camera's skew: the picture plane's x grows by this times its y

    @property
    def to_local(self) -> Array:
        """From directions in the world to the picture plane's axes, and back along the view."""
        return self._sheared(self.shear) @ self.rotation if self.shear else self.rotation

    @property
    def from_local(self) -> Array:
        return self.rotation.T @ self._sheared(-self.shear) if self.shear else self.rotation.T

    @staticmethod
    def _sheared(shear: float) -> Array:
        return np.array([[1, shear, 0], [0, 1, 0], [0, 0, 1]])

    @property
    def forward(self) -> Array:
        return np.asarray(-self.rotation[2])

    def to_clip(self, origin: Array | None = None) -> Array:
        """From world space, measured from `origin` (by default the eye), to clip space."""
        to_viewer = affine(self.to_local, 0.0 if origin is None else self.to_local @ (origin - self.eye))
        matrix: Array = projection(self.window, self.near, self.far, perspective=self.perspective) @ to_viewer
        return matrix

    def project(self, points: Array) -> tuple[Array, Array]:
        """Places in the picture plane, and depths."""
        local = (points - self.eye) @ self.to_local.T
        depths = -local[..., 2]
        return (local[..., :2] / np.maximum(depths, 1e-100)[..., None] if self.perspective else local[..., :2]), depths

    def unproject(self, places: Array, depths: Array) -> Array:
        across = places * depths[..., None] if self.perspective else places
        points: Array = self.eye + np.concatenate([across, -depths[..., None]], axis=-1) @ self.from_local.T
        return points

    def footprints(self, boxes: Boxes) -> Array:
        """The rectangle that each box covers in the picture plane, as (low or high, box, x or y)."""
        low, high = boxes.span(self.to_local * [[1], [1], [-1]], self.eye)
        if not self.perspective:
            return np.array([low[:, :2], high[:, :2]])
        places, _ = self.project(boxes.corners().swapaxes(0, 1))
        nearest, farthest = np.maximum(low[:, 2:], 1e-100), np.maximum(high[:, 2:], 1e-100)
        # A box that reaches behind the eye has no corners to go by.
        unbounded = [
            low[:, :2] / np.where(low[:, :2] < 0, nearest, farthest),
            high[:, :2] / np.where(high[:, :2] > 0, nearest, farthest),
        ]
        return np.where(low[:, 2:] > 0, [places.min(axis=0), places.max(axis=0)], unbounded)

    def touching(self, world: World, instances: Array) -> Array:
        """Those of the instances whose boxes reach inside."""
        (left, bottom), (right, top) = np.sort(self.window, axis=0)
        inward = np.array([[1.0, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1], [0, 0, 1]])
        least = np.array([left, -right, bottom, -top, self.near, -self.far])
        if self.perspective:
            inward[:4, 2], least[:4] = least[:4], 0
        _, farthest = world.boxes[instances].span(inward @ self.to_local, self.eye)
        return instances[(farthest >= least).all(axis=1)]

    def fitted_to(self, world: World, instances: Array) -> Self:
        """With near and far drawn in around these instances, which spends the depth buffer where it is needed."""
        if not len(instances):
            return replace(self, near=1.0, far=2.0)
        nearest, farthest = (side[:, 0] for side in world.boxes[instances].span(self.rotation[2:] * -1, self.eye))
        far = min(farthest.max(), self.far)
        if not self.perspective:
            near = max(nearest.min(), self.near)
            slack = 0.01 * (far - near + np.ptp(self.window, axis=0).max())
            return replace(self, near=max(near - slack, self.near), far=min(far + slack, self.far))
        around = np.flatnonzero(nearest < 0.01 * farthest)  # the eye may be among these, like one over a floor
        if len(around):
            slant = np.sqrt(1 + length(np.abs(self.window).max(axis=0)) ** 2)
            nearest[around] = np.maximum(nearest[around], world.clearances(instances[around], self.eye) / slant)
        near = max(0.9 * nearest.min(), self.near, 1e-9 * far, 1e-30)
        return replace(self, near=near, far=min(max(1.01 * far, 1.2 * near), self.far))
