"""Ray shadows in a rasterised picture. Each light's visibility is traced into a cell of one texture."""

from itertools import product

import moderngl
import numpy as np

from renderer.drawlist.view import Rectangle
from renderer.drawlist.world import Batch
from renderer.errors import SceneError
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.resources.targets import RGBA32, color_of
from renderer.gpu.trace.inputs import PENUMBRA_RAYS
from renderer.gpu.trace.passes import TOO_DEEP, pass_side

CELLS_A_ROW = 4
_RAYS_A_PASS = 4


def draw_ray_shadows(frame: FrameState, viewport: Viewport, receivers: list[Batch], peeling: Inputs) -> Inputs:
    """For the nearest surface of `receivers`. It leaves another target in use."""
    device, drawlist, (width, height) = frame.device, frame.drawlist, viewport.size
    if not (lights := [(place, light) for place, light in enumerate(drawlist.lights) if light.shadow == "ray"]):
        return Inputs()
    inputs = frame.traced_scene | lighting_inputs(device, drawlist) | _draw_starts(frame, viewport, receivers, peeling)
    size = width * min(len(lights), CELLS_A_ROW), height * -(-len(lights) // CELLS_A_ROW)
    target = device.targets.cleared("ray shadows", size, RGBA32)
    device.set_state(blend=(moderngl.ONE, moderngl.ONE))
    sample, samples = viewport.sample
    for cell, (place, light) in enumerate(lights):
        corner = cell % CELLS_A_ROW * width, cell // CELLS_A_ROW * height
        count = PENUMBRA_RAYS // samples if light.emitter.softness else 1
        for (left, top, *sides), first in product(blocks_of(device, viewport.size), range(0, count, _RAYS_A_PASS)):
            values = {
                "light_number": place,
                "cell_corner": corner,
                "first_pixel": viewport.corner,
                "ray_range": (sample * count + first, sample * count + min(first + _RAYS_A_PASS, count)),
                "weight": 1 / count,
                "seed": drawlist.short_seed,
            }
            target.viewport = corner[0] + left, corner[1] + top, *sides  # type: ignore[assignment]
            target.use()
            device.fill("trace/shadow_mask.frag", inputs | Inputs(values=values))
            device.gl.finish()
    require_whole_rays(device, target)
    return Inputs(values={"ray_shadows": device.textures.exact(color_of(target)), "ray_shadows_cell": viewport.size})


def require_whole_rays(device: Device, target: moderngl.Framebuffer) -> None:
    """Its alpha says where the driver gave up."""
    if device.info["software"] and np.frombuffer(target.read(components=4, dtype="f4"), np.float32)[3::4].any():
        raise SceneError(TOO_DEEP)


def blocks_of(device: Device, size: tuple[int, int]) -> list[Rectangle]:
    """Each is small enough for one pass."""
    side, (width, height) = pass_side(device), size
    corners = product(range(0, height, side), range(0, width, side))
    return [(left, top, min(side, width - left), min(side, height - top)) for top, left in corners]


def _draw_starts(frame: FrameState, viewport: Viewport, receivers: list[Batch], peeling: Inputs) -> Inputs:
    device = frame.device
    target = device.targets.cleared("ray starts", viewport.size, RGBA32, RGBA32, depth=True)
    device.set_state(depth="<")
    inputs = viewport.inputs | peeling | Inputs(values={"pixel_width": frame.drawlist.view.pixel_size})
    frame.rasterizer.draw(receivers, ("raster/surface.vert", "shadows/ray_starts.frag"), inputs)
    starts, normals = map(device.textures.exact, target.color_attachments)  # type: ignore[arg-type]
    return Inputs(values={"ray_starts": starts, "ray_normals": normals})
