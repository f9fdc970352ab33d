"""What the passes of one frame share."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import moderngl
import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.frustum import Frustum
from renderer.drawlist.view import Rectangle
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.lighting import color_inputs
from renderer.gpu.patches.solutions import Solution
from renderer.gpu.programs import Inputs, columns, floats
from renderer.gpu.raster.rasterizer import Rasterizer
from renderer.gpu.resources.targets import RGBA8, RGBA32
from renderer.gpu.trace.scene import TracedScenes


@dataclass(frozen=True, eq=False)
class Viewport:
    """One drawing of the scene: a rectangle of the picture, sampled at one place in each pixel."""

    frustum: Frustum
    size: tuple[int, int]
    inputs: Inputs
    corner: tuple[int, int]  # in the picture
    sample: tuple[int, int] = (0, 1)  # its number, and how many there are


@dataclass(frozen=True, eq=False)
class FrameState:
    device: Device
    drawlist: DrawList
    rasterizer: Rasterizer
    traced_scenes: TracedScenes
    solution: Solution | None = None  # the light on its patches, perhaps unfinished
    prepasses: Inputs = field(default_factory=Inputs)  # what was drawn for the whole picture beforehand

    def color_target(self, name: str, size: tuple[int, int], **form: Any) -> moderngl.Framebuffer:
        if self.drawlist.gives_radiance:
            return self.device.targets.get(f"{name} radiance", size, RGBA32, **form)
        return self.device.targets.get(name, size, RGBA8, **form)

    def with_drawlist(self, drawlist: DrawList) -> "FrameState":
        """For another view from the same eye."""
        return replace(self, drawlist=drawlist, rasterizer=type(self.rasterizer)(self.device, drawlist))

    def for_radiance(self) -> "FrameState":
        return replace(self, drawlist=replace(self.drawlist, gives_radiance=True))

    def gathered_light(self) -> Inputs:
        return self.solution.inputs if self.solution else Inputs()

    @cached_property
    def traced_scene(self) -> Inputs:
        return self.traced_scenes.inputs(self.drawlist)

    @cached_property
    def linear_colors(self) -> Inputs:
        """For the linear materials of a picture that is not."""
        return color_inputs(self.device, self.drawlist, linear=True)

    def viewport(
        self, rectangle: Rectangle, shift: tuple[float, float] = (0, 0), size: tuple[int, int] | None = None
    ) -> Viewport:
        frustum = self.drawlist.view.part(rectangle, shift)
        defines = {"ORTHOGRAPHIC": not frustum.perspective, "LINEAR": self.drawlist.linear}
        defines["OUTPUT_RADIANCE"] = self.drawlist.gives_radiance
        defines["SHOWS_ENVIRONMENT"] = self.drawlist.shows_environment
        values = {
            "to_clip": columns(frustum.to_clip()),
            "camera_back": floats(frustum.rotation[2]),
            "clear_color": self.drawlist.clear_color,
            "viewport_size": size or rectangle[2:],
        }
        return Viewport(frustum, size or rectangle[2:], Inputs(defines, values), rectangle[:2])


def screen_to_ray(frustum: Frustum) -> Array:
    """From (x, y, 1), with x and y from 0 to 1 across a viewport, to a point on its ray, measured from the eye."""
    (left, top), (right, bottom) = frustum.window
    matrix: Array = frustum.from_local @ np.array([[right - left, 0, left], [0, bottom - top, top], [0, 0, -1]])
    return matrix
