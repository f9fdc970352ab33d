"""The order of the passes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

import moderngl

from renderer.drawlist import DrawList
from renderer.drawlist.view import Rectangle
from renderer.gpu.context import Context
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs
from renderer.gpu.programs import Inputs
from renderer.gpu.raster import antialias
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.rasterizer import Rasterizer
from renderer.gpu.raster.shadow_maps import ShadowAtlas
from renderer.gpu.raster.shadow_mask import ShadowMasks
from renderer.gpu.raster.surfaces import draw_opaque
from renderer.gpu.raster.translucency import draw_translucent
from renderer.gpu.raster.walls import draw_walls
from renderer.gpu.resources.targets import RGBA8


class Pipeline:
    _RASTERIZER: ClassVar[type[Rasterizer]] = Rasterizer
    _WRAPPERS: ClassVar[dict[str, str]] = {}  # see `Library`

    def __init__(self, context: Context) -> None:
        self.device, self.atlas, self.masks = Device(context, self._WRAPPERS), ShadowAtlas(), ShadowMasks()

    @contextmanager
    def frame(self, drawlist: DrawList) -> Iterator[FrameState]:
        try:
            yield FrameState(self.device, drawlist, self._RASTERIZER(self.device, drawlist))
        except BaseException:  # Ctrl-C too: a pass that was cut short has left its state and its targets' behind
            self.device.targets.forget()
            self.device.gl.polygon_offset, self.device.gl.wireframe = (0, 0), False
            raise
        self.device.targets.age()

    def light(self, frame: FrameState) -> Inputs:
        """Once a frame: the lights and their shadow maps."""
        shadows = self.atlas.update(frame)
        return lighting_inputs(self.device, frame.drawlist) | shadows

    def draw(self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int) -> moderngl.Framebuffer:
        """A rectangle of the finished picture, in a target that holds it until the next call."""
        drawlist, lighting = frame.drawlist, lighting | draw_walls(frame, rectangle)
        can_multisample = self._has_msaa(samples) and not antialias.needs_supersampling(drawlist)
        if drawlist.translucent or (samples > 1 and not can_multisample):
            return antialias.unpremultiply(self.device, self._supersample(frame, lighting, rectangle, samples))
        viewport = frame.viewport(rectangle)
        if samples > 1:
            inputs = viewport.inputs | lighting | Inputs({"MULTISAMPLED": True})
            picture = self._multisample(frame, viewport, inputs, samples)
        else:
            picture = self._draw_opaque(frame, viewport, lighting)
        return antialias.unpremultiply(self.device, picture) if drawlist.scene.background == "transparent" else picture

    def _has_msaa(self, samples: int) -> bool:
        return bool(samples <= self.device.info["max_samples"])

    def _draw_opaque(self, frame: FrameState, viewport: Viewport, lighting: Inputs) -> moderngl.Framebuffer:
        mask = self.masks.draw(frame, viewport, frame.drawlist.opaque, Inputs())
        return draw_opaque(frame, viewport, viewport.inputs | lighting | mask)

    def _multisample(self, frame: FrameState, viewport: Viewport, inputs: Inputs, samples: int) -> moderngl.Framebuffer:
        sampled = draw_opaque(frame, viewport, inputs, samples)
        picture = self.device.targets.get("resolved", viewport.size, RGBA8)
        return antialias.resolve(self.device, sampled, picture, self.device.fill)

    def _supersample(
        self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int
    ) -> moderngl.Framebuffer:
        """SSAA: the whole scene is drawn once for each sample. The result has premultiplied alpha."""
        total, is_layered = antialias.empty_total(self.device, rectangle[2:]), bool(frame.drawlist.translucent)
        for place in antialias.sample_places(samples):
            viewport = frame.viewport(rectangle, place)
            opaque = self._draw_opaque(frame, viewport, lighting)
            layers = draw_translucent(frame, viewport, lighting, self.masks, opaque) if is_layered else Inputs()
            antialias.add_sample(self.device, viewport, lighting, total, 1 / samples, opaque, layers)
        return total
