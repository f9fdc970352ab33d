"""Translucent surfaces, by depth peeling (Everitt 2001)."""

import moderngl

from renderer.errors import warn
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.shadow_mask import ShadowMasks
from renderer.gpu.raster.surfaces import shade
from renderer.gpu.resources.targets import RGBA32, color_of

MOST_LAYERS = 32
_BEHIND = moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE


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
            shade(frame, frame.drawlist.translucent, inputs)
        if not device.samples_drawn.samples:
            break
        if number == MOST_LAYERS:
            warn(f'translucent layers behind the first {MOST_LAYERS} are left out; "alpha_cutoff" has no such limit')
            break
        blended.use()
        device.set_state(blend=_BEHIND)
        device.fill("post/copy.frag", Inputs(values={"source": exact(color_of(peeled))}))
    return blended
