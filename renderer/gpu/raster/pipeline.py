"""The order of the passes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import ClassVar

import moderngl

from renderer import progress
from renderer.drawlist import DrawList
from renderer.drawlist.view import Rectangle
from renderer.gpu.backdrop import backdrop_inputs
from renderer.gpu.context import Context
from renderer.gpu.device import Device
from renderer.gpu.lighting import lighting_inputs
from renderer.gpu.patches.solutions import Solutions
from renderer.gpu.programs import Inputs
from renderer.gpu.raster import antialias
from renderer.gpu.raster.adaptive import subdivided
from renderer.gpu.raster.fragment_lists import FragmentLists
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.lens import through_lens
from renderer.gpu.raster.lines import lines_alone
from renderer.gpu.raster.rasterizer import Rasterizer
from renderer.gpu.raster.shadow_maps import ShadowAtlas
from renderer.gpu.raster.shadow_mask import ShadowMasks
from renderer.gpu.raster.surfaces import draw_opaque
from renderer.gpu.raster.translucency import draw_translucent
from renderer.gpu.raster.walls import draw_walls
from renderer.gpu.resources.targets import RGBA8, RGBA32, color_of
from renderer.gpu.resources.textures import Textures
from renderer.gpu.trace.occlusion import occlusion_inputs
from renderer.gpu.trace.scene import TracedScenes
from renderer.gpu.trace.tracing import Tracing

_MOST_SAMPLES_HELD = 4


def has_faint_layers(drawlist: DrawList) -> bool:
    """Over nothing, a layer's premultiplied colour would be lost in 8 bits."""
    return bool(drawlist.translucent) and drawlist.is_transparent


