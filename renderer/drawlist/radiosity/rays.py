"""The rays by which nodes gather light.

All nodes use the same ones, as all hemicubes have the same pixels. Neighbours then have much the same error, which
does not show, and two nodes in one place agree even on different objects.
"""

from typing import NamedTuple

import numpy as np

from renderer.drawlist.environment import resampled
from renderer.drawlist.triangles import Triangles
from renderer.geometry.arrays import Array, morton_order
from renderer.geometry.patches import Patches, areas_of

_GOLDEN = (5**0.5 - 1) / 2
_BRIGHT_PATCH, _BRIGHT_SKY = 3, 4  # times the mean. Only what is brighter is aimed at
_OUTSHINING = 10  # or what is this many times as bright as its surroundings
_AIM_INSET = 0.02
_SKY_ROWS, _MOST_SUN_ROWS = 32, 512


class Sky(NamedTuple):
    """Equirectangular radiances."""

    smooth: Array  # rays that leave the scene see this
    suns: Array  # the rest is aimed at


def split_sky(ambient: Array, environment: Array | None) -> Sky:
    if environment is None:
        return Sky(ambient.reshape(1, 1, 3), np.zeros((1, 1, 3)))
    rows = int(np.clip(len(environment), _SKY_ROWS, _MOST_SUN_ROWS))
    colors = resampled(resampled(environment.astype(np.float32), rows, 0), 2 * rows, 1)
    levels = colors.mean(axis=2, keepdims=True)
    most = _BRIGHT_SKY * (levels[..., 0] * _solid_angles(rows)).sum() / (4 * np.pi)
    smooth = colors * np.minimum(most / np.maximum(levels, 1e-30), 1)
    return Sky(ambient + resampled(resampled(smooth, _SKY_ROWS, 0), 2 * _SKY_ROWS, 1), colors - smooth)


def _solid_angles(rows: int) -> Array:
    return -np.diff(np.cos(np.linspace(0, np.pi, rows + 1)))[:, None] * np.pi / rows


def _lattice(count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """A Fibonacci lattice in the unit square, in an order whose every beginning is spread over it."""
    numbers = np.argsort(np.arange(count) * 2**0.5 % 1)
    return (numbers + random.random()) / max(count, 1), (numbers * _GOLDEN + random.random()) % 1


def on_sphere(count: int, random: np.random.Generator) -> Array:
    """Added to a normal, these give directions with the density cos / pi. They are askew to the axes."""
    heights, turns = _lattice(count, random)
    radii, angles = 2 * np.sqrt(heights * (1 - heights)), 2 * np.pi * turns
    axes, _ = np.linalg.qr(random.normal(size=(3, 3)))
    result: Array = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), 2 * heights - 1]) @ axes
    return result


def _pick(weights: Array, places: Array) -> tuple[Array, Array]:
    """For each place from 0 to 1, whose share it falls in, and where in that."""
    ends = np.cumsum(weights, dtype=float)
    picked = np.minimum(np.searchsorted(ends, places * ends[-1], "right"), np.flatnonzero(weights)[-1])
    return picked, np.clip(1 - (ends[picked] - places * ends[-1]) / weights[picked], 0, 1)


