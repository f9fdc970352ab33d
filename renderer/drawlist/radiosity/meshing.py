"""How large patches are at first, and which are worth refining once their light is known."""

from functools import partial
from itertools import product

import numpy as np

from renderer.drawlist.triangles import triangle_counts
from renderer.drawlist.world import World
from renderer.errors import SceneError
from renderer.geometry.arrays import Array, hashed_rows
from renderer.geometry.patches import Patches, areas_of, sizes_of
from renderer.scene import limits

_PATCHES = 2000  # by default, the scene's area is divided into about this many
_MOST_FROM_SLIVERS = 100_000
_SMALL, _FINEST_DETAIL = 4, 1 / 4096  # in patch sizes
_NEIGHBOURS = np.array(list(product([-1, 0, 1], repeat=3)))

_MOST_UNEVEN_POWER, _FINEST_SENDER = 1e-4, 1 / 32
_MOST_CONTRAST, _FINEST_RECEIVER, _DARK = 0.12, 1 / 12, 0.25
_MOST_REFINED_AT_ONCE = 4000


def require_few_triangles(world: World, has_patches: Array, place: str) -> None:
    if (count := int(triangle_counts(world) @ has_patches)) > limits.PATCHES:
        raise SceneError(
            f"{place}{count:,} triangles is over the limit of {limits.PATCHES:,} patches, as each is at least one "
            'whatever the "patch_size"; simplify the models, or use "illumination": "path-tracing"'
        )


def _require_few_patches(place: str, size: float, count: float) -> None:
    if count > limits.PATCHES:
        raise SceneError(
            f"{place}patch_size: {size:.3g} makes {min(count, 1e15):,.0f} patches or more, over the limit of "
            f'{limits.PATCHES:,}; give a larger "patch_size"'
        )


def _expected_count(areas: Array, sizes: Array, patch_size: float) -> float:
    """Halving a sliver's length makes three of it."""
    with np.errstate(all="ignore"):
        return float(np.maximum(np.maximum(4 * areas / patch_size / patch_size, (sizes / patch_size) ** 1.58), 1).sum())


def even_size(area: float) -> float:
    return float(np.sqrt(4 * area / _PATCHES)) or 1.0


def first_patches(corners: Array, patch_size: float | None, place: str) -> Patches:
    """Small things get small patches, and so does what lies near them, such as a vast floor under a teapot."""
    areas, sizes = areas_of(corners), sizes_of(corners)
    usual = even_size(areas.sum())
    while _expected_count(areas, sizes, usual) > len(corners) + _MOST_FROM_SLIVERS:
        usual *= 1.25
    size, is_small = patch_size or usual, (sizes > 0) & (sizes < _SMALL * usual)
    detail = np.clip(even_size(2 * areas[is_small].sum()) / usual, _FINEST_DETAIL, 1) if is_small.any() else 1
    _require_few_patches(place, size, _expected_count(areas, sizes, size))

    patches = Patches(corners, min(size, usual) * detail / 2000, partial(_require_few_patches, place, size))
    patches.divide_down_to(size)
    for step in np.geomspace(size, size * detail, int(np.ceil(-np.log2(detail))) + 1)[1:]:
        busy = np.unique(hashed_rows(_cells(patches.rows[is_small[patches.rows["root"]]], step)))
        patches.divide_down_to(step, partial(_is_near, busy, step))
    patches.rows["first_size"] = np.clip(patches.rows["size"], size * detail, size)
    return patches


def _cells(rows: Array, side: float) -> Array:
    result: Array = np.floor(rows["corners"].mean(axis=1) / side)
    return result


def _is_near(busy: Array, side: float, rows: Array) -> Array:
    around = (_cells(rows, side)[:, None] + _NEIGHBOURS).reshape(-1, 3)
    return np.asarray(np.isin(hashed_rows(around), busy).reshape(len(rows), len(_NEIGHBOURS)).any(axis=1))


def uneven_senders(patches: Patches, radiances: Array, noise: Array) -> Array:
    """Those that would misplace too much of the scene's power. Lights are by patch, side, corner and colour."""
    rows, levels = patches.rows, radiances.mean(axis=3)
    areas = areas_of(rows["corners"])
    excess = (
        areas
        * np.maximum(np.ptp(levels, axis=2) - noise, 0).sum(axis=1)
        / (areas @ levels.mean(axis=2).sum(axis=1) or 1)
    )
    return _worst(patches, excess / _MOST_UNEVEN_POWER, _FINEST_SENDER)


def typical_level(light: Array) -> float:
    """Of the light that nodes gather."""
    levels = light.mean(axis=-1)
    return float(np.median(levels[levels > 0.01 * levels.mean()])) if levels.any() else 1.0


def uneven_receivers(patches: Patches, gathered: Array, noise: Array, typical: float, *, linear: bool) -> Array:
    """Those whose corners differ too much to the eye (Cohen et al. 1986). Smaller patches may differ more."""
    contrast = ((np.ptp(gathered, axis=2).max(axis=2) - noise) / (gathered.max(axis=(2, 3)) + _DARK * typical)).max(
        axis=1
    )
    contrast *= 1 if linear else 2.2  # encoding flattens linear light
    allowed = _MOST_CONTRAST * (patches.rows["first_size"] / np.maximum(patches.rows["size"], 1e-300)) ** 0.5
    return _worst(patches, contrast / allowed, _FINEST_RECEIVER)


def _worst(patches: Patches, errors: Array, finest: float) -> Array:
    chosen = np.flatnonzero((errors > 1) & (patches.rows["size"] > finest * patches.rows["first_size"]))
    most = min(max(_MOST_REFINED_AT_ONCE, len(patches) // 8), (limits.PATCHES - len(patches)) // 16)
    return np.sort(chosen[np.argsort(-errors[chosen], kind="stable")[:most]])
