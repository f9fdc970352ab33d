"""Values between keys in time. Before the first key and after the last, the nearest holds."""

import numpy as np

from renderer.geometry.arrays import Array, unit


def _span(times: Array, time: float) -> tuple[int, int, float]:
    """The keys on either side, and the share of the way from the first to the second."""
    after = int(np.searchsorted(times, time, "right"))
    if after in (0, len(times)):
        return max(after - 1, 0), max(after - 1, 0), 0.0
    return after - 1, after, float((time - times[after - 1]) / (times[after] - times[after - 1]))


def step_number(times: Array, time: float) -> int:
    return _span(times, time)[0]


def linear(times: Array, values: Array, time: float) -> Array:
    first, second, share = _span(times, time)
    return np.asarray(values[first] + share * (values[second] - values[first]))


def slerp(times: Array, quaternions: Array, time: float) -> Array:
    """At an even pace along the shorter arc (Shoemake 1985)."""
    first, second, share = _span(times, time)
    start, end = unit(quaternions[[first, second]])
    angle = np.arccos(min(abs(cosine := start @ end), 1))
    weights = np.sin(np.array([1 - share, share]) * angle) if angle > 1e-6 else (1 - share, share)
    return unit(weights[0] * start + np.copysign(weights[1], cosine) * end)


def cubic(times: Array, values: Array, slopes_in: Array, slopes_out: Array, time: float) -> Array:
    """A Hermite spline. The slopes are for each second."""
    first, second, t = _span(times, time)
    handles = (times[second] - times[first]) * t * (1 - t) * ((1 - t) * slopes_out[first] - t * slopes_in[second])
    return np.asarray(values[first] + t * t * (3 - 2 * t) * (values[second] - values[first]) + handles)


def smooth(times: Array, values: Array, time: float) -> Array:
    """It starts and ends at rest, and never overshoots a key (Fritsch and Butland 1984)."""
    secants = (np.diff(values, axis=0).T / np.diff(times)).T
    before, after, slopes = secants[:-1], secants[1:], np.zeros(values.shape)
    np.divide(2 * before * after, before + after, out=slopes[1:-1], where=before * after > 0)
    return cubic(times, values, slopes, slopes, time)
