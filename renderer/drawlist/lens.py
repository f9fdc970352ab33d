"""A lens that distorts, by OpenCV's model (Brown 1966). `shaders/lib/lens.glsl` has the same."""

from dataclasses import dataclass

import numpy as np

from renderer.geometry.arrays import Array, length

_WIDEST = 12.0  # the tangent of 85 degrees
_GRID, _NEWTON_STEPS = 33, 16


@dataclass(frozen=True, eq=False)
class Lens:
    """It takes places in a pinhole's picture plane to those in the distorted one. In both, y runs up."""

    coefficients: tuple[float, ...]
    shear: float
    window: Array  # the picture's top-left and bottom-right corners, in the distorted plane

    @property
    def reach(self) -> float:
        """The radius at which the polynomial turns back. No ray beyond it enters the picture."""
        k1, k2, _, _, k3 = self.coefficients
        roots = np.roots([7 * k3, 5 * k2, 3 * k1, 1])
        return float(np.sqrt(roots.real[(roots.imag == 0) & (roots.real > 0)].min(initial=_WIDEST**2)))

    def distorted(self, places: Array) -> Array:
        (k1, k2, p1, p2, k3), x, y = self.coefficients, places[..., 0], -places[..., 1]
        r2 = x * x + y * y
        radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3))
        across = x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)
        down = y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y)
        return np.stack([across - self.shear * down, -down], axis=-1)

    def jacobians(self, places: Array) -> Array:
        steps = (self.distorted(places + step) - self.distorted(places - step) for step in 1e-5 * np.eye(2))
        return np.asarray(np.stack(list(steps), axis=-1) / 2e-5)

    def undistorted(self, targets: Array) -> Array:
        """By Newton's method. A target that no ray reaches gets a place near the rim."""
        places, reach = np.zeros_like(targets), 0.999 * self.reach
        for _ in range(_NEWTON_STEPS):
            (a, b), (c, d) = self.jacobians(places).transpose(1, 2, 0)
            x, y = (targets - self.distorted(places)).T
            steps = np.stack([d * x - b * y, a * y - c * x], axis=1) / np.maximum(a * d - b * c, 1e-3)[:, None]
            radii, places = length(places), places + steps
            places *= np.minimum((radii + reach) / 2 / np.maximum(length(places), 1e-30), 1)[:, None]
        return places

    def grid(self, corners: Array) -> tuple[Array, Array]:
        """Places all over a rectangle of the distorted plane, and where they come from."""
        targets = np.stack(np.meshgrid(*np.linspace(corners[0], corners[1], _GRID).T), axis=-1).reshape(-1, 2)
        return targets, self.undistorted(targets)

    @property
    def fills_the_picture(self) -> bool:
        targets, places = self.grid(self.window)
        return bool(np.abs(self.distorted(places) - targets).max() < 1e-4)


def window_around(places: Array, slack: Array | float) -> Array:
    """With a little more, for what bulges between them."""
    low, high = places.min(axis=0), places.max(axis=0)
    (left, bottom), (right, top) = low - 0.004 * (high - low) - slack, high + 0.004 * (high - low) + slack
    return np.array([[left, top], [right, bottom]])
