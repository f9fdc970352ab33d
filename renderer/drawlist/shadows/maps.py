"""Where each light's shadow maps look.

A light's root maps are fitted around whatever can take part in a shadow. They do not depend on the camera, so they
are cached while it moves. Where they are too coarse for the picture, `cascades.py` adds finer ones.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from renderer.drawlist.cache import per_world
from renderer.drawlist.frustum import Frustum
from renderer.drawlist.lights import Emitter
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array, length, unit
from renderer.geometry.boxes import Boxes
from renderer.geometry.transforms import affine, cofactors, look_along
from renderer.scene import limits

_WIDEST_WINDOW = 1.5  # the tangent of 56 degrees; beyond it, the faces of a cube share the work
_FILTER_TEXELS = 3
SMALLEST_SHRUNK_SIZE = 256
_MOST_PENUMBRA = 8  # times the casters' own width; a wider one is too faint to need room
_OFF_AXIS_STRETCH = 1.5  # of a round lamp's outline, towards a window's edge
_MOST_LEEWAY = 1.6  # looking beyond the light's cone steadies the search at a penumbra's rim
_CUBE_FACES = [np.roll(np.eye(3), turn, axis=1) * [[side], [1], [side]] for turn in range(3) for side in (1, -1)]


@dataclass(frozen=True, eq=False)
class ShadowMap:
    frustum: Frustum
    core: Array  # the part of the window that is looked up in; the rest is room for the filter
    casters: Array
    size: int
    softness: float
    nearest_blocker: float
    leeway: float

    @cached_property
    def state(self) -> Any:
        """Equal for two maps that hold the same depths of the same world."""
        view = self.frustum
        return np.concatenate(
            [view.eye, *view.rotation, *view.window, [view.near, view.far]]
        ).tobytes(), self.casters.tobytes()

    def record(self, origin: Array, tile: tuple[int, int, int]) -> Array:
        """As `shadows/atlas.glsl` reads it, for the square of the atlas at (x, y, side)."""
        view, extent = self.frustum, self.frustum.window[1] - self.frustum.window[0]
        to_map = affine(np.eye(3) / 2, 0.5) @ view.to_clip(origin)
        # Map depth is a + b / z for a lamp, and a + b z for a directional light. A penumbra widens with the same
        # 1 / z or z, so it is in proportion to the map depth between blocker and receiver.
        span, half_texel = view.far - view.near, 0.5 * extent.max() / tile[2]
        if view.perspective:
            spread_per_depth = self.softness * span / (view.near * view.far)
            nearest_blocker = view.far / span * (1 - view.near / self.nearest_blocker)
            depth_of_half_texel = half_texel * (view.far / span * to_map[3] - to_map[2])
        else:
            spread_per_depth = self.softness * span
            nearest_blocker = (self.nearest_blocker - view.near) / span
            depth_of_half_texel = half_texel / span * to_map[3]
        to_map[2] -= depth_of_half_texel  # receivers move that far towards the light, to stand clear of rounding
        margin = (self.core[0] - view.window[0]) / extent
        window = np.concatenate([view.window[0], extent]) * view.perspective
        fields = (
            to_map.T.ravel(),
            tile,
            [nearest_blocker],
            margin,
            spread_per_depth / extent,
            window,
            [self.leeway, 0, 0, 0],
        )
        return np.concatenate(fields)


@dataclass(frozen=True, eq=False)
class ShadowPlan:
    roots: list[ShadowMap]
    subjects: Boxes  # every shadow involves one of these
    reach: Array  # bounds on where shadows can fall


@per_world(limits.SHADOW_LIGHTS)
def plan_shadow(world: World, light: Emitter, size: int, entered: Array) -> ShadowPlan:
    """`entered` are the instances whose inside may be seen."""
    casters = casters_for(world, light)
    subjects = _subjects(world, casters, light, entered)
    if not len(subjects):
        return ShadowPlan([], world.boxes[subjects], np.zeros((2, 3)))
    boxes = world.boxes[subjects]
    reach = _swept_bounds(world, boxes.bounds(), light)
    roots = []
    for face in _faces(light, boxes):
        if len(facing := face.touching(world, subjects)):
            roots += _root(world, light, face, world.boxes[facing], casters, reach, size)
    return ShadowPlan(roots, boxes, reach)


def casters_for(world: World, light: Emitter) -> Array:
    """The casters, less the floors and walls that have the light and everything else on one side of them."""
    casters, dropped = world.casters, []
    for index in casters[np.argsort(-world.boxes.radii[casters], kind="stable")[:8]]:
        if (normal := plane_normal(world, index)) is None:
            continue
        center, slack = world.boxes.centers[index], 1e-9 * world.boxes.radii[index]
        towards = normal * np.sign(normal @ light.homogeneous(center)[:3])
        lowest, _ = world.boxes.span(towards[None], center)
        lowest[index] = 0
        if (lowest[:, 0] >= -slack - 1e-6 * world.boxes.radii)[world.columns.receives].all():
            dropped.append(index)
    return np.delete(casters, np.searchsorted(casters, dropped))


def plane_normal(world: World, index: int) -> Array | None:
    """In world space, if the instance is flat."""
    if (normal := world.columns.geometries[index].plane_normal) is None:
        return None
    turned = unit(cofactors(world.matrices[index]) @ normal)
    return turned if turned.any() else None


def _subjects(world: World, casters: Array, light: Emitter, entered: Array) -> Array:
    """Instances of which every shadow involves one, as caster or as receiver. A huge floor need not be among them."""
    involved = np.flatnonzero(world.columns.receives | np.bincount(casters, minlength=len(world)))
    if not len(casters):
        return casters
    largest = involved[world.boxes.radii[involved].argmax()]
    holds_light = light.position is not None and world.boxes[[largest]].distances(light.position)[0] == 0
    geometry, material = world.columns.geometries[largest], world.graph.instances[largest].material
    # Even a convex shell shades its own inside, which shows from within and through holes.
    shows_inside = (largest in entered or material.uses_alpha) and geometry.plane_normal is None
    if largest not in casters or geometry.shades_itself or shows_inside or holds_light:
        return casters
    return np.delete(involved, np.searchsorted(involved, largest))


def _swept_bounds(world: World, bounds: Array, light: Emitter) -> Array:
    """Bounds on where the shadow of a box falls: it is pushed away from the light until it has left the scene."""
    scene = world.boxes.bounds()
    steps = np.array([light.direction] * 2) if light.position is None else bounds - light.position
    with np.errstate(divide="ignore", invalid="ignore"):
        leaving = np.where(steps * [[1], [-1]] > 0, (scene[::-1] - bounds) / steps, np.inf).min()
    if not np.isfinite(leaving):
        return scene
    ends = np.concatenate([bounds, bounds + steps * leaving])
    return np.array([ends.min(axis=0), ends.max(axis=0)]).clip(scene[0], scene[1])


def _faces(light: Emitter, subjects: Boxes) -> list[Frustum]:
    """Frustums that between them hold all the subjects which the light reaches."""
    square, middle = np.array([[-1.0, -1], [1, 1]]), subjects.bounds().mean(axis=0)
    if light.position is None:
        return [Frustum(middle, look_along(light.direction), square * np.inf, False, -np.inf)]
    if (slope := np.tan(np.radians(min(light.cutoff, 89)))) <= _WIDEST_WINDOW:
        return [Frustum(light.position, look_along(light.direction), square * max(slope, 1e-4), True)]
    if (middle != light.position).any():
        single = Frustum(light.position, look_along(middle - light.position), square * _WIDEST_WINDOW, True)
        if np.abs(single.footprints(subjects)).max() <= _WIDEST_WINDOW:
            return [single]
    turn = look_along(light.direction)
    faces = [Frustum(light.position, face @ turn, square, True) for face in _CUBE_FACES]
    return [face for face in faces if light.cutoff > 90 or face.forward @ light.direction > -0.5]


def _root(
    world: World, light: Emitter, face: Frustum, subjects: Boxes, casters: Array, reach: Array, size: int
) -> list[ShadowMap]:
    prints = face.footprints(subjects)
    covered = np.clip([prints[0].min(axis=0), prints[1].max(axis=0)], *face.window)
    if not (longest := np.ptp(covered, axis=0).max()) > 0:
        return []
    nearest = float(subjects.span(face.forward[None], face.eye)[0].min())
    penumbra, leeway = 0.0, _MOST_LEEWAY
    if light.softness:
        # A caster that is not a subject, such as a roof, may still be the nearest blocker.
        nearest = min(nearest, float(world.boxes[casters].span(face.forward[None], face.eye)[1].min()))
        penumbra = min(_widest_penumbra(light, face, nearest, reach), _MOST_PENUMBRA * longest)
        if light.position is not None:  # a ceiling just above the lamp must not be taken for a blocker
            leeway = min(max(0.95 * world.clearances(casters, light.position).min() / light.softness, 0.95), leeway)
    spill = penumbra + longest * _filter_reach(size)
    core = np.clip(covered + np.array([[-spill], [spill]]), *face.window * (1 + 1e-5))
    return map_over(world, ShadowMap(face, core, casters, size, light.softness, nearest, leeway), core, penumbra)


def _filter_reach(size: int) -> float:
    """As a share of a map's side, with room for the map to be shrunk."""
    return _FILTER_TEXELS / min(max(size, 16), SMALLEST_SHRUNK_SIZE)


