"""Scan-line shadows (Bouknight and Kelley 1970).

A scan line runs over the triangles that are seen on it. The edges of each one's casters are projected onto it from the
light, and from there into the picture. A count rises where the line enters a caster's shadow, and falls where it
leaves. S is 1 where the count is 0. Here all the lines are run at once.
"""

import numpy as np

from renderer.drawlist.frustum import Frustum
from renderer.drawlist.shadows.polygons import ShadowPolygons
from renderer.geometry.arrays import Array, places_in_runs
from renderer.geometry.transforms import cofactors

_SLACK = 1e-6  # pixels; so that no pixel's centre slips between two casters


def scan_lines(polygons: ShadowPolygons, frustum: Frustum, seen: Array) -> Array:
    """Whether each pixel is in shadow. `seen` has the triangle at each, or -1."""
    (height, width), is_seen = seen.shape, np.zeros(len(polygons.triangles.corners) + 1, bool)
    is_seen[seen] = True
    pairs = np.flatnonzero(is_seen[polygons.receivers])
    receivers = polygons.receivers[pairs]
    to_picture = _weights_to_pixels(
        polygons.triangles.corners[receivers], polygons.triangles.origin, frustum, seen.shape
    )

    # Each shadow is on the active list for the lines that it spans.
    first, last = _row_ranges(polygons.corners[pairs] @ to_picture, height)
    active = np.repeat(np.arange(len(pairs)), last - first)
    rows = first[active] + places_in_runs(last - first)
    enters, leaves = _crossings(_edges(polygons.casters[pairs], to_picture)[active], rows, width)

    # Sort the crossings along each triangle's part of each line, and count.
    starts = (receivers[active] * height + rows) * (width + 1)
    crossings, changes = np.append(starts + enters, starts + leaves), np.repeat([1, -1], len(rows))
    order = np.argsort(crossings)
    counts = np.append(0, np.cumsum(changes[order]))
    pixels = (seen * height + np.arange(height)[:, None]) * (width + 1) + np.arange(width)
    return np.asarray(counts[np.searchsorted(crossings[order], pixels, "right")] > 0)


def _weights_to_pixels(corners: Array, origin: Array, frustum: Frustum, shape: tuple[int, ...]) -> Array:
    """For each triangle, from a row of weights to homogeneous x and y, which are whole at the pixels' centres."""
    height, width = shape
    to_pixels = np.array([[width, 0, 0, width - 1], [0, height, 0, height - 1], [0, 0, 0, 2]]) @ frustum.to_clip(origin)
    return np.asarray(corners @ to_pixels[:, :3].T + to_pixels[:, 3])


def _row_ranges(corners: Array, height: int) -> tuple[Array, Array]:
    is_ahead = corners[..., 2].min(axis=1) > 0  # or else it reaches behind the eye, and may be on any line
    rows = corners[..., 1] / np.where(is_ahead[:, None], corners[..., 2], 1)
    first = np.where(is_ahead, np.ceil(rows.min(axis=1) - 0.1), 0)
    last = np.where(is_ahead, np.floor(rows.max(axis=1) + 0.1) + 1, height)
    return first.clip(0, height).astype(int), last.clip(0, height).astype(int)


def _edges(casters: Array, to_picture: Array) -> Array:
    """(shadows, 4, 3): lines in the picture, with the shadow above 0. The last is where the caster meets the plane."""
    corners = casters[..., :3] @ to_picture
    sides = cofactors(corners) * np.sign(np.linalg.det(to_picture))[:, None, None]
    return np.concatenate([sides, casters[:, None, :, 3] @ sides], axis=1)


def _crossings(edges: Array, rows: Array, width: int) -> tuple[Array, Array]:
    """The first pixel in each shadow, and the first beyond it."""
    slopes, heights = edges[..., 0], edges[..., 1] * rows[:, None] + edges[..., 2]
    heights += _SLACK * np.hypot(slopes, edges[..., 1])
    with np.errstate(all="ignore"):
        places = np.nan_to_num(-heights / np.where(slopes == 0, 1e-300, slopes), nan=-1).clip(-1, width)
    enters = np.ceil(np.where(slopes >= 0, places, 0).max(axis=1)).clip(0, width).astype(int)
    leaves = np.floor(np.where(slopes < 0, places, width).min(axis=1)).astype(int) + 1
    return enters, leaves.clip(enters, width)
