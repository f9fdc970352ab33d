"""Draws the depth that each light sees into the tiles of one atlas, and keeps those that still hold."""

import math
from dataclasses import replace
from typing import Any

import moderngl
import numpy as np

from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.shadows.cascades import USUAL_SIZE, cascades_for, coarseness
from renderer.drawlist.shadows.maps import SMALLEST_SHRUNK_SIZE, ShadowMap
from renderer.errors import warn
from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.raster.data import depth_prepass
from renderer.gpu.raster.frame_state import FrameState
from renderer.scene.node import given_keys

Tile = tuple[int, int, int]  # x, y, side

_MOST_MAPS = 128  # their records fit in the 16 KiB that a uniform block is sure to hold
_MOST_TEXELS = 2 * 8192**2
# Casters are pushed back by their own slope over the filter's width. That is all the bias there is, and as it moves
# nothing sideways, shadows keep their outline.
_SLOPE_BIAS, _ROUNDING_BIAS = 3.0, 8.0
_PADDING = 16  # rows that lie a power of two apart would all fall on the same few lines of a CPU's cache
_FINE = 0.75  # pixels that a texel may span
_NO_MAP = np.zeros(32)  # its w is 0, so no point is on it


class ShadowAtlas:
    def __init__(self) -> None:
        self.target: moderngl.Framebuffer | None = None
        self.tiles: dict[int, list[Tile]] = {}  # of each light, by its place in the scene's list
        self._contents: dict[Tile, Any] = {}

    def forget(self) -> None:
        self._contents = {}

    def update(self, frame: FrameState) -> Inputs:
        """Bring the maps up to date, and return what the shaders need to read them."""
        lights = [light for light in frame.drawlist.lights if light.shadow in ("map", "soft")]
        self.tiles = {}
        if not lights:
            self.target = None
            return Inputs()
        device, (by_light, is_fine) = frame.device, _choose_maps(frame, lights)
        maps = [each for group in by_light for each in group]
        size, tiles = _pack([each.size for each in maps], device.info["max_size"])
        if any(tile[2] < each.size for each, tile in zip(maps, tiles, strict=True)):
            is_fine = False
            for light in (light for light in lights if "shadow_size" in given_keys(light.source)):
                warn(f"{light.label}.shadow_size: the shadow maps do not all fit, so the largest are halved")
        size = min(size[0] + _PADDING, device.info["max_size"]), size[1]
        target = device.targets.get("shadow atlas", size, depth=True)
        held = self._contents if target is self.target else {}
        self.target, self._contents = target, {}
        for each, tile in zip(maps, tiles, strict=True):
            state = each.state, frame.drawlist.casters_state
            if held.get(tile) != state:
                _draw_map(frame, target, each, tile, is_alone=len(maps) == 1)
            self._contents[tile] = state

        eye, remaining = frame.drawlist.view.frustum.eye, iter(tiles)
        records, ranges = list[Array](), []
        for light, group in zip(lights, by_light, strict=True):
            self.tiles[light.index] = [next(remaining) for _ in group]
            own = [each.record(eye, tile) for each, tile in zip(group, self.tiles[light.index], strict=True)] or [
                _NO_MAP
            ]
            ranges.append((len(records), len(records) + len(own)))
            records += own
        is_simple = len(records) == len(lights)
        is_stippled = any(each.material.translucent for each in frame.drawlist.world.columns.drawables)
        records += [_NO_MAP] * (0 if is_simple else _MOST_MAPS - len(records))  # so a new cascade needs no new shader
        return Inputs(
            {
                "SHADOW_MAPS": len(records),
                "ONE_MAP_A_LIGHT": is_simple,
                "ONE_MAP_IN_ATLAS": len(maps) <= 1,
                "FINE_MAPS": bool(is_fine) and not is_stippled,
                "STIPPLED_MAPS": is_stippled,
            },
            {
                "ShadowBlock": device.stream("shadow maps", np.array(records)),
                "atlas_texel": (1 / size[0], 1 / size[1]),
                "maps_of_light": np.array(ranges, np.int32).tobytes(),
                "shadow_atlas": (target.depth_attachment, device.textures.sampler("linear", compare="<=")),
                "shadow_depths": (target.depth_attachment, device.textures.sampler()),
            },
        )


def _choose_maps(frame: FrameState, lights: list[PlacedLight]) -> tuple[list[list[ShadowMap]], bool]:
    """Each light's maps, and whether all have texels well under a pixel."""
    world, view = frame.drawlist.world, frame.drawlist.view
    plans = [frame.drawlist.shadow_plan(light) for light in lights]
    spare = (_MOST_MAPS - sum(max(len(plan.roots), 1) for plan in plans)) // len(plans)
    coarse = [1 if frame.drawlist.is_preview else coarseness(plan, view) for plan in plans]
    points = depth_prepass(frame) if max(coarse) > 1 else np.empty((0, 3))
    by_light, is_fine = [], True
    for light, plan, pixels in zip(lights, plans, coarse, strict=True):
        size, enough = light.source.shadow_size, USUAL_SIZE * pixels / _FINE
        maps = (cascades_for(world, plan, view, points)[-spare:] if pixels > 1 else []) + plan.roots
        # A map that follows the camera is drawn for every view anyway, so it need be no larger than this one can show.
        if light.source.follow_camera and light.shadow == "map" and "shadow_size" not in given_keys(light.source):
            size = min(size, SMALLEST_SHRUNK_SIZE * max(math.ceil(enough / SMALLEST_SHRUNK_SIZE), 1))
            maps = [replace(each, size=size) for each in maps]
        by_light.append(maps)
        is_fine &= size >= enough
    return by_light, is_fine


def _pack(sides: list[int], limit: int) -> tuple[tuple[int, int], list[Tile]]:
    """Squares on shelves, largest first. While they do not fit, the largest are halved."""
    while True:
        area, largest = sum(side * side for side in sides), max(sides, default=1)
        width = largest * math.ceil(math.sqrt(area) / largest)
        tiles, (x, y, shelf) = {}, (0, 0, 0)
        for index in sorted(range(len(sides)), key=lambda index: -sides[index]):
            if x + sides[index] > width:
                x, y, shelf = 0, y + shelf, 0
            tiles[index] = x, y, sides[index]
            x, shelf = x + sides[index], max(shelf, sides[index])
        if max(width, y + shelf) <= limit and (area <= _MOST_TEXELS or len(sides) == 1):
            return (max(width, 1), max(y + shelf, 1)), [tiles[index] for index in range(len(sides))]
        sides = [side // 2 if side == largest else side for side in sides]


def _draw_map(
    frame: FrameState, target: moderngl.Framebuffer, shadow_map: ShadowMap, tile: Tile, *, is_alone: bool
) -> None:
    device, world, (x, y, side) = frame.device, frame.drawlist.world, tile
    target.viewport = x, y, side, side
    target.scissor = (0, 0, *target.size) if is_alone else target.viewport  # clearing all is quicker than clearing part
    target.use()
    target.clear(viewport=target.scissor)
    device.set_state(depth="<")
    device.gl.polygon_offset = _SLOPE_BIAS, _ROUNDING_BIAS
    frame.rasterizer.draw(
        world.batches(shadow_map.casters),
        ("raster/surface.vert", "shadows/map.frag"),
        Inputs(values={"to_clip": columns(shadow_map.frustum.to_clip())}),
        rows=frame.drawlist.instance_rows(shadow_map.frustum.eye),
        shape_only=True,
        sided=False,
    )
    device.gl.polygon_offset = 0, 0
