"""Radiosity solutions, finished or under way, kept until the surfaces or the lights change."""

import hashlib
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from renderer import progress
from renderer.drawlist import DrawList
from renderer.drawlist.cache import by_value, per_world
from renderer.drawlist.lights import PlacedLight, ambient_color
from renderer.drawlist.materials import MaterialState
from renderer.drawlist.radiosity.meshing import first_patches
from renderer.drawlist.radiosity.nodes import node_on
from renderer.drawlist.radiosity.rays import split_sky
from renderer.drawlist.triangles import triangles_of
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs, surroundings_of
from renderer.gpu.patches.kernels import result_of
from renderer.gpu.programs import Inputs
from renderer.gpu.radiosity.budget import FULL_RAYS
from renderer.gpu.radiosity.mesh import PatchMesh
from renderer.gpu.radiosity.solver import Solver
from renderer.gpu.resources.textures import environment_colors
from renderer.gpu.trace.scene import TracedScenes

_MOST_KEPT = 2  # the two sides of a split view


class Solution:
    """It holds nothing of the scene that an edit could change."""

    def __init__(self, device: Device, traced_scenes: TracedScenes, drawlist: DrawList) -> None:
        scene, triangles = drawlist.scene, triangles_of(drawlist.world)
        self.surfaces = _surfaces(drawlist.world)
        patches = first_patches(triangles.corners, scene.patch_size, drawlist.place)
        view = replace(drawlist.view, frustum=replace(drawlist.view.frustum, eye=triangles.origin))
        own = replace(drawlist, view=view, lights=_traced_lights(drawlist))
        inputs = lighting_inputs(device, own) | traced_scenes.inputs(own)
        blocks = {name: device.gl.buffer(inputs.values[name].read()) for name in ("PlaceBlock", "ColorBlock")}
        inputs |= Inputs(values={**blocks, "seed": drawlist.short_seed})  # the next frame streams its own lights

        pixels = surroundings_of(drawlist)
        sky = split_sky(
            ambient_color(scene, linear=drawlist.linear),
            None if pixels is None else environment_colors(pixels, drawlist.linear),
        )
        self.solver = Solver(device, inputs, PatchMesh(device, inputs, triangles, patches), sky, drawlist)
        self.share, self.is_finished, self.has_failed = 0.0, False, False
        self._steps, self._has_gradients = self.solver.steps(), bool({"NORMAL_MAP", "BUMP_MAP"} & inputs.defines.keys())
        self._table: Inputs | None = None
        self.light = self.solver.light
        """What `inputs` show. Another array whenever that changes."""

    def advance(self) -> None:
        """One pass."""
        self.has_failed = True  # by Ctrl-C too; a generator cannot go on after that
        share = next(self._steps, None)
        self.has_failed, self.is_finished = False, share is None
        self.share = 1.0 if share is None else max(share, self.share)
        if self.solver.light is not self.light:
            self.light, self._table = self.solver.light, None

    def finish(self) -> None:
        while not self.is_finished:
            self.advance()
            progress.report(self.share)

    def direct_share(self, instance: int, triangle: int, position: Array, to_eye: Array) -> Array:
        """Of the light gathered at a point, how much comes straight from glowing surfaces and the sky."""
        triangles = self.solver.mesh.triangles
        node = node_on(triangles, triangles.firsts[instance] + triangle, position - triangles.origin, to_eye)
        direct, whole = (
            result_of(each.at(node, 16 * FULL_RAYS))[0, 0, :3] for each in (self.solver.direct, self.solver.final)
        )
        share: Array = np.minimum(direct / np.maximum(whole, 1e-30), 1)
        return share

    @property
    def corners(self) -> Array:
        """Of all patches, in the world."""
        return np.asarray(self.solver.mesh.patches.rows["corners"] + self.solver.mesh.triangles.origin)

    @property
    def inputs(self) -> Inputs:
        self._table = self._table or self.solver.table(has_gradients=self._has_gradients)
        return self._table | Inputs({"RADIOSITY": True}, {"first_triangle": 0})


class Solutions:
    def __init__(self, device: Device, traced_scenes: TracedScenes) -> None:
        self._device, self._traced_scenes = device, traced_scenes
        self._kept: dict[Hashable, Solution] = {}

    def of(self, drawlist: DrawList) -> Solution:
        """It may leave another target in use, and other lights streamed."""
        solution = self._kept.pop(key := _key(drawlist), None)
        if solution is None or solution.has_failed:
            self._kept = dict(list(self._kept.items())[1 - _MOST_KEPT :])
            solution = Solution(self._device, self._traced_scenes, drawlist)
        self._kept[key] = solution
        return solution

    def kept_for(self, drawlist: DrawList) -> Solution | None:
        return self._kept.get(_key(drawlist))

    def nearest(self, drawlist: DrawList) -> Solution:
        """For a first look. While a light moves, the last solution for the same surfaces stands in."""
        alike = (each for each in reversed(self._kept.values()) if each.surfaces == _surfaces(drawlist.world))
        return self.kept_for(drawlist) or next(alike, None) or self.of(drawlist)

    def forget(self) -> None:
        self._kept = {}


def _traced_lights(drawlist: DrawList) -> list[PlacedLight]:
    """The same whatever draws their shadows."""
    lights = (light if light.shadow == "none" else replace(light, shadow="ray") for light in drawlist.lights)
    return sorted(lights, key=lambda light: (light.shadow == "none", light.index))


def _key(drawlist: DrawList) -> Hashable:
    """By value, so that a solution outlives a change of shading, or from radiosity to the hybrid."""
    scene, zero = drawlist.scene, np.zeros(3)
    lights = [
        (
            light.source.type,
            light.row(zero),
            light.colors[1],
            light.emitter.softness,
            getattr(light.source, "range", 0),
            light.shadow,
        )
        for light in _traced_lights(drawlist)
    ]
    keys = scene.ambient, scene.terms, scene.bounces, scene.patch_size, scene.seed
    return _surfaces(drawlist.world), surroundings_of(drawlist), by_value([drawlist.material_rows, lights, keys])


@per_world(1)
def _surfaces(world: World) -> Hashable:
    columns, digest = world.columns, hashlib.sha256(world.matrices.tobytes())
    for column in (columns.drawable_of, columns.material_row, columns.casts):
        digest.update(column.tobytes())
    return digest.digest(), tuple((each.geometry.serial, _as_if_smooth(each.material)) for each in columns.drawables)


def _as_if_smooth(material: MaterialState) -> MaterialState:
    return replace(material, shading="phong") if material.shading == "flat" else material