class Senders:
    """The light that leaves each corner of each side of each patch, and where the brightest of it is."""

    def __init__(
        self,
        patches: Patches,
        triangles: Triangles,
        radiances: Array,
        glows: Array | None,
        sky: Sky | None,
        gathered: Array | None,
    ) -> None:
        """`gathered` is the light and the open share at each corner, once most of it is known."""
        self.radiances, self.sky, self._triangles = radiances, sky, triangles
        self._corners, self._roots = patches.rows["corners"].copy(), patches.rows["root"].copy()
        areas, levels = areas_of(self._corners)[:, None], radiances.mean(axis=(2, 3))
        self.power = float((areas * levels).sum())
        mean = self.power / (2 * areas.sum() or 1)
        measures = [np.maximum(levels - _BRIGHT_PATCH * mean, 0)]
        if glows is not None:  # however large, unless everything glows alike
            glows, sides = glows.mean(axis=(2, 3)), 1 + triangles.is_two_sided[self._roots]
            measures.append(np.maximum(glows - 1.2 * (areas * glows).sum() / (areas[:, 0] @ sides or 1), 0))
        if gathered is not None:
            # A pool of sun in a room outshines all that it lights, though the ground outside is as bright.
            around, closed = gathered[..., :3].mean(axis=(2, 3)), 1 - gathered[..., 3].mean(axis=2)
            measures.append(np.maximum(levels * closed**2 / (around + 1e-3 * mean + 1e-30) - _OUTSHINING, 0))
        excess = np.sum([each / ((areas * each).sum() or 1) for each in measures], axis=0) * (areas > 0)
        owners, sides = np.nonzero(excess)
        order = morton_order(self._corners[owners].mean(axis=1))
        order = order[np.argsort(sides[order], kind="stable")]
        self._bright, self._powers = (owners[order], sides[order]), (areas * excess)[owners[order], sides[order]]
        has_suns = sky is not None and sky.suns.any()
        self._sun_share = (0.5 if len(owners) else 1) * has_suns
        self.density_roots = np.sqrt((1 - self._sun_share) * excess / (self._powers.sum() or 1))
        """Squared, the share of the aimed rays that go to a unit of its area."""

    def aims(self, count: int, random: np.random.Generator) -> Array:
        """(count, 3, 4), or none. `radiosity/gather.frag` says what they hold."""
        suns = round(count * self._sun_share)
        if not suns:
            return self._at_patches(count, random) if len(self._powers) else np.empty((0, 3, 4))
        if suns == count:
            return self._at_suns(count, random)
        return np.stack([self._at_suns(suns, random), self._at_patches(suns, random)], axis=1).reshape(-1, 3, 4)

    def _at_patches(self, count: int, random: np.random.Generator) -> Array:
        places, across = _lattice(count, random)
        places = (np.floor(places * count) + random.random(count)) / count  # or they could keep step with a pattern
        picked, along = _pick(self._powers, places)
        owners, sides = (column[picked] for column in self._bright)
        weights = np.column_stack([1 - along**0.5, along**0.5 * (1 - across), along**0.5 * across])[..., None]
        weights = weights + _AIM_INSET * (1 / 3 - weights)  # a wall may stand on the patch's edge
        roots, aims = self._roots[owners], np.ones((count, 3, 4))
        normals = self._triangles.facets[roots] * (1 - 2 * sides[:, None])
        aims[:, 0, :3] = (weights * self._corners[owners]).sum(axis=1) + self._triangles.clearances[
            roots, None
        ] * normals
        aims[:, 1, :3], aims[:, 1, 3] = normals, self.density_roots[owners, sides]
        aims[:, 2, :3] = (weights * self.radiances[owners, sides]).sum(axis=1)
        return aims

    def _at_suns(self, count: int, random: np.random.Generator) -> Array:
        assert self.sky is not None
        suns, (places, across) = self.sky.suns, _lattice(count, random)
        powers = suns.mean(axis=2) * _solid_angles(len(suns))
        rows, down = _pick(powers.sum(axis=1), places)
        columns = np.array([_pick(powers[row], place) for row, place in zip(rows, across, strict=True)])
        polar, around = np.pi * (rows + down) / len(suns), np.pi * (columns.sum(axis=1) / len(suns) - 1)
        aims, colors = np.zeros((count, 3, 4)), suns[rows, columns[:, 0].astype(int)]
        aims[:, 0, :3] = np.column_stack(
            [np.sin(polar) * np.sin(around), np.cos(polar), -np.sin(polar) * np.cos(around)]
        )
        aims[:, 2, :3] = colors / colors.mean(axis=1, keepdims=True) * powers.sum() / self._sun_share
        return aims
