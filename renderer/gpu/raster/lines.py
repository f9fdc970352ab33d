"""Lines and points that lie on faces. They have a width in pixels, and half of it would sink into a slanting face."""

from collections.abc import Callable

import moderngl

from renderer.drawlist.world import Batch
from renderer.gpu.raster.frame_state import FrameState, Viewport


def faces_and_lines(batches: list[Batch]) -> tuple[list[Batch], list[Batch]]:
    """Points count as lines. Without faces they need no care, and are left in the first list."""
    faces = [batch for batch in batches if batch.drawable.geometry.vertices_per_primitive == 3]
    lines = [batch for batch in batches if batch.drawable.geometry.vertices_per_primitive < 3]
    return (faces, lines) if faces else (lines, [])


def draw_lines_over(
    frame: FrameState,
    viewport: Viewport,
    target: moderngl.Framebuffer,
    faces: list[Batch],
    lines: list[Batch],
    draw: Callable[[list[Batch]], None],
) -> None:
    """After the faces. Only their depth is drawn again, set back, so that their own crossings do not move."""
    if not lines:
        return
    device, height = frame.device, frame.drawlist.view.size[1]
    device.targets.cleared(f"depth of {target.glo}", target.size, depth=target.depth_attachment, samples=target.samples)
    device.set_state(depth="<")
    frame.rasterizer.setback = 0.75 * max(max(batch.drawable.geometry.point_size(height) for batch in lines), 1.5)
    shaders = "raster/surface.vert", "shadows/receivers.frag"
    frame.rasterizer.draw(faces, shaders, viewport.inputs, shape_only=True)
    frame.rasterizer.setback = 0.0
    target.use()
    draw(lines)
