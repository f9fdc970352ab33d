"""Translucent surfaces and glass, by depth peeling (Everitt 2001)."""

from typing import Any

import moderngl
import numpy as np

from renderer.errors import warn
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.shadow_mask import ShadowMasks
from renderer.gpu.raster.surfaces import shade
from renderer.gpu.resources.targets import RGBA32, color_of

MOST_LAYERS = 32
_BEHIND = moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE
_MULTIPLY = moderngl.DST_COLOR, moderngl.ONE_MINUS_SRC_ALPHA  # where the source's alpha is 1; zeros change nothing


def draw_translucent(
    frame: FrameState, viewport: Viewport, lighting: Inputs, masks: ShadowMasks, opaque: moderngl.Framebuffer
) -> Inputs:
    """Peels off the nearest layer at each pixel until none is left, so the order of drawing never matters.

    The result is for `post/compose.frag`.
    """
    device, targets, exact = frame.device, frame.device.targets, frame.device.textures.exact
    glasses = [glass for batch in frame.drawlist.translucent if (glass := batch.drawable.material.glass)]
    absorbs = any(any(glass.absorption) for glass in glasses)
    defines = {"PEEL": True, "TINTED_LAYERS": bool(glasses), "ABSORBING_LAYERS": absorbs}
    attachments = [RGBA32] * (1 + bool(glasses) + absorbs)
    blended = targets.cleared("layers", viewport.size, RGBA32)
    through = targets.get("through", viewport.size, RGBA32) if glasses else None
    if through is not None:
        through.clear(1, 1, 1, 1)
    last = targets.get("layer 1", viewport.size, *attachments, depth=True)
    last.use()
    last.clear(depth=0)
    for number in range(MOST_LAYERS + 1):
        depths = {"opaque_depth": exact(opaque.depth_attachment), "peeled_depth": exact(last.depth_attachment)}  # type: ignore[arg-type]
        peeling = Inputs(defines, depths)
        inputs = viewport.inputs | lighting | peeling | masks.draw(frame, viewport, frame.drawlist.translucent, peeling)
        layer = targets.cleared(f"layer {number % 2}", viewport.size, *attachments, depth=True)
        with device.samples_drawn:
            shade(frame, frame.drawlist.translucent, inputs)
        if absorbs and number:
            _absorb(device, viewport, peeling, through, last, layer)
        if not device.samples_drawn.samples:
            break
        if number == MOST_LAYERS:
            warn(f'translucent layers behind the first {MOST_LAYERS} are left out; "alpha_cutoff" has no such limit')
            break
        _add_layer(device, layer, blended, through)
        last = layer
    values = {"layers_color": exact(color_of(blended)), "layers_through": exact(color_of(through or blended))}
    return Inputs({"LAYERS": True, "TINTED_LAYERS": bool(glasses)}, values)


def _add_layer(device: Device, layer: Any, blended: moderngl.Framebuffer, through: moderngl.Framebuffer | None) -> None:
    """Without glass, the alpha of `blended` is all that is needed of what shows through."""
    exact = device.textures.exact
    blended.use()
    if through is None:
        device.set_state(blend=_BEHIND)
        device.fill("post/copy.frag", Inputs(values={"source": exact(color_of(layer))}))
        return
    device.set_state(blend=(moderngl.ONE, moderngl.ONE))
    device.fill(
        "post/behind.frag", Inputs(values={"source": exact(color_of(layer)), "through": exact(color_of(through))})
    )
    through.use()
    device.set_state(blend=_MULTIPLY)
    device.fill("post/copy.frag", Inputs(values={"source": exact(layer.color_attachments[1])}))


def _absorb(device: Device, viewport: Viewport, peeling: Inputs, through: Any, last: Any, layer: Any) -> None:
    values = {
        "absorption": device.textures.exact(last.color_attachments[2]),
        "next_depth": device.textures.exact(layer.depth_attachment),
        "from_clip": columns(np.linalg.inv(viewport.frustum.to_clip())),
    }
    through.use()
    device.set_state(blend=_MULTIPLY)
    device.fill("post/absorb.frag", peeling | Inputs(values=values))
