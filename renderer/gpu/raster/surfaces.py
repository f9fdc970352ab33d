"""The colour of the opaque surfaces and the background."""

from typing import Any

import moderngl

from renderer.drawlist.materials import MaterialState
from renderer.drawlist.world import Batch
from renderer.gpu.programs import Inputs, Shaders, columns
from renderer.gpu.raster.antialias import Fill
from renderer.gpu.raster.frame_state import FrameState, Viewport, screen_to_ray
from renderer.gpu.raster.lines import draw_lines_over, draw_occluders, faces_and_lines

_SHADERS: dict[str, Shaders] = {
    "flat": ("shading/flat.vert", "shading/vertex_lit.frag"),
    "gouraud": ("shading/gouraud.vert", "shading/vertex_lit.frag"),
    "phong": ("shading/phong.vert", "shading/phong.frag"),
    "fast-phong": ("shading/fast_phong.vert", "shading/fast_phong.frag"),
    "unlit": ("raster/surface.vert", "shading/unlit.frag"),
    "replace": ("raster/surface.vert", "shading/unlit.frag"),
}


def shaders_of(material: MaterialState) -> Shaders:
    if material.is_holdout:
        return "shading/phong.vert", "shading/holdout.frag"
    return ("shading/phong.vert", "radiosity/surface.frag") if material.has_patches else _SHADERS[material.shading]


def shade(frame: FrameState, batches: list[Batch], inputs: Inputs, depth: str | None = "<") -> None:
    frame.device.set_state(depth=depth)
    for batch in batches:
        material = batch.drawable.material
        given = inputs if material.linear == frame.drawlist.linear else inputs | frame.linear_colors
        frame.rasterizer.draw([batch], shaders_of(material), given)


def draw_background(frame: FrameState, viewport: Viewport, inputs: Inputs, fill: Fill) -> None:
    if frame.drawlist.shows_environment or frame.drawlist.backdrop or frame.drawlist.occlusion.ground is not None:
        frame.device.set_state(depth="<=")
        rays = Inputs(values={"screen_to_ray": columns(screen_to_ray(viewport.frustum))})
        fill("raster/background.frag", inputs | rays)


def begin_picture(frame: FrameState, name: str, size: tuple[int, int], **form: Any) -> moderngl.Framebuffer:
    """A target in use, filled with the background's colour."""
    target = frame.color_target(name, size, **form)
    target.use()
    target.clear(color=frame.drawlist.clear_color)
    return target


def draw_opaque(
    frame: FrameState, viewport: Viewport, inputs: Inputs, samples: int = 0, name: str = "opaque"
) -> moderngl.Framebuffer:
    target = begin_picture(frame, name, viewport.size, depth=True, samples=samples)
    if frame.drawlist.occluders is not None:
        draw_occluders(frame, viewport, target)
        shade(frame, frame.drawlist.opaque, inputs)
        return target
    faces, lines = faces_and_lines(frame.drawlist.opaque)
    shade(frame, faces, inputs)
    draw_background(frame, viewport, inputs, frame.device.fill)
    draw_lines_over(frame, viewport, target, faces, lines, lambda batches: shade(frame, batches, inputs))
    return target
