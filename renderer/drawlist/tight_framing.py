"""A view that the subject fills, but for a margin. Points are an outline of the subject, in the world."""

from dataclasses import replace

import numpy as np

from renderer.drawlist.frustum import Frustum
from renderer.drawlist.lens import Lens, window_around
from renderer.geometry.arrays import Array, length

_ROUNDS = 8


def moved_to_fit(frustum: Frustum, points: Array, margin: float, lens: Lens | None, *, is_aimed: bool) -> Frustum:
    """The eye comes as near as it can. Unless it `is_aimed`, it also steps aside to centre the subject."""
    moved = _moved(frustum, points, margin, is_aimed)
    if lens is None:
        return moved
    for _ in range(_ROUNDS):  # the window is widened by as much as the lens draws the outline in
        bent = lens.distorted(replace(moved, shear=0).project(points)[0])
        change = window_around(moved.project(points)[0], 0) - window_around(bent, 0)
        moved = _moved(replace(frustum, window=frustum.window + change / (1 - 2 * margin)), points, margin, is_aimed)
    return replace(moved, window=frustum.window)


def _moved(frustum: Frustum, points: Array, margin: float, is_aimed: bool) -> Frustum:
    local = (points - frustum.eye) @ frustum.to_local.T
    across, back, size = local[:, :2], local[:, 2:], float(length(np.ptp(local, axis=0)))
    if not size:
        return frustum
    if not frustum.perspective:
        aside = np.zeros(2) if is_aimed else (across.min(axis=0) + across.max(axis=0)) / 2
        return replace(frustum, eye=frustum.eye + frustum.from_local[:, :2] @ aside)
    low, high = _within_margin(frustum, margin)
    # Each side of the view is a plane, which is pushed in until it touches. The eye is where those meet.
    most, least = (across + high * back).max(axis=0), (across + low * back).min(axis=0)
    is_aimed &= bool((low < 0).all() and (high > 0).all())
    distances = np.maximum(most / high, least / low) if is_aimed else (most - least) / (high - low)
    distance = max(distances.max(), back.max() + 1e-3 * size)
    aside = np.zeros(2) if is_aimed else (most + least - (high + low) * distance) / 2
    depths = distance - back
    for _ in range(0 if is_aimed else _ROUNDS):  # Newton's method evens out the two margins that have room to spare
        places = (across - aside) / depths
        ends = np.array([places.argmin(axis=0), places.argmax(axis=0)])
        aside += (places[ends, [0, 1]].sum(axis=0) - low - high) / (1 / depths[ends, 0]).sum(axis=0)
    return replace(frustum, eye=frustum.eye + frustum.from_local @ [*aside, distance])


def zoomed_to_fit(frustum: Frustum, points: Array, margin: float, lens: Lens | None) -> Frustum:
    """The eye stays. So does the window, if the subject reaches behind the eye."""
    places, depths = (replace(frustum, shear=0) if lens else frustum).project(points)
    places = lens.distorted(places.clip(-lens.reach, lens.reach)) if lens else places
    zoom = (np.abs(places) / _within_margin(frustum, margin)[1]).max()
    is_possible = zoom > 0 and (depths.min() > 0 or not frustum.perspective)
    return replace(frustum, window=frustum.window * zoom) if is_possible else frustum


def _within_margin(frustum: Frustum, margin: float) -> tuple[Array, Array]:
    low, high = np.sort(frustum.window, axis=0)
    return low + margin * (high - low), high - margin * (high - low)
