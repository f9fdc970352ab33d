"""Ambient occlusion, and the shadows that the ground and traced holdouts catch.

Rays are traced once for the whole picture, into the layers of one atlas. See `shaders/occlusion/`.
"""

import math
from itertools import product
from typing import NamedTuple

import moderngl
import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.occlusion import Occlusion
from renderer.drawlist.world import Batch
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.raster.frame_state import FrameState, screen_to_ray
from renderer.gpu.resources.targets import RGBA32, color_of
from renderer.gpu.resources.textures import Bound
from renderer.gpu.trace.inputs import sky_inputs
from renderer.gpu.trace.shadows import blocks_of, require_whole_rays

_RAYS_A_PIXEL, _RAYS_ON_THE_GROUND, _RAYS_A_PASS = 24, 60, 6
_MOST_PIXELS = 1_200_000
_GROUND_PIXELS = 320 * 240  # its shadows are soft, so beyond this it takes a texel for every four pixels
_GROUND_SPREAD = 22  # degrees, for a light that has no size of its own
_SKY, _EMITTERS = -1, -2


class _Layer(NamedTuple):
    define: str
    size: tuple[int, int]
    batches: list[Batch] | None  # None for the ground

    @property
    def catches_shadows(self) -> bool:
        return self.define.startswith("CAUGHT")


