"""Adaptive subdivision, for flat and Gouraud shading.

The objects are drawn with their lighting evaluated at each pixel, and then as they are to be shaded. Every triangle
with a pixel that differs too much is split, again and again. So nothing that shows can hide between the corners.
"""

from dataclasses import replace

import numpy as np

from renderer.drawlist.subdivision import Subdivision
from renderer.drawlist.world import Batch
from renderer.errors import warn
from renderer.geometry.arrays import Array, groups_of
from renderer.gpu.lighting import lighting_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.data import draw_data
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.surfaces import begin_picture, shade

_MOST_ROUNDS, _MOST_ADDED, _MOST_LEFT_OUT = 40, 500_000, 4
_MOST_PIXELS = 1500**2  # a larger picture is judged at this size


def subdivided(frame: FrameState) -> FrameState:
    drawlist = frame.drawlist
    if drawlist.is_traced or not drawlist.world.columns.tolerances.any():
        return frame
    opaque, translucent = (_divided(frame, batches) for batches in (drawlist.opaque, drawlist.translucent))
    return replace(frame, drawlist=replace(drawlist, opaque=opaque, translucent=translucent))


def _divided(frame: FrameState, batches: list[Batch]) -> list[Batch]:
    world, kept, parts = frame.drawlist.world, [], []
    for batch in batches:
        is_adaptive = (world.columns.tolerances[batch.instances] > 0) & batch.drawable.material.may_be_divided
        parts += [Subdivision(world, batch, instance) for instance in batch.instances[is_adaptive]]
        kept += [] if is_adaptive.all() else [batch._replace(instances=batch.instances[~is_adaptive])]
    if parts:
        _refine(frame, parts)
    return kept + [part.batch for part in parts]


def _refine(frame: FrameState, parts: list[Subdivision]) -> None:
    view, first_count = frame.drawlist.view, sum(map(len, parts))
    width, height = (max(round(side * min(_MOST_PIXELS / np.prod(view.size), 1) ** 0.5), 1) for side in view.size)
    viewport = frame.viewport((0, 0, *view.size), size=(width, height))
    # Where one light saturates the picture, the others show only in its shadow. So they are judged without it too.
    lights = frame.drawlist.lights
    absent = [None, *[light for light in lights if light.shadow != "none" and len(lights) > 1][:_MOST_LEFT_OUT]]
    cases = [[replace(light, shadow="none") for light in lights if light is not left_out] for left_out in absent]
    frames = [replace(frame, drawlist=replace(frame.drawlist, lights=case)) for case in cases]
    exact = np.hstack([_draw(each, viewport, [_solid(part.batch, "phong") for part in parts]) for each in frames])
    by_instance = {int(part.batch.instances[0]): part for part in parts}
    for _ in range(_MOST_ROUNDS):
        batches = [_solid(part.batch, part.batch.drawable.material.shading) for part in parts]
        errors = np.abs(np.hstack([_draw(each, viewport, batches) for each in frames]) - exact).max(axis=1)
        ids = draw_data(frame, viewport, ["ids"], "subdivision ids", batches)["ids"].reshape(-1, 2)
        wrong, has_split = np.flatnonzero((errors > 0) & (ids[:, 0] >= 0)), False
        for pixels in (wrong[group] for group in groups_of(ids[wrong, 0])):
            part = by_instance[ids[pixels[0], 0]]
            worst = np.zeros(len(part), errors.dtype)
            np.maximum.at(worst, ids[pixels, 1], errors[pixels])
            has_split |= part.split(worst, view)
        if not has_split:
            return
        if sum(map(len, parts)) > first_count + _MOST_ADDED:
            warn(f'adaptive subdivision stops at {_MOST_ADDED:,} new triangles; raise "subdivide_tolerance"')
            return


def _solid(batch: Batch, shading: str) -> Batch:
    material = replace(batch.drawable.material, shading=shading, translucent=False)
    return batch._replace(drawable=replace(batch.drawable, material=material))


def _draw(frame: FrameState, viewport: Viewport, batches: list[Batch]) -> Array:
    frame, plain = replace(frame), Inputs({"RELAYED_LIGHTS": 0, "DITHER": False})  # so that it streams its lights anew
    inputs = viewport.inputs | lighting_inputs(frame.device, frame.drawlist) | plain
    target = begin_picture(frame, "subdivision", viewport.size, depth=True)
    shade(frame, batches, inputs)
    return np.frombuffer(target.read(components=4), np.uint8).reshape(-1, 4).astype(np.int16)
