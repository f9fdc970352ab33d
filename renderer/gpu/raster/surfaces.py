"""The colour of the scene: opaque surfaces and the background, then translucent layers."""

from typing import Any

import moderngl

from renderer.drawlist.world import Batch
from renderer.errors import warn
from renderer.geometry.arrays import Array
from renderer.gpu.materials import SHADERS
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.raster.antialias import resolve
from renderer.gpu.raster.frame_state import FrameState, Viewport, screen_to_ray
from renderer.gpu.raster.shadow_mask import ShadowMasks
from renderer.gpu.resources.targets import RGBA8, RGBA32, color_of
from renderer.gpu.software.facing import split_by_facing
from renderer.gpu.software.tiling import tiling_of, untiled

MOST_LAYERS = 32
_MOST_CLEARED_BY_DRAWING = 0.4  # a share of the picture; above it, clearing all is quicker
_FEWEST_PIXELS_TILED = 300 * 300
_ALWAYS = "1"  # moderngl's name for the depth test that everything passes
_BEHIND = moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE


def _shade(frame: FrameState, batches: list[Batch], inputs: Inputs, depth: str | None = "<") -> None:
    frame.device.set_state(depth=depth)
    frame.device.draw(batches, frame.rows, lambda drawable: SHADERS[drawable.material.shading], inputs)


def _draw_background(frame: FrameState, viewport: Viewport, inputs: Inputs, within: Array | None = None) -> None:
    if frame.drawlist.scene.background == "environment":
        frame.device.set_state(depth="<=")
        rays = Inputs(values={"screen_to_ray": columns(screen_to_ray(viewport.frustum))})
        frame.device.fill("raster/background.frag", inputs | rays, within)


def _begin(frame: FrameState, name: str, size: tuple[int, int], **form: Any) -> moderngl.Framebuffer:
    target = frame.device.targets.get(name, size, RGBA8, **form)
    target.use()
    target.clear(color=frame.drawlist.clear_color)
    return target


def draw_opaque(frame: FrameState, viewport: Viewport, lighting: Inputs, masks: ShadowMasks) -> moderngl.Framebuffer:
    inputs = viewport.inputs | lighting | masks.draw(frame, viewport, frame.drawlist.opaque, Inputs())
    target = _begin(frame, "opaque", viewport.size, depth=True)
    _shade(frame, frame.drawlist.opaque, inputs)
    _draw_background(frame, viewport, inputs)
    return target


def draw_multisampled(frame: FrameState, viewport: Viewport, lighting: Inputs, samples: int) -> moderngl.Framebuffer:
    """A software driver pays for each sample, so there only the tiles with an edge in them get more than one."""
    device, drawlist, is_software = frame.device, frame.drawlist, frame.device.info["software"]
    inputs = viewport.inputs | lighting | Inputs({"MULTISAMPLED": True, "SKIP_UNCOVERED": is_software})
    is_tiled = is_software and viewport.size[0] * viewport.size[1] >= _FEWEST_PIXELS_TILED
    tiling = tiling_of(drawlist, viewport.frustum, viewport.size) if is_tiled else untiled(drawlist, viewport.size)

    sampled = device.targets.get("multisampled", viewport.size, RGBA8, depth=True, samples=samples)
    sampled.use()
    if tiling.edged_share > _MOST_CLEARED_BY_DRAWING:
        sampled.clear(color=drawlist.clear_color)
    else:
        device.set_state(depth=_ALWAYS)
        device.fill(
            "software/clear.frag", Inputs({"CLEARS": True}, {"clear_color": drawlist.clear_color}), tiling.edged
        )
    _shade(frame, [split_by_facing(drawlist, each) if is_software else each for each in tiling.multisampled], inputs)
    _draw_background(frame, viewport, inputs, tiling.edged)

    picture = _begin(frame, "resolved", viewport.size)
    _shade(frame, tiling.plain, inputs, depth=None)
    _draw_background(frame, viewport, inputs, tiling.empty)
    return resolve(device, sampled, picture, tiling.edged)


def draw_translucent(
    frame: FrameState, viewport: Viewport, lighting: Inputs, masks: ShadowMasks, opaque: moderngl.Framebuffer
) -> moderngl.Framebuffer:
    """Peels off the nearest layer at each pixel until none is left, so the order of drawing never matters."""
    device, targets, exact = frame.device, frame.device.targets, frame.device.textures.exact
    blended = targets.cleared("layers", viewport.size, RGBA32)
    peeled = targets.get("layer 1", viewport.size, RGBA32, depth=True)
    peeled.use()
    peeled.clear(depth=0)
    for number in range(MOST_LAYERS + 1):
        depths = {"opaque_depth": exact(opaque.depth_attachment), "peeled_depth": exact(peeled.depth_attachment)}  # type: ignore[arg-type]
        peeling = Inputs({"PEEL": True}, depths)
        inputs = viewport.inputs | lighting | peeling | masks.draw(frame, viewport, frame.drawlist.translucent, peeling)
        peeled = targets.cleared(f"layer {number % 2}", viewport.size, RGBA32, depth=True)
        with device.samples_drawn:
            _shade(frame, frame.drawlist.translucent, inputs)
        if not device.samples_drawn.samples:
            break
        if number == MOST_LAYERS:
            warn(f'translucent layers behind the first {MOST_LAYERS} are left out; "alpha_cutoff" has no such limit')
            break
        blended.use()
        device.set_state(blend=_BEHIND)
        device.fill("post/copy.frag", Inputs(values={"source": exact(color_of(peeled))}))
    return blended