def _widest_penumbra(light: Emitter, face: Frustum, nearest: float, reach: Array) -> float:
    """Its radius in the picture plane, from the nearest blocker to the farthest place that a shadow reaches."""
    farthest = max(float(((reach - face.eye) * face.forward).max(axis=0).sum()), nearest)
    if not face.perspective:
        return light.softness * (farthest - nearest)
    farthest = max(farthest, 1e-30)
    return light.softness * (1 / max(nearest, 1e-3 * farthest) - 1 / farthest) * _OFF_AXIS_STRETCH


def map_over(world: World, parent: ShadowMap, core: Array, penumbra: float) -> list[ShadowMap]:
    """A map of this part of the parent's picture plane; none if nothing there casts a shadow."""
    extent = np.ptp(core, axis=0)
    room = np.minimum(penumbra, extent / 2) + extent * _filter_reach(parent.size)
    frustum = replace(parent.frustum, window=core + np.array([-room, room]))
    if not len(casters := frustum.touching(world, parent.casters)):
        return []
    frustum = frustum.fitted_to(world, casters)
    return [
        replace(
            parent,
            frustum=frustum,
            core=core,
            casters=casters,
            nearest_blocker=max(parent.nearest_blocker, frustum.near),
        )
    ]


def distance_to(bounds: Array, point: Array) -> float:
    return float(length(point - np.clip(point, *bounds)))