class Pipeline:
    _RASTERIZER: ClassVar[type[Rasterizer]] = Rasterizer
    _TEXTURES: ClassVar[type[Textures]] = Textures
    _WRAPPERS: ClassVar[dict[str, str]] = {}  # see `Library`

    def __init__(self, context: Context) -> None:
        self.device = Device(context, self._WRAPPERS, self._TEXTURES)
        self.atlas, self.masks = ShadowAtlas(), ShadowMasks()
        self._lists = FragmentLists(self.device)
        self._traced_scenes = TracedScenes(self.device)
        self.solutions = Solutions(self.device, self._traced_scenes)

    @contextmanager
    def frame(self, drawlist: DrawList) -> Iterator[FrameState]:
        try:
            yield FrameState(self.device, drawlist, self._RASTERIZER(self.device, drawlist), self._traced_scenes)
        except BaseException:  # Ctrl-C too: a pass that was cut short has left its state and its targets' behind
            self.device.targets.forget()
            self.device.gl.polygon_offset, self.device.gl.wireframe = (0, 0), False
            raise
        self.device.targets.age()
        self._lists.age()

    def prepared(self, frame: FrameState) -> FrameState:
        """With what the whole picture needs before all else: the light on its patches, prepasses and subdivision."""
        if frame.drawlist.needs_solution:
            solution = self.solutions.of(frame.drawlist)
            solution.finish()
            frame = replace(frame, solution=solution)
        return subdivided(self.with_prepasses(frame))

    def with_prepasses(self, frame: FrameState) -> FrameState:
        return replace(frame, prepasses=backdrop_inputs(frame) | occlusion_inputs(frame))

    def light(self, frame: FrameState) -> Inputs:
        """Once a frame: the lights and their shadow maps."""
        shadows = self.atlas.update(frame)
        return lighting_inputs(self.device, frame.drawlist) | shadows | frame.gathered_light() | frame.prepasses

    def draw(self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int) -> moderngl.Framebuffer:
        """A rectangle of the finished picture, in a target that holds it until the next call."""
        return next(self.draw_each([frame], lighting, rectangle, samples))

    def draw_each(
        self, frames: list[FrameState], lighting: Inputs, rectangle: Rectangle, samples: int
    ) -> Iterator[moderngl.Framebuffer]:
        """The colours and the radiance of one frame. Paths are traced once for both."""
        tracing = None
        for frame in frames:
            if not frame.drawlist.is_traced:
                yield self._straight(frame, self._rasterize(frame, lighting, rectangle, samples))
                continue
            if tracing is None or not tracing.is_paths:
                tracing = Tracing(frame, rectangle, samples)
                for share in tracing.passes():
                    progress.report(share)
            yield self.finish(frame, tracing.picture(frame), rectangle, samples)

    def _straight(self, frame: FrameState, picture: moderngl.Framebuffer) -> moderngl.Framebuffer:
        """From premultiplied alpha to 8 bits with straight alpha. Radiance stays as it is."""
        is_ready = color_of(picture).dtype == RGBA8[1] and not frame.drawlist.is_transparent
        return picture if is_ready or frame.drawlist.gives_radiance else antialias.unpremultiply(self.device, picture)

    def finish(
        self, frame: FrameState, traced: moderngl.Framebuffer, rectangle: Rectangle, samples: int
    ) -> moderngl.Framebuffer:
        """No ray meets a point or a line, so those are rasterised over a traced picture."""
        if (lines := lines_alone(frame.drawlist)).batches:
            own = replace(frame, drawlist=lines)
            draw = self._distort if lines.view.lens else self._supersample
            layer = draw(own, self.light(own), rectangle, samples)
            traced.use()
            self.device.set_state(blend=(moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA))
            self.device.fill("post/copy.frag", Inputs(values={"source": self.device.textures.exact(color_of(layer))}))
        return self._straight(frame, traced)

    def _rasterize(
        self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int
    ) -> moderngl.Framebuffer:
        """The result has premultiplied alpha."""
        if frame.drawlist.view.lens is not None:
            return self._distort(frame, lighting, rectangle, samples)
        drawlist, lighting = frame.drawlist, lighting | draw_walls(frame, rectangle)
        can_multisample = self._has_msaa(samples) and not antialias.needs_supersampling(drawlist)
        viewport, picture = frame.viewport(rectangle), None
        if samples == 1 and not drawlist.translucent:
            picture = self._draw_opaque(frame, viewport, lighting)
        elif can_multisample and (not drawlist.translucent or self._lists.can_draw(drawlist, viewport.size, samples)):
            inputs = viewport.inputs | lighting | Inputs({"MULTISAMPLED": True})
            if drawlist.translucent:
                self._lists.empty(viewport.size)
            picture = self._multisample(frame, viewport, inputs, samples)
        return picture or self._supersample(frame, lighting, rectangle, samples)

    def _distort(self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int) -> moderngl.Framebuffer:
        def draw(pinhole: FrameState) -> moderngl.Framebuffer:
            """It has nine texels for each pixel already, so it takes more samples only if they are cheap."""
            is_cheap = not (pinhole.drawlist.translucent or antialias.needs_supersampling(pinhole.drawlist))
            whole = 0, 0, *pinhole.drawlist.view.size
            return self._rasterize(pinhole, lighting, whole, 4 if is_cheap and samples >= 4 else max(samples // 8, 1))

        drawlist = frame.drawlist
        defines = {"MULTISAMPLED": samples > 1, "DITHER": drawlist.scene.dither and not drawlist.gives_radiance}
        way = Inputs(defines, {"clear_color": drawlist.clear_color})
        if drawlist.occluders is None and not drawlist.is_transparent:
            way |= Inputs(values={"clear_color": (*drawlist.clear_color[:3], 1)})
        if drawlist.occluders is None:
            way |= frame.prepasses | Inputs({"LINEAR": drawlist.linear, "OUTPUT_RADIANCE": drawlist.gives_radiance})
        return through_lens(frame, rectangle, draw, {"color": way})[0]

    def _has_msaa(self, samples: int) -> bool:
        return bool(samples <= self.device.info["max_samples"])

    def _draw_opaque(
        self, frame: FrameState, viewport: Viewport, lighting: Inputs, name: str = "opaque"
    ) -> moderngl.Framebuffer:
        mask = self.masks.draw(frame, viewport, frame.drawlist.opaque, Inputs())
        return draw_opaque(frame, viewport, viewport.inputs | lighting | mask, name=name)

    def _multisample(
        self, frame: FrameState, viewport: Viewport, inputs: Inputs, samples: int
    ) -> moderngl.Framebuffer | None:
        """None if there are more translucent layers than it can hold."""
        sampled = draw_opaque(frame, viewport, inputs, samples)
        if has_faint_layers(frame.drawlist):
            picture = self.device.targets.get("resolved layers", viewport.size, RGBA32)
        else:
            picture = frame.color_target("resolved", viewport.size)
        return self._resolve(frame, inputs, sampled, picture, self.device.fill)

    def _resolve(
        self,
        frame: FrameState,
        inputs: Inputs,
        sampled: moderngl.Framebuffer,
        picture: moderngl.Framebuffer,
        fill: antialias.Fill,
    ) -> moderngl.Framebuffer | None:
        if not frame.drawlist.translucent:
            return antialias.resolve(self.device, sampled, picture, fill)
        listed = self._lists.draw(frame, inputs, sampled)
        return None if listed is None else antialias.resolve(self.device, sampled, picture, fill, inputs | listed)

    def _supersample(
        self, frame: FrameState, lighting: Inputs, rectangle: Rectangle, samples: int
    ) -> moderngl.Framebuffer:
        """SSAA: the whole scene is drawn once for each sample. The result has premultiplied alpha."""
        if samples <= _MOST_SAMPLES_HELD and not frame.drawlist.translucent:  # adding in floats takes longer
            viewports = (
                replace(frame.viewport(rectangle, place), sample=(number, samples))
                for number, place in enumerate(antialias.sample_places(samples))
            )
            held = [self._draw_opaque(frame, each, lighting, f"sample {each.sample[0]}") for each in viewports]
            is_exact = (
                frame.drawlist.is_transparent or frame.drawlist.gives_radiance or frame.drawlist.occluders is not None
            )
            return antialias.mean_of(self.device, held, RGBA32 if is_exact else RGBA8)
        total, is_layered = antialias.empty_total(self.device, rectangle[2:]), bool(frame.drawlist.translucent)
        for number, place in enumerate(antialias.sample_places(samples)):
            viewport = replace(frame.viewport(rectangle, place), sample=(number, samples))
            opaque = self._draw_opaque(frame, viewport, lighting)
            layers = draw_translucent(frame, viewport, lighting, self.masks, opaque) if is_layered else Inputs()
            antialias.add_sample(self.device, viewport, lighting, total, 1 / samples, opaque, layers)
        return total
