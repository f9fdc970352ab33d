"""How noisy the nodes' light is, and its smoothing."""

import numpy as np

from renderer.geometry.arrays import Array, distinct, dot, sum_by

_POOLING_STEPS, _SMOOTHING_STEPS = 3, 6
_UNSEEN, _PLAIN = 0.01, 0.025  # smoothing begins at noise of the first share, and is full at the second
_MOST_DEVIATIONS = 4  # no light is changed by more than noise can explain


def links_of(corners: Array, count: int) -> Array:
    """(2, links): each node with each neighbour, and with itself. `corners` are the nodes of each side of a patch."""
    ends = np.stack([corners, np.roll(corners, 1, axis=-1)]).reshape(2, -1).astype(np.int64)
    ends = ends[:, ends.min(axis=0) >= 0]
    ends = np.hstack([ends, ends[::-1], np.tile(np.arange(count), (2, 1))])
    return ends[:, distinct(ends[0] * count + ends[1])[0]]


def pooled(values: Array, chosen: Array, links: Array, count: int) -> Array:
    """The values of some nodes, each averaged with those of the others near it. One node alone says little of noise."""
    places = np.full(count, -1)
    places[chosen] = np.arange(len(chosen))
    own, other = places[links][:, places[links].min(axis=0, initial=count) >= 0]
    for _ in range(_POOLING_STEPS):
        values = np.bincount(own, values[other], len(chosen)) / np.bincount(own, minlength=len(chosen))
    return values


def smoothed(light: Array, variances: Array, positions: Array, links: Array) -> Array:
    """Each noisy node takes the value of the plane that fits it and its neighbours. So slopes stay, on any mesh."""
    levels, deviations = light[:, :3].mean(axis=1), np.sqrt(variances)
    strengths = np.interp(deviations / np.maximum(levels, 1e-30), [_UNSEEN, _PLAIN], [0, 1])
    if not len(noisy := np.flatnonzero(strengths)):
        return light
    start, other = links[:, strengths[links[0]] > 0]
    own = np.searchsorted(noisy, start)
    weights = _plane_weights(own, positions[other].astype(float) - positions[start], len(noisy))

    def filtered(values: Array) -> Array:
        values = values.astype(float)
        for _ in range(_SMOOTHING_STEPS):
            fits = sum_by(own, weights[:, None] * values[other], len(noisy))
            values[noisy] += strengths[noisy, None] * (fits - values[noisy])
        return values

    smooth = filtered(light)
    change = smooth + filtered(light - smooth) - light  # filtering what was lost brings back the peaks (Tukey 1977)
    share = _MOST_DEVIATIONS * deviations / np.maximum(np.abs(change[:, :3].mean(axis=1)), 1e-300)
    return np.asarray(np.maximum(light + np.minimum(share, 1)[:, None] * change, 0))


def _plane_weights(own: Array, offsets: Array, count: int) -> Array:
    """Of a least-squares fit, read at offset 0. It is damped, as the points themselves lie in a plane."""
    sizes = np.bincount(own, minlength=count)[:, None]
    means = sum_by(own, offsets, count) / sizes
    spread = offsets - means[own]
    moments = sum_by(own, (spread[:, :, None] * spread[:, None]).reshape(-1, 9), count).reshape(-1, 3, 3)
    moments += (0.02 * np.trace(moments, axis1=1, axis2=2) + 1e-200)[:, None, None] * np.eye(3)
    weights: Array = 1 / sizes[own, 0] - dot(np.linalg.solve(moments, means[..., None])[own, :, 0], spread)
    return weights
