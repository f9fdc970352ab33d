"""What patches give off and reflect."""

import numpy as np

from renderer.drawlist.patches.sampling import Sampling
from renderer.geometry.arrays import Array

# For one side of a patch, by corner and colour: two radiances, and two shares of what arrives.
SOURCE = np.dtype([(part, "f4", (3, 3)) for part in ("glow", "lit", "albedo", "through")])


def sources_of(sampling: Sampling, results: Array) -> Array:
    """`results` are those of `radiosity/sources.frag`."""
    samples, sources = results.reshape(len(sampling.owners), -1, 3, 4), np.zeros(len(sampling.owners), SOURCE)
    sources["glow"], sources["lit"] = sampling.fitted(samples[:, :, 0, :3]), sampling.fitted(samples[:, :, 1, :3])
    sources["albedo"] = _at_most_all(sampling.fitted(samples[:, :, 2, :3]))
    sources["through"] = _at_most_all(sampling.fitted(samples[..., 3]))
    return sources


def _at_most_all(corners: Array) -> Array:
    """Levelled towards their mean, until none is above 1."""
    means = corners.mean(axis=1, keepdims=True)
    room = np.maximum(1 - means, 0) / np.maximum(corners.max(axis=1, keepdims=True) - means, 1e-6)
    return np.asarray(np.minimum(means + (corners - means) * np.minimum(room, 1), 1))
