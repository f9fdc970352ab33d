"""The order of the passes."""

from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from renderer.drawlist import DrawList
from renderer.drawlist.view import Rectangle
from renderer.gpu.context import Context
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs, relay_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.raster import antialias
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.shadow_maps import ShadowAtlas
from renderer.gpu.raster.shadow_mask import ShadowMasks
from renderer.gpu.raster.surfaces import draw_multisampled, draw_opaque, draw_translucent


class Pipeline:
    def __init__(self, context: Context) -> None:
        self.device, self.atlas, self.masks = Device(context), ShadowAtlas(), ShadowMasks()

    @contextmanager
    def frame(self, drawlist: DrawList) -> Iterator[FrameState]:
        try:
            yield FrameState(self.device, drawlist)
        except BaseException:  # Ctrl-C too: a pass that was cut short has left its state and its targets' behind
            self.device.targets.forget()
            self.device.gl.polygon_offset, self.device.gl.wireframe = (0, 0), False
            raise
        self.device.targets.age()

    def light(self, frame: FrameState) -> Inputs:
        """Once a frame: the lights and their shadow maps."""
        shadows = self.atlas.update(frame)
        return lighting_inputs(frame) | shadows | relay_inputs(frame, shadows)

    def draw(self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int) -> moderngl.Framebuffer:
        """A rectangle of the finished picture, in a target that holds it until the next call."""
        device, drawlist = self.device, frame.drawlist
        if not antialias.needs_supersampling(device, drawlist, samples):
            viewport = frame.viewport(rectangle)
            if samples > 1:
                picture = draw_multisampled(frame, viewport, lighting, samples)
            else:
                picture = draw_opaque(frame, viewport, lighting, self.masks)
            return antialias.unpremultiply(device, picture) if drawlist.scene.background == "transparent" else picture

        total = antialias.empty_total(device, rectangle[2:])
        for place in antialias.sample_places(samples):
            viewport = frame.viewport(rectangle, place)
            opaque = draw_opaque(frame, viewport, lighting, self.masks)
            layers = draw_translucent(frame, viewport, lighting, self.masks, opaque) if drawlist.translucent else None
            antialias.add_sample(device, viewport, lighting, total, 1 / samples, opaque, layers)
        return antialias.unpremultiply(device, total)
