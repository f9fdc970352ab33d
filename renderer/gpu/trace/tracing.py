"""A traced picture in the making. It is drawn in rounds, each of which adds some samples to every pixel."""

from collections.abc import Iterator

import moderngl
import numpy as np

from renderer.drawlist.view import Rectangle
from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.antialias import sample_places
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.resources.targets import RGBA32, color_of
from renderer.gpu.trace.denoise import denoised, load_denoiser
from renderer.gpu.trace.inputs import PENUMBRA_RAYS, tracer_inputs
from renderer.gpu.trace.passes import Passes

SHADERS = {
    "ray-tracing": "trace/whitted.frag",
    "path-tracing": "trace/path_tracer.frag",
    "hybrid": "trace/whitted.frag",
}
_PATHS_A_ROUND, _PATHS_A_WATCHED_ROUND, _GUIDE_PATHS = 128, 16, 16


def round_inputs(samples: int, numbers: range) -> Inputs:
    """For some of a pixel's paths, or for one of its samples."""
    values = {
        "sample_range": (numbers.start, numbers.stop),
        "sample_place": sample_places(samples)[numbers.start % samples],
        "spreads_paths": samples > 1,
        "penumbra_rays": PENUMBRA_RAYS // samples,
    }
    return Inputs(values=values)


class Tracing:
    def __init__(
        self, frame: FrameState, rectangle: Rectangle, samples: int, name: str = "traced", *, may_denoise: bool = True
    ) -> None:
        """Two that are under way at once need different names."""
        self._frame, self._rectangle, self._samples = frame, rectangle, samples
        scene, self._passes = frame.drawlist.scene, Passes(frame.device, name)
        self._illumination, self.is_paths = scene.illumination, scene.illumination == "path-tracing"
        self._denoises = scene.denoise and self.is_paths and may_denoise
        if self._denoises:
            load_denoiser()  # before the work is spent
        self._total = np.zeros((rectangle[3], rectangle[2], 4), np.float32)
        self.count, self.wanted = 0, scene.paths if self.is_paths else samples

    @property
    def means(self) -> Array:
        return self._total / self.count

    def passes(self, *, is_watched: bool = False) -> Iterator[float]:
        """Yields the share that is done, after each pass. `picture` is good whenever `count` has just grown."""
        while self.count < self.wanted:
            most = min(max(self.count, 1), _PATHS_A_WATCHED_ROUND) if is_watched else _PATHS_A_ROUND
            numbers = range(self.count, min(self.count + (most if self.is_paths else 1), self.wanted))
            for share in self._round(SHADERS[self._illumination], numbers, self._total):
                yield (self.count + share * len(numbers)) / self.wanted
            if numbers.stop == self.wanted and self._denoises:
                yield from self._denoise()
            self.count = numbers.stop
            yield self.count / self.wanted

    def _round(self, shader: str, numbers: range, total: Array, **values: object) -> Iterator[float]:
        inputs = tracer_inputs(self._frame) | round_inputs(self._samples, numbers) | Inputs(values=values)
        for share in self._passes.run(shader, inputs, self._rectangle, total):
            yield share
            self._restore_lights()

    def _restore_lights(self) -> None:
        """Another picture may have been drawn since the last pass, and have streamed its own into the same buffers."""
        tracer_inputs(self._frame)

    def _denoise(self) -> Iterator[float]:
        guides, count = np.zeros((2, *self._total.shape), np.float32), min(self.wanted, _GUIDE_PATHS)
        for guide, shows_normals in zip(guides, (False, True), strict=True):
            yield from (1.0 for _ in self._round("trace/guides.frag", range(count), guide, shows_normals=shows_normals))
        self._total[..., :3] = self.wanted * denoised(self._total[..., :3] / self.wanted, *guides[..., :3] / count)

    def picture(self, frame: FrameState | None = None) -> moderngl.Framebuffer:
        """So far, with premultiplied alpha. Paths can be developed for either form of its frame."""
        device, size, inputs = self._frame.device, self._rectangle[2:], tracer_inputs(frame or self._frame)
        total = color_of(device.targets.get("traced total", size, RGBA32))
        total.write(self._total)
        target = device.targets.cleared("developed", size, RGBA32)
        device.set_state()
        values = {"total": device.textures.exact(total), "weight": 1 / self.count, "first_pixel": self._rectangle[:2]}
        device.fill("trace/develop.frag", inputs | Inputs({"HOLDS_RADIANCE": self.is_paths}, values))
        return target
