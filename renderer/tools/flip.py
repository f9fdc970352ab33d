"""The difference that an eye sees when flipping between two pictures: FLIP (Andersson et al. 2020), for LDR colours."""

import numpy as np

from renderer.geometry.arrays import Array, length
from renderer.scene.color import to_linear

_PIXELS_A_DEGREE = 0.7 * 3840 / 0.7 * np.pi / 180  # the paper's viewer: 0.7 m from a 4K monitor that is as wide
REACH = 10  # pixels; of the widest filter
_TO_XYZ = np.array(
    [[0.4124564, 0.3575761, 0.1804375], [0.2126729, 0.7151522, 0.0721750], [0.0193339, 0.1191920, 0.9503041]]
)
_TO_XYZ /= _TO_XYZ.sum(axis=1, keepdims=True)  # relative to white
_TO_OPPONENT = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]])  # from XYZ; L*a*b* takes it after a cube root
# The eye's contrast sensitivity in each opponent channel, as a sum of Gaussians (a, b).
_SENSITIVITY: list[list[tuple[float, float]]] = [[(1, 0.0047)], [(1, 0.0053)], [(34.1, 0.04), (13.5, 0.025)]]
_FEATURE_WIDTH = 0.082  # degrees


def flip_errors(expected: Array, actual: Array) -> Array:
    """From 0 to 1 at each pixel, for sRGB colours from 0 to 1."""
    first, second = (
        to_linear(each).astype(np.float32) @ (_TO_OPPONENT @ _TO_XYZ).T.astype(np.float32)
        for each in (expected, actual)
    )
    features = np.abs(_features(first[..., 0] / 116) - _features(second[..., 0] / 116)).max(axis=0)
    errors: Array = _color_errors(_as_seen(first), _as_seen(second)) ** (1 - np.sqrt(features / np.sqrt(2)))
    return errors.astype(np.float32)


def _convolved(values: Array, down: Array, across: Array) -> Array:
    for axis, kernel in enumerate((down, across)):
        padded = np.pad(values, [(len(kernel) // 2,) * 2 if each == axis else (0, 0) for each in (0, 1)], "edge")
        values = np.zeros_like(values)
        for start, weight in enumerate(kernel.tolist()):
            values += weight * (
                padded[:, start : start + values.shape[1]] if axis else padded[start : start + len(values)]
            )
    return values


def _as_seen(opponent: Array) -> Array:
    """Linear RGB, blurred as the eye blurs each channel."""
    degrees, channels = np.arange(-REACH, REACH + 1) / _PIXELS_A_DEGREE, []
    for channel, terms in zip(np.moveaxis(opponent, 2, 0), _SENSITIVITY, strict=True):
        kernels = [np.sqrt(a * np.sqrt(np.pi / b)) * np.exp(-((np.pi * degrees) ** 2) / b) for a, b in terms]
        total = float(sum(kernel.sum() ** 2 for kernel in kernels))
        channels.append(sum(_convolved(channel, kernel, kernel) for kernel in kernels) / total)
    return np.asarray((np.stack(channels, axis=-1) @ np.linalg.inv(_TO_OPPONENT @ _TO_XYZ).T).clip(0, 1))


def _distances(first: Array, second: Array) -> Array:
    """HyAB distances in L*a*b*, whose colours fade in the dark (the Hunt effect), to the power 0.7."""

    def lab(rgb: Array) -> Array:
        xyz, knee = rgb @ _TO_XYZ.T, 6 / 29
        result: Array = np.where(xyz > knee**3, np.cbrt(xyz), xyz / (3 * knee**2) + 4 / 29) @ _TO_OPPONENT.T - [
            16,
            0,
            0,
        ]
        result[..., 1:] *= result[..., :1] / 100
        return result

    difference = lab(first) - lab(second)
    return np.asarray((np.abs(difference[..., 0]) + length(difference[..., 1:])) ** 0.7)


def _color_errors(first: Array, second: Array) -> Array:
    """The largest is that between green and blue. Large errors are pressed into the last twentieth of the range."""
    largest = _distances(np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))
    return np.asarray(np.interp(_distances(first, second) / largest, [0, 0.4, 1], [0, 0.95, 1]))


def _features(luminance: Array) -> Array:
    """How strong an edge, and how strong a point, each pixel is: by the first and second derivatives of a Gaussian."""
    sigma = _FEATURE_WIDTH * _PIXELS_A_DEGREE / 2
    x = np.arange(-np.ceil(3 * sigma), np.ceil(3 * sigma) + 1)
    bell, strengths = np.exp(-(x**2) / (2 * sigma**2)), []
    for slope in (x * bell, (x**2 / sigma**2 - 1) * bell):
        kernel = slope / np.where(slope > 0, slope[slope > 0].sum(), -slope[slope < 0].sum())
        smooth = bell / bell.sum()
        strengths.append(np.hypot(_convolved(luminance, smooth, kernel), _convolved(luminance, kernel, smooth)))
    return np.array(strengths)
