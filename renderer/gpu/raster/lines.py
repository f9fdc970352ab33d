"""Lines and points that lie on faces. They have a width in pixels, and half of it would sink into a slanting face."""

from collections.abc import Callable
from dataclasses import replace

import moderngl

from renderer.drawlist import DrawList
from renderer.drawlist.world import Batch
from renderer.gpu.raster.frame_state import FrameState, Viewport


def faces_and_lines(batches: list[Batch]) -> tuple[list[Batch], list[Batch]]:
    """Points count as lines. Without faces they need no care, and are left in the first list."""
    faces = [batch for batch in batches if batch.drawable.geometry.vertices_per_primitive == 3]
    lines = [batch for batch in batches if batch.drawable.geometry.vertices_per_primitive < 3]
    return (faces, lines) if faces else (lines, [])


def lines_alone(drawlist: DrawList) -> DrawList:
    """The points and lines over nothing, hidden by the faces that are not see-through."""
    opaque, translucent = (
        [batch for batch in batches if batch.drawable.geometry.vertices_per_primitive < 3]
        for batches in (drawlist.opaque, drawlist.translucent)
    )
    faces = [batch for batch in drawlist.opaque if batch.drawable.geometry.vertices_per_primitive == 3]
    return replace(drawlist, opaque=opaque, translucent=translucent, occluders=faces)


def draw_occluders(frame: FrameState, viewport: Viewport, target: moderngl.Framebuffer) -> None:
    _draw_depth(frame, viewport, target, frame.drawlist.occluders or [], frame.drawlist.batches)


def draw_lines_over(
    frame: FrameState,
    viewport: Viewport,
    target: moderngl.Framebuffer,
    faces: list[Batch],
    lines: list[Batch],
    draw: Callable[[list[Batch]], None],
) -> None:
    """After the faces. Only their depth is drawn again, set back, so that their own crossings do not move."""
    if lines:
        _draw_depth(frame, viewport, target, faces, lines)
        draw(lines)


def _draw_depth(
    frame: FrameState, viewport: Viewport, target: moderngl.Framebuffer, faces: list[Batch], lines: list[Batch]
) -> None:
    device = frame.device
    device.targets.cleared(f"depth of {target.glo}", target.size, depth=target.depth_attachment, samples=target.samples)
    device.set_state(depth="<")
    frame.rasterizer.setback = 0.75 * max(max(frame.drawlist.width_of(batch.drawable) for batch in lines), 1.5)
    shaders = "raster/surface.vert", "shadows/receivers.frag"
    frame.rasterizer.draw(faces, shaders, viewport.inputs, shape_only=True)
    frame.rasterizer.setback = 0.0
    target.use()