def occlusion_inputs(frame: FrameState) -> Inputs:
    """For `occlusion/lookup.glsl`. It leaves another target in use."""
    device, drawlist, frustum = frame.device, frame.drawlist, frame.drawlist.view.frustum
    if not (layers := _layers(drawlist, device.info["max_size"] // 4)):
        return Inputs()
    tops = np.cumsum([0] + [layer.size[1] for layer in layers]).tolist()
    atlas = device.targets.unnamed((max(layer.size[0] for layer in layers), tops[-1]), RGBA32)
    shared = _shared_inputs(drawlist)
    for layer, top in zip(layers, tops, strict=False):
        _trace_layer(frame, layer, shared, atlas, top)
    forms = [(*layer.size, top) for layer, top in zip(layers, tops, strict=False)]
    values = {
        "occlusion_atlas": device.textures.exact(color_of(atlas)),
        "occlusion_layers": np.array((forms * 4)[:4], np.int32).tobytes(),
        "to_occlusion": columns(frustum.to_clip()),
        "occlusion_width": float(np.ptp(frustum.window[:, 0])),
        "ground_fades": drawlist.backdrop is None and not drawlist.shows_environment,
    }
    return shared | Inputs({layer.define: number for number, layer in enumerate(layers)}, values)


def _shared_inputs(drawlist: DrawList) -> Inputs:
    ground, reach = drawlist.occlusion.ground, drawlist.occlusion.reach
    values = {"ground_height": (ground or 0) - drawlist.view.frustum.eye[1], "occlusion_reach": reach or 0.0}
    return Inputs({"GROUND": ground is not None}, values)


def _layers(drawlist: DrawList, longest: int) -> list[_Layer]:
    occlusion, size = drawlist.occlusion, drawlist.view.size
    if occlusion == Occlusion() and not drawlist.catches_shadows:
        return []

    def shrunk(pixels: float) -> tuple[int, int]:
        scale = min(math.sqrt(min(pixels, _MOST_PIXELS) / math.prod(size)), longest / max(size), 1)
        return max(round(size[0] * scale), 3), max(round(size[1] * scale), 3)

    opaque, translucent = (
        [batch for batch in each if batch.drawable.geometry.vertices_per_primitive == 3]
        for each in (drawlist.opaque, drawlist.translucent)
    )
    holdouts = [batch for batch in opaque if batch.drawable.material.is_holdout]
    if occlusion.dims_surfaces:
        wanted = {"OCCLUDED_SURFACES": opaque or translucent, "OCCLUDED_LAYERS": translucent if opaque else []}
    else:  # under radiosity, holdouts alone are occluded
        wanted = {"OCCLUDED_SURFACES": holdouts if occlusion.reach and not drawlist.is_traced else []}
    wanted["CAUGHT_BY_HOLDOUTS"] = holdouts if drawlist.is_traced else []
    layers = [_Layer(define, shrunk(_MOST_PIXELS), batches) for define, batches in wanted.items() if batches]
    if occlusion.ground is not None:
        layers.append(_Layer("CAUGHT_BY_GROUND", shrunk(max(math.prod(size) / 4, _GROUND_PIXELS)), None))
    return layers


def _trace_layer(frame: FrameState, layer: _Layer, shared: Inputs, atlas: moderngl.Framebuffer, top: int) -> None:
    device, drawlist = frame.device, frame.drawlist
    cells = -(-layer.size[0] // 3), -(-layer.size[1] // 3)
    inputs = frame.traced_scene | lighting_inputs(device, drawlist) | shared | _emitter_inputs(frame)
    inputs |= _draw_starts(frame, layer, shared) | Inputs(values={"cells": cells, "top": top})
    sky = inputs.values["sky_luminance"] if layer.catches_shadows else 1.0
    sources = [_SKY] if drawlist.occlusion.reach and sky else []
    if layer.catches_shadows:
        sources += [number for number, light in enumerate(drawlist.lights) if light.shadow != "none"]
        sources += [_EMITTERS] if inputs.defines.get("AREA_LIGHTS") or drawlist.aims_at_environment else []
    softness, rays = (
        (0.0, _RAYS_A_PIXEL) if layer.batches else (math.tan(math.radians(_GROUND_SPREAD)), _RAYS_ON_THE_GROUND)
    )
    caught = _trace(
        device, inputs | Inputs(values={"sky_light": sky, "usual_softness": softness}), cells, sources, rays
    )

    atlas.viewport = 0, top, *layer.size
    atlas.use()
    device.set_state()
    values = {"caught": caught, "unblocked_sky": sky * (_SKY not in sources), "counts_lights": layer.catches_shadows}
    device.fill("occlusion/layer.frag", inputs | Inputs(values={**values, "is_smoothed": layer.batches is None}))


def _emitter_inputs(frame: FrameState) -> Inputs:
    is_aimed_at = frame.drawlist.aims_at_environment
    return sky_inputs(frame) | Inputs({"ENVIRONMENT_SHOWN_FROM": True}) if is_aimed_at else Inputs()


def _draw_starts(frame: FrameState, layer: _Layer, shared: Inputs) -> Inputs:
    device, view = frame.device, frame.drawlist.view
    viewport = frame.viewport((0, 0, *view.size), size=layer.size)
    target = device.targets.cleared(f"starts of {layer.define}", layer.size, RGBA32, RGBA32, RGBA32, depth=True)
    device.set_state(depth="<=")
    values = {"pixel_width": view.pixel_size, "screen_to_ray": columns(screen_to_ray(viewport.frustum))}
    inputs = viewport.inputs | shared | Inputs(values=values)
    if layer.batches is None:
        device.fill("occlusion/ground.frag", inputs)
    else:
        frame.rasterizer.draw(layer.batches, ("raster/surface.vert", "occlusion/surfaces.frag"), inputs)
    textures = map(device.textures.exact, target.color_attachments)  # type: ignore[arg-type]
    return Inputs(values=dict(zip(("starts", "planes", "facets"), textures, strict=True)))


def _trace(device: Device, inputs: Inputs, cells: tuple[int, int], sources: list[int], rays: int) -> Bound:
    """In passes that are short enough for any driver."""
    target = device.targets.cleared(f"caught in {cells}", (3 * cells[0], 3 * cells[1]), RGBA32)
    device.set_state(blend=(moderngl.ONE, moderngl.ONE))
    for block, source, first in product(blocks_of(device, target.size), sources, range(0, rays, _RAYS_A_PASS)):
        target.viewport = block
        target.use()
        values = {"source": source, "ray_range": (first, first + _RAYS_A_PASS), "rays_a_pixel": rays}
        device.fill("occlusion/rays.frag", inputs | Inputs(values=values))
        device.gl.finish()
    target.viewport = 0, 0, *target.size
    require_whole_rays(device, target)
    return device.textures.exact(color_of(target))
