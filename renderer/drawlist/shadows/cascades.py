"""Finer shadow maps for the places where a light's root maps are too coarse for the picture.

They are chosen from the points that a sparse depth prepass finds in view (after Lauritzen et al. 2011, "Sample
Distribution Shadow Maps"). Their sizes are powers of two and their places lie on a grid, so they seldom change as the
camera moves, and the same view always gets the same maps.
"""

import numpy as np

from renderer.drawlist.shadows.maps import ShadowMap, ShadowPlan, distance_to, map_over
from renderer.drawlist.view import View
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, length

# Detail is judged as if maps had this size, so that a small "shadow_size" still shows its texels.
USUAL_SIZE = 2048
_MOST_CASCADES = 4
_FINEST_LEVEL = 12


def _texel_widths(root: ShadowMap, depths: Array | float) -> Array:
    return np.asarray(
        np.ptp(root.frustum.window, axis=0).max() / USUAL_SIZE * (depths if root.frustum.perspective else 1)
    )


def coarseness(plan: ShadowPlan, view: View) -> float:
    """The most pixels that a root map's texel can span where a shadow falls. Up to 1, no depth prepass is needed."""
    camera, pixel = view.frustum, view.pixel_size
    if camera.perspective:
        pixel *= max(distance_to(plan.reach, camera.eye), camera.near)
    farthest = (float(length(np.abs(plan.reach - root.frustum.eye).max(axis=0))) for root in plan.roots)
    return float(max(map(_texel_widths, plan.roots, farthest), default=0) / pixel)


def cascades_for(world: World, plan: ShadowPlan, view: View, points: Array) -> list[ShadowMap]:
    """Finest first."""
    pixels = view.pixel_size * (view.frustum.project(points)[1] if view.frustum.perspective else np.ones(len(points)))
    choices = []
    for root in plan.roots:
        places, depths = root.frustum.project(points)
        prints = root.frustum.footprints(plan.subjects)
        inside = _within(places, root.core) & (depths > root.frustum.near)
        if prints.shape[1] <= 64:  # the prepass is sparse, so a near miss counts
            slack = np.ptp(prints.clip(-1e30, 1e30), axis=0) / 4
            inside &= _within(places[:, None], prints + np.array([-slack, slack])).any(axis=1)
        levels = np.log2(_texel_widths(root, depths[inside]) / pixels[inside])
        choices += [
            (*choice, root) for choice in _choose(root.core, places[inside], np.ceil(levels).clip(0, _FINEST_LEVEL))
        ]
    best = sorted(choices, key=lambda choice: -choice[0])[:_MOST_CASCADES]
    maps = []
    for _, _, core, root in sorted(best, key=lambda choice: -choice[1]):
        penumbra = float((root.core[0] - root.frustum.window[0]).max()) if root.softness else 0
        if np.ptp(core, axis=0).max() >= 2 * penumbra:  # a smaller map would cut the penumbra short
            maps += map_over(world, root, core, penumbra)
    return maps


def _within(places: Array, rectangles: Array) -> Array:
    inside = (places >= rectangles[0]) & (places <= rectangles[1])
    result: Array = inside[..., 0] & inside[..., 1]
    return result


def _choose(whole: Array, places: Array, wanted: Array) -> list[tuple[float, int, Array]]:
    """Greedily, the windows that gain the most levels of detail over all points: each as (gain, level, window)."""
    chosen, reached = list[tuple[float, int, Array]](), np.zeros(len(places))
    while len(chosen) < _MOST_CASCADES and (lacking := wanted > reached).any():
        options = []
        for level in np.unique(wanted[lacking]):
            needy = places[(wanted >= level) & (reached < level)]
            side = np.ptp(whole, axis=0).max() / 2**level
            typical = needy[length(needy - np.median(needy, axis=0)).argmin()]
            for center in ((needy.min(axis=0) + needy.max(axis=0)) / 2, typical):
                low = whole[0] + np.round((center - whole[0]) / side * 4 - 2) * side / 4
                low = np.maximum(np.minimum(low, whole[1] - side), whole[0])
                window = np.array([low, np.minimum(low + side, whole[1])])
                gain = (np.minimum(wanted, level) - reached).clip(0)[_within(places, window)].sum()
                options.append((float(gain), int(level), window))
        chosen.append(max(options, key=lambda option: option[0]))
        _, level, window = chosen[-1]
        reached = np.where(_within(places, window), np.maximum(reached, level), reached)
    return chosen
