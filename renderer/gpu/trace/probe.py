"""One pixel's rays, as the tracer itself reports them, a step at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.trace.inputs import tracer_inputs
from renderer.gpu.trace.passes import NEW, WORKING, Passes
from renderer.gpu.trace.tracing import SHADERS, round_inputs

PROBED_PATHS = 4
_MOST_STEPS = 4000
_GLOSSY = 4  # the first kind of ray that is scattered; see `trace/path.glsl`


class TracedRay(NamedTuple):
    """Measured from the eye."""

    origin: Array
    direction: Array
    start: float  # above 0 where an earlier ray goes on
    end: float
    instance: int  # -1 if it meets nothing
    facet: Array  # the normal of the triangle that it meets, on its side
    bounce: int
    is_scattered: bool
    weight: Array
    light: Array


def rays_of(frame: FrameState, x: int, y: int) -> Iterator[TracedRay]:
    """Parents come before their children. Of a pixel's paths, only the first few."""
    scene, passes = frame.drawlist.scene, Passes(frame.device, "probe")
    numbers = range(min(scene.paths, PROBED_PATHS) if scene.illumination == "path-tracing" else 1)
    inputs, source = tracer_inputs(frame) | round_inputs(1, numbers), NEW

    def step(*, reports: bool) -> list[Array]:
        given = inputs | Inputs({"PROBE": True}, {"reports": reports})
        target = passes.draw(SHADERS[scene.illumination], given, 1, np.array([x | y << 16]), np.array([source]))
        return [passes.read(target, attachment)[0].astype(float) for attachment in range(6 if reports else 1)]

    for _ in range(_MOST_STEPS):
        _, origin, direction, weight, light, facet = step(reports=True)
        if facet[3]:
            place = origin[:3], direction[:3], origin[3], direction[3]
            yield TracedRay(
                *place, int(facet[3]) - 2, facet[:3], int(weight[3]), light[3] >= _GLOSSY, weight[:3], light[:3]
            )
        if step(reports=False)[0][0] != WORKING:
            return
        passes.swap()
        source = 0
