"""The light on a scene's patches, finished or under way, kept until the surfaces or the lights change."""

import hashlib
import operator
from collections.abc import Hashable
from dataclasses import replace
from functools import reduce

import numpy as np

from renderer import progress
from renderer.drawlist import DrawList
from renderer.drawlist.cache import by_value, per_world
from renderer.drawlist.lights import PlacedLight, ambient_color
from renderer.drawlist.materials import MaterialState
from renderer.drawlist.radiosity.meshing import first_patches
from renderer.drawlist.radiosity.nodes import node_on
from renderer.drawlist.radiosity.rays import split_sky
from renderer.drawlist.subsurface.bodies import Bodies
from renderer.drawlist.triangles import Triangles, triangles_of
from renderer.drawlist.world import World
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs, surroundings_of, with_both_spaces
from renderer.gpu.patches.kernels import Steps, between, result_of
from renderer.gpu.programs import Inputs
from renderer.gpu.radiosity.budget import FULL_RAYS
from renderer.gpu.radiosity.mesh import PatchMesh
from renderer.gpu.radiosity.solver import Solver
from renderer.gpu.resources.textures import environment_colors
from renderer.gpu.subsurface import Subsurface
from renderer.gpu.trace.scene import TracedScenes

_WIDEST_BEAM = 20  # degrees
_MOST_KEPT = 2  # the two sides of a split view


class Solution:
    """Radiosity, and then subsurface scattering. It holds nothing of the scene that an edit could change."""

    def __init__(self, device: Device, traced_scenes: TracedScenes, drawlist: DrawList) -> None:
        world, self.surfaces = drawlist.world, _surfaces_of(drawlist)
        triangles = triangles_of(world) if drawlist.has_patches else None
        bodies = Bodies(world, triangles.origin if triangles else None) if world.columns.scatters_anywhere else None
        origin = triangles.origin if triangles else bodies.triangles.origin if bodies else np.zeros(3)
        self._scene = _scene_inputs(device, traced_scenes, drawlist, origin)
        self.radiosity = _radiosity(device, self._scene, drawlist, triangles) if triangles else None
        for light in _traced_lights(drawlist):
            if bodies and light.emitter.cutoff < _WIDEST_BEAM:
                bodies.find_beam(light.emitter)
        self.subsurface = Subsurface(device, bodies) if bodies else None
        self._solvers = [each for each in (self.radiosity, self.subsurface) if each]
        self._steps, self._lights = self._solve(), [each.light for each in self._solvers]
        self._tables: Inputs | None = None
        self.share, self.is_finished, self.has_failed = 0.0, False, False
        self.version = 0  # it rises whenever `inputs` show other light

    def _solve(self) -> Steps[None]:
        middle = 0 if not self.radiosity else 0.8 if self.subsurface else 1
        if self.radiosity:
            yield from between(0, middle, self.radiosity.steps())
        if self.subsurface:
            gathered = self.radiosity.table() if self.radiosity else Inputs()
            yield from between(middle, 1, self.subsurface.steps(self._scene | gathered))

    def advance(self) -> None:
        """One pass."""
        self.has_failed = True  # by Ctrl-C too; a generator cannot go on after that
        share = next(self._steps, None)
        self.has_failed, self.is_finished = False, share is None
        self.share = 1.0 if share is None else max(share, self.share)
        lights = [each.light for each in self._solvers]
        if any(map(operator.is_not, lights, self._lights)):
            self._lights, self._tables, self.version = lights, None, self.version + 1

    def finish(self) -> None:
        while not self.is_finished:
            self.advance()
            progress.report(self.share)

    def direct_share(self, instance: int, triangle: int, position: Array, to_eye: Array) -> Array:
        """Of the light gathered at a point, how much comes straight from glowing surfaces and the sky."""
        assert self.radiosity is not None
        triangles = self.radiosity.mesh.triangles
        node = node_on(triangles, triangles.firsts[instance] + triangle, position - triangles.origin, to_eye)
        direct, whole = (
            result_of(each.at(node, 16 * FULL_RAYS))[0, 0, :3] for each in (self.radiosity.direct, self.radiosity.final)
        )
        share: Array = np.minimum(direct / np.maximum(whole, 1e-30), 1)
        return share

    @property
    def corners(self) -> Array:
        """Of all patches, in the world."""
        mesh = self.radiosity.mesh if self.radiosity else self.subsurface and self.subsurface.bodies
        assert mesh
        return np.asarray(mesh.patches.rows["corners"] + mesh.triangles.origin)

    @property
    def inputs(self) -> Inputs:
        self._tables = self._tables or reduce(operator.or_, (each.table() for each in self._solvers))
        return self._tables


def _scene_inputs(device: Device, traced_scenes: TracedScenes, drawlist: DrawList, origin: Array) -> Inputs:
    view = replace(drawlist.view, frustum=replace(drawlist.view.frustum, eye=origin))
    own = replace(drawlist, view=view, lights=_traced_lights(drawlist))
    inputs = with_both_spaces(lighting_inputs(device, own) | traced_scenes.inputs(own), device, own)
    # The next frame streams its own lights into these buffers.
    blocks = {name: device.gl.buffer(value.read()) for name, value in inputs.values.items() if name.endswith("Block")}
    return inputs | Inputs({"LINEAR": drawlist.linear}, {**blocks, "seed": drawlist.short_seed})


def _radiosity(device: Device, scene: Inputs, drawlist: DrawList, triangles: Triangles) -> Solver:
    patches, pixels = (
        first_patches(triangles.corners, drawlist.scene.patch_size, drawlist.place),
        surroundings_of(drawlist),
    )
    environment = None if pixels is None else environment_colors(pixels, drawlist.linear)
    sky = split_sky(ambient_color(drawlist.scene, linear=drawlist.linear), environment)
    return Solver(device, scene, PatchMesh(device, scene, triangles, patches), sky, drawlist)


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
        alike = (each for each in reversed(self._kept.values()) if each.surfaces == _surfaces_of(drawlist))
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
    return _surfaces_of(drawlist), surroundings_of(drawlist), by_value([drawlist.material_rows, lights, keys])


def _surfaces_of(drawlist: DrawList) -> Hashable:
    return _surfaces(drawlist.world), drawlist.has_patches


@per_world(1)
def _surfaces(world: World) -> Hashable:
    columns, digest = world.columns, hashlib.sha256(world.matrices.tobytes())
    for column in (columns.drawable_of, columns.material_row, columns.casts, world.graph.column("object_id", int)):
        digest.update(column.tobytes())
    return digest.digest(), tuple((each.geometry.serial, _as_if_smooth(each.material)) for each in columns.drawables)


def _as_if_smooth(material: MaterialState) -> MaterialState:
    return replace(material, shading="phong") if material.shading == "flat" and not material.scatters else material
