"""A slow picture in the window: coarse at once, and then better with each round while nothing changes."""

import time
from collections.abc import Hashable
from dataclasses import replace

import moderngl

from renderer.drawlist import DrawList
from renderer.drawlist.cache import by_value
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.adaptive import subdivided
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.resources.targets import RGBA32, color_of
from renderer.gpu.trace.tracing import Tracing
from renderer.scene.node import keys_of

_PREVIEW_SECONDS, _FEWEST_PREVIEW_PIXELS, _FIRST_PREVIEW_PIXELS = 0.06, 2_000, 20_000
# The draw list stands for these.
_LAID_OUT = {"camera", "lights", "objects", "materials", "override", "environment", "backdrop", "keyframes"}


def fingerprint(drawlist: DrawList) -> Hashable:
    """Equal for two draw lists that give the same picture."""
    plain = [getattr(drawlist.scene, key) for key in keys_of(drawlist.scene) if key not in _LAID_OUT]
    return (
        drawlist.world,
        drawlist.environment,
        drawlist.backdrop,
        drawlist.occlusion,
        by_value([plain, drawlist.material_rows, drawlist.view, drawlist.lights]),
    )


class Refinement:
    """First the light on its patches, if it has any, and then the tracing, if there is any."""

    def __init__(self, pipeline: Pipeline, frame: FrameState, name: str, before: "Refinement | None") -> None:
        self.fingerprint, self._pipeline, self._name = fingerprint(frame.drawlist), pipeline, name
        self._whole, self._samples = (0, 0, *frame.drawlist.view.size), frame.drawlist.scene.samples
        self._preview_pixels: float = before._preview_pixels if before else _FIRST_PREVIEW_PIXELS
        drawlist, solutions, frame = frame.drawlist, pipeline.solutions, pipeline.with_prepasses(frame)
        self._begin(replace(frame, solution=solutions.nearest(drawlist)) if drawlist.needs_solution else frame)
        self._solution = solutions.kept_for(drawlist) if drawlist.needs_solution else None
        self._is_solving = drawlist.needs_solution and not (self._solution and self._solution.is_finished)
        self.share = self._solution.share if self._solution and self._is_solving else 0.0

    def _begin(self, frame: FrameState) -> None:
        self.frame, self._shown = subdivided(frame), frame.solution and (frame.solution, frame.solution.version)
        if frame.drawlist.is_traced:
            self._preview = self._trace_preview()
            self._tracing = Tracing(frame, self._whole, self._samples, self._name)
            self._passes = self._tracing.passes(is_watched=True)

    @property
    def is_finished(self) -> bool:
        return not self._is_solving and (
            not self.frame.drawlist.is_traced or self._tracing.count == self._tracing.wanted
        )

    @property
    def loses_nothing_by_a_move(self) -> bool:
        """Its own solution is under way, which does not depend on the camera."""
        return self._is_solving and self._solution is not None

    def _trace_preview(self) -> Tracing:
        """One sample, of as many pixels as the last one shows there is time for."""
        view, started = self.frame.drawlist.view, time.perf_counter()
        scale = min(self._preview_pixels / (view.size[0] * view.size[1]), 1) ** 0.5
        width, height = (max(round(side * scale), 1) for side in view.size)
        small = replace(self.frame, drawlist=replace(self.frame.drawlist, view=replace(view, size=(width, height))))
        preview = Tracing(small, (0, 0, width, height), self._samples, self._name, may_denoise=False)
        for _ in preview.passes(is_watched=True):
            if preview.count:
                break
        factor = min(max(_PREVIEW_SECONDS / (time.perf_counter() - started), 0.5), 2)
        self._preview_pixels = max(width * height * factor, _FEWEST_PREVIEW_PIXELS)
        return preview

    def advance(self) -> bool:
        """One pass. True if there is a better picture."""
        if self._is_solving:
            return self._solve()
        count = self._tracing.count
        self.share = next(self._passes)
        return self._tracing.count > count

    def _solve(self) -> bool:
        solution = self._solution = self._pipeline.solutions.of(self.frame.drawlist)
        solution.advance()
        self._is_solving, self.share = not solution.is_finished, solution.share
        if is_better := solution.version > 0 and (solution, solution.version) != self._shown:
            self._begin(replace(self.frame, solution=solution))
        return is_better

    def picture(self) -> moderngl.Framebuffer:
        if not self.frame.drawlist.is_traced:
            return self._pipeline.draw(self.frame, self._pipeline.light(self.frame), self._whole, self._samples)
        device, picture = self.frame.device, (self._tracing if self._tracing.count else self._preview).picture()
        if not self._tracing.count:
            source = color_of(picture), device.textures.sampler("linear")
            picture = device.targets.cleared("stretched", self._whole[2:], RGBA32)
            device.fill("post/stretch.frag", Inputs(values={"source": source}))
        return self._pipeline.finish(self.frame, picture, self._whole, self._samples if self._tracing.count else 1)
