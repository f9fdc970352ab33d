"""How much of a uniform environment a highlight reflects: F0 times one number, plus another.

The tables are (roughness, N·V, 2). Each is integrated over facets that are picked by the model's own distribution.
"""

from functools import cache

import numpy as np

from renderer.geometry.arrays import Array

_STEPS, _COUNT = np.linspace(0, 1, 32), 256
_ALPHA, _NOV = np.maximum(_STEPS, 0.03)[:, None, None] ** 2, np.maximum(_STEPS, 0.02)[None, :, None]
_SHARES = (np.arange(_COUNT) + 0.5) / _COUNT


@cache
def ggx_table() -> Array:
    NoH = np.sqrt((1 - _SHARES) / (1 + (_ALPHA**2 - 1) * _SHARES))
    VoH, NoL = _mirrored(NoH)
    lit, seen = (2 * cosine / (cosine + np.sqrt(_ALPHA**2 + (1 - _ALPHA**2) * cosine**2)) for cosine in (NoL, _NOV))
    return _table(lit * seen, NoH, VoH)


@cache
def cook_torrance_table() -> Array:
    NoH = 1 / np.sqrt(1 - _ALPHA**2 * np.log(1 - _SHARES))
    VoH, NoL = _mirrored(NoH)
    return _table(np.minimum(2 * NoH * np.minimum(NoL, _NOV) / np.maximum(VoH, 1e-6), 1), NoH, VoH)


def _mirrored(NoH: Array) -> tuple[Array, Array]:
    around = np.arange(_COUNT) * np.pi * (3 - 5**0.5)
    VoH = np.sqrt((1 - _NOV**2) * (1 - NoH**2)) * np.cos(around) + _NOV * NoH
    return VoH, np.maximum(2 * VoH * NoH - _NOV, 0)


def _table(G: Array, NoH: Array, VoH: Array) -> Array:
    weight, fresnel = G * VoH / (NoH * _NOV), (1 - VoH.clip(0, 1)) ** 5
    table = np.stack([(weight * (1 - fresnel)).mean(axis=2), (weight * fresnel).mean(axis=2)], axis=-1)
    result: Array = (table / np.maximum(table.sum(axis=-1, keepdims=True), 1)).astype(np.float32)
    return result


@cache
def sheen_table() -> Array:
    """(roughness, root of N·V, 1), as `reflectance/sheen.glsl` has it. It is integrated over the light's directions."""
    alpha, NoV = np.maximum(_STEPS, 0.07)[:, None, None, None] ** 2, np.maximum(_STEPS**2, 1e-3)[:, None, None]
    roots, around = (np.arange(48)[:, None] + 0.5) / 48, (np.arange(32) + 0.5) * np.pi / 32
    NoL = roots**2  # finer near the horizon, where a smooth sheen is
    LoV = np.sqrt((1 - NoV**2) * (1 - NoL**2)) * np.cos(around) + NoV * NoL
    D = (2 + 1 / alpha) * np.maximum(1 - (NoL + NoV) ** 2 / (2 + 2 * LoV), 0) ** (0.5 / alpha) / (2 * np.pi)
    reflected = D / (4 * NoV * (1 + _charlie_lambda(NoV, alpha) + _charlie_lambda(NoL, alpha)))
    table: Array = np.minimum((2 * np.pi * reflected * 2 * roots).mean(axis=(2, 3)), 1).astype(np.float32)
    return table[..., None]


def _charlie_lambda(cosine: Array, alpha: Array) -> Array:
    ends = [(21.5473, 25.3245), (3.82987, 3.32435), (0.19823, 0.16801), (-1.97760, -1.27393), (-4.32054, -4.85967)]
    a, b, c, d, e = (rough + (smooth - rough) * (1 - alpha) ** 2 for rough, smooth in ends)
    near, middle, far = (a / (1 + b * x**c) + d * x + e for x in (cosine, 0.5, 1 - cosine))
    return np.asarray(np.exp(np.where(cosine < 0.5, near, 2 * middle - far)))
