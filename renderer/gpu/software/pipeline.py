"""The passes, with MSAA only where there is an edge."""

from typing import ClassVar

import moderngl

from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.antialias import Fill
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.lines import faces_and_lines
from renderer.gpu.raster.pipeline import Pipeline, has_faint_layers
from renderer.gpu.raster.surfaces import begin_picture, draw_background, shade
from renderer.gpu.software.mipmaps import SoftwareTextures
from renderer.gpu.software.rasterizer import SoftwareRasterizer
from renderer.gpu.software.relay import relay_inputs
from renderer.gpu.software.tiling import Confined, tiling_of, untiled

_MOST_CLEARED_BY_DRAWING = 0.4  # a share of the picture; above it, clearing all is quicker
_FEWEST_PIXELS_TILED = 300 * 300
_ALWAYS = "1"  # moderngl's name for the depth test that everything passes


class SoftwarePipeline(Pipeline):
    _RASTERIZER = SoftwareRasterizer
    _TEXTURES = SoftwareTextures
    _WRAPPERS: ClassVar[dict[str, str]] = {
        "lib/scene_lights.glsl": "software/scene_lights.glsl",
        "raster/vertex.glsl": "software/vertex.glsl",
        "raster/output.glsl": "software/output.glsl",
        "shadows/lookup.glsl": "software/lookup.glsl",
        "shadows/visibility.glsl": "software/visibility.glsl",
    }

    def light(self, frame: FrameState) -> Inputs:
        lighting = super().light(frame)
        return lighting | relay_inputs(frame.drawlist, lighting)

    def _has_msaa(self, samples: int) -> bool:
        return samples != 2 and super()._has_msaa(samples)  # llvmpipe has 4 samples or none

    def _multisample(
        self, frame: FrameState, viewport: Viewport, inputs: Inputs, samples: int
    ) -> moderngl.Framebuffer | None:
        """It pays for each sample, so only the tiles with an edge in them get more than one."""
        device, drawlist, size = self.device, frame.drawlist, viewport.size
        if faces_and_lines(drawlist.opaque)[1] or has_faint_layers(drawlist):
            return super()._multisample(frame, viewport, inputs, samples)
        is_tiled = size[0] * size[1] >= _FEWEST_PIXELS_TILED
        tiling = tiling_of(drawlist, viewport.frustum, size) if is_tiled else untiled(drawlist, size)
        fill_edged = self._fill_within(tiling.edged)

        sampled = frame.color_target("multisampled", size, depth=True, samples=samples)
        sampled.use()
        if tiling.edged_share > _MOST_CLEARED_BY_DRAWING:
            sampled.clear(color=drawlist.clear_color)
        else:
            device.set_state(depth=_ALWAYS)
            fill_edged("software/clear.frag", Inputs({"CLEARS": True}, {"clear_color": drawlist.clear_color}))
        _shade(frame, tiling.multisampled, inputs, "<")
        draw_background(frame, viewport, inputs, fill_edged)

        picture = begin_picture(frame, "resolved", size)
        _shade(frame, tiling.plain, inputs, None)
        draw_background(frame, viewport, inputs, self._fill_within(tiling.empty))
        return self._resolve(frame, inputs, sampled, picture, fill_edged)

    def _fill_within(self, rectangles: Array) -> Fill:
        def fill(fragment_shader: str, inputs: Inputs) -> None:
            if len(rectangles):
                program = self.device.program(("software/rectangles.vert", fragment_shader), inputs)
                shares = self.device.stream("rectangles", rectangles / (self.device.gl.fbo.size * 2))
                vertices = self.device.vertex_array(program, (shares, "4f/i", "i_rectangle"))
                vertices.render(moderngl.TRIANGLE_STRIP, 4, instances=len(rectangles))

        return fill


def _shade(frame: FrameState, batches: list[Confined], inputs: Inputs, depth: str | None) -> None:
    assert isinstance(frame.rasterizer, SoftwareRasterizer)
    for batch, rectangles in batches:
        with frame.rasterizer.within(rectangles):
            shade(frame, [batch], inputs, depth)
