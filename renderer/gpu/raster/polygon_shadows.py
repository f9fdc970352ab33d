"""Object-precision and scan-line shadows. `drawlist/shadows/` works them out, and this brings them to the pixels."""

import moderngl
import numpy as np

from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.shadows.object_precision import shadow_pieces
from renderer.drawlist.shadows.polygons import shadow_polygons
from renderer.drawlist.shadows.scan_line import scan_lines
from renderer.drawlist.triangles import triangle_counts
from renderer.drawlist.world import Batch
from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.resources.targets import RGBA32, color_of


def draw_seen(frame: FrameState, viewport: Viewport, receivers: list[Batch], peeling: Inputs) -> moderngl.Framebuffer:
    target = frame.device.targets.cleared("seen", viewport.size, RGBA32, depth=True)
    frame.device.set_state(depth="<")
    shaders = "raster/surface.vert", "shadows/seen.frag"
    frame.rasterizer.draw(
        frame.drawlist.world.undivided(receivers), shaders, viewport.inputs | peeling, shape_only=True
    )
    return target


def draw_pieces(
    frame: FrameState,
    viewport: Viewport,
    light: PlacedLight,
    fragment_shader: str,
    inputs: Inputs,
    *,
    lit: bool = False,
) -> None:
    """The dark ones, or the lit ones, with the state that the caller has set."""
    pieces, device = shadow_pieces(frame.drawlist.world, light.emitter), frame.device
    if len(corners := pieces.lit if lit else pieces.dark):
        inputs = viewport.inputs | inputs | Inputs(values={"offset": floats(pieces.origin - viewport.frustum.eye)})
        content = device.stream("pieces", corners), "3f 2f", "a_position", "a_names"
        device.draw_buffer(("shadows/pieces.vert", fragment_shader), inputs, content, moderngl.TRIANGLES)


def scanned(
    frame: FrameState, viewport: Viewport, light: PlacedLight, seen: moderngl.Framebuffer
) -> tuple[Array, Array]:
    """For each pixel: whether it is in shadow, and its triangle or -1."""
    world, (width, height) = frame.drawlist.world, viewport.size
    polygons = shadow_polygons(world, light.emitter)
    ids = np.frombuffer(seen.read(components=2, dtype="f4"), np.float32).reshape(height, width, 2).astype(int)
    instances = ids[..., 0] - 1
    has_triangles = np.append(triangle_counts(world) > 0, False)[instances]
    triangles = np.where(has_triangles, polygons.triangles.firsts[instances] + ids[..., 1], -1)
    return scan_lines(polygons, viewport.frustum, triangles), triangles


def count_shadows(
    frame: FrameState, viewport: Viewport, light: PlacedLight, seen: moderngl.Framebuffer, counts: moderngl.Framebuffer
) -> None:
    """Leaves `counts`, which is in use, above 0 in the shadow."""
    if light.shadow == "scan-line":
        color_of(counts).write(scanned(frame, viewport, light, seen)[0].astype(np.float32))
    else:
        frame.device.set_state(blend=(moderngl.ONE, moderngl.ONE))
        inputs = Inputs(values={"seen": frame.device.textures.exact(color_of(seen))})
        draw_pieces(frame, viewport, light, "shadows/pieces.frag", inputs)
