"""The environment, prefiltered for IBL, as rough surfaces see it (the split sum of Karis 2013)."""

from functools import cache

import numpy as np

from renderer.geometry.arrays import Array, unit
from renderer.scene.color import to_display, to_linear
from renderer.scene.pixels import Pixels

_ROWS = 64
ROUGHNESSES = np.linspace(0.25, 1, 7)  # as in lib/ibl.glsl; a diffuse layer follows these


def in_working_space(pixels: Pixels, *, linear: bool) -> Array:
    values = pixels.floats().copy()
    if pixels.radiance != linear:
        values[..., :3] = (to_linear if linear else to_display)(values[..., :3])
    return values


def prefiltered_layers(colors: Array) -> Array:
    """(layers, rows, columns, 3). A blur is the same all along a row, so each is a product of Fourier transforms."""
    spectrum = np.fft.rfft(resampled(resampled(colors, _ROWS, 0), 2 * _ROWS, 1).astype(np.float64), axis=1)
    # A blur is also even along the row, and that of the lower half mirrors that of the upper.
    polar, around = (np.arange(_ROWS) + 0.5) * np.pi / _ROWS, np.arange(_ROWS + 1) * np.pi / _ROWS
    sines, cosines, upper = np.sin(polar), np.cos(polar), slice(_ROWS // 2)
    between = np.outer(cosines[upper], cosines)[..., None] + np.outer(sines[upper], sines)[..., None] * np.cos(around)
    facing = np.maximum(between, 0) * sines[:, None]
    half_squared = (1 + between) / 2  # (N·H)², taking N = V = R
    transform = np.cos(np.outer(around, np.arange(_ROWS + 1))) * np.r_[1, [2] * (_ROWS - 1), 1][:, None]
    by_frequency, layers = np.ascontiguousarray(spectrum.transpose(1, 0, 2)).view(np.float64), []
    for alpha in [*ROUGHNESSES**2, 1.0]:
        weights = (facing / (half_squared * (alpha**2 - 1) + 1) ** 2) @ transform
        weights = (weights / weights[..., :1].sum(axis=1, keepdims=True)).transpose(2, 0, 1)
        blurred = np.concatenate([weights, weights[:, ::-1, ::-1]], axis=1) @ by_frequency
        layers.append(np.fft.irfft(np.ascontiguousarray(blurred).view(complex).transpose(1, 0, 2), axis=1))
    return np.maximum(layers, 0).astype(np.float32)


def resampled(values: Array, count: int, axis: int) -> Array:
    """Averaged down, or repeated up."""
    starts = np.arange(count) * values.shape[axis] // count
    taken = np.maximum(np.diff(starts, append=values.shape[axis]), 1)
    result: Array = np.add.reduceat(values, starts, axis=axis) / np.expand_dims(taken, (1 - axis, 2))
    return result


@cache
def studio() -> Pixels:
    """A grey room with three soft lamps. It comes with the default lights, so that metal has something to mirror."""
    polar, around = np.meshgrid(
        (np.arange(128) + 0.5) * np.pi / 128, (np.arange(256) - 127.5) * np.pi / 128, indexing="ij"
    )
    rays = np.stack([np.sin(polar) * np.sin(around), np.cos(polar), -np.sin(polar) * np.cos(around)], axis=-1)
    light = 0.13 + 0.09 * np.tanh(4 * rays[..., 1])
    for towards, strength in [((-0.3, 0.75, 0.6), 1.3), ((0.9, 0.3, 0.1), 0.7), ((-0.5, 0.35, -0.8), 0.7)]:
        light += strength / (1 + np.exp((0.93 - rays @ unit(np.array(towards))) * 90))
    return Pixels(np.repeat(light[..., None], 3, axis=2).astype(np.float32), "studio", radiance=True)


def from_above(colors: Array) -> Array:
    """The mean of the upper half, weighted as a floor sees it."""
    rows = resampled(colors.mean(axis=1, keepdims=True), 32, 0)[:16, 0]
    return np.asarray(np.average(rows, axis=0, weights=np.sin((np.arange(16) + 0.5) * np.pi / 16)))
