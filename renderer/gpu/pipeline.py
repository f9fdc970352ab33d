"""The order of the passes."""

from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from renderer.drawlist import DrawList
from renderer.drawlist.view import Rectangle
from renderer.gpu.context import Context
from renderer.gpu.lighting import lighting_inputs, relay_inputs
from renderer.gpu.painter import Painter
from renderer.gpu.passes import antialias
from renderer.gpu.passes.shadow_maps import ShadowAtlas
from renderer.gpu.passes.shadow_mask import ShadowMasks
from renderer.gpu.passes.surfaces import draw_multisampled, draw_opaque, draw_translucent
from renderer.gpu.programs import Inputs
from renderer.gpu.stage import Stage


class Pipeline:
    def __init__(self, context: Context) -> None:
        self.painter, self.atlas, self.masks = Painter(context), ShadowAtlas(), ShadowMasks()

    @contextmanager
    def frame(self, drawlist: DrawList) -> Iterator[Stage]:
        try:
            yield Stage(self.painter, drawlist)
        except BaseException:  # Ctrl-C too: a pass that was cut short has left its state and its targets' behind
            self.painter.targets.forget()
            self.painter.gl.polygon_offset, self.painter.gl.wireframe = (0, 0), False
            raise
        self.painter.targets.age()

    def light(self, stage: Stage) -> Inputs:
        """Once a frame: the lights and their shadow maps."""
        shadows = self.atlas.update(stage)
        return lighting_inputs(stage) | shadows | relay_inputs(stage, shadows)

    def draw(self, stage: Stage, lighting: Inputs, rectangle: Rectangle, samples: int) -> moderngl.Framebuffer:
        """A rectangle of the finished picture, in a target that holds it until the next call."""
        painter, drawlist = self.painter, stage.drawlist
        if not antialias.needs_supersampling(painter, drawlist, samples):
            shot = stage.shot(rectangle)
            if samples > 1:
                picture = draw_multisampled(stage, shot, lighting, samples)
            else:
                picture = draw_opaque(stage, shot, lighting, self.masks)
            return antialias.straighten(painter, picture) if drawlist.scene.background == "transparent" else picture

        total = antialias.empty_total(painter, rectangle[2:])
        for place in antialias.sample_places(samples):
            shot = stage.shot(rectangle, place)
            opaque = draw_opaque(stage, shot, lighting, self.masks)
            layers = draw_translucent(stage, shot, lighting, self.masks, opaque) if drawlist.translucent else None
            antialias.add_sample(painter, shot, lighting, total, 1 / samples, opaque, layers)
        return antialias.straighten(painter, total)
