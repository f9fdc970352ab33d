"""Draws the plane of each thin wall in view, for shadow lookups to keep clear of; see `shadows/walls.glsl`."""

import numpy as np

from renderer.drawlist.shadows.enclosures import thin_walls
from renderer.drawlist.view import Rectangle
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.resources.targets import RGBA32, color_of

_MARGIN = 8  # pixels; a wall may stand just outside the picture


def draw_walls(frame: FrameState, rectangle: Rectangle) -> Inputs:
    """It leaves another target in use."""
    drawlist, device = frame.drawlist, frame.device
    plans = [drawlist.shadow_plan(light) for light in drawlist.lights if light.shadow in ("map", "soft")]
    if not (casters := [root.casters for plan in plans for root in plan.roots]):
        return Inputs()
    is_cast = np.zeros(len(drawlist.world), bool)
    is_cast[np.concatenate(casters)] = True
    walls = np.union1d(thin_walls(drawlist.world), drawlist.entered)
    if not is_cast[walls].any():
        return Inputs()
    left, top, width, height = rectangle
    margin = min(_MARGIN, (device.info["max_size"] - max(width, height)) // 2)
    viewport = frame.viewport((left - margin, top - margin, width + 2 * margin, height + 2 * margin))
    target = device.targets.cleared("walls", viewport.size, RGBA32, depth=True)
    device.set_state(depth="<")
    shaders = "raster/surface.vert", "shadows/walls.frag"
    frame.rasterizer.draw(drawlist.world.batches(walls), shaders, viewport.inputs, shape_only=True)
    return Inputs({"WALLS": True}, {"wall_planes": device.textures.exact(color_of(target)), "wall_margin": margin})
