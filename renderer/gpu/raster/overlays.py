"""What the window draws over a picture to explain it: wireframe, shadow volumes and lines."""

from dataclasses import dataclass, field, replace

import moderngl
import numpy as np

from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.radiosity.mesh import PatchMesh
from renderer.gpu.raster.antialias import resolve
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.resources.targets import RGBA8, color_of

OVER = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
_WIRE = 0.1, 0.95, 0.8, 0.4
_INVISIBLE = 0, 0, 0, 0  # leaves only depth


@dataclass
class Overlays:
    """Lines are (count, 2 ends, 6): a position in world space and a colour."""

    wireframe: bool = False
    volumes: bool = False
    hidden_lines: list[Array] = field(default_factory=list)  # surfaces in front hide these
    top_lines: list[Array] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.wireframe or self.volumes or self.hidden_lines or self.top_lines)


def draw_overlays(
    pipeline: Pipeline, frame: FrameState, picture: moderngl.Framebuffer, overlays: Overlays
) -> moderngl.Framebuffer:
    device, viewport = frame.device, frame.viewport((0, 0, *picture.size))
    target = device.targets.cleared(
        "overlays", picture.size, RGBA8, depth=True, samples=min(4, device.info["max_samples"])
    )
    device.set_state()
    device.fill("post/copy.frag", Inputs(values={"source": device.textures.exact(color_of(picture))}))

    def draw_surfaces(tint: tuple[float, ...]) -> None:
        inputs = viewport.inputs | Inputs(values={"tint": tint})
        frame.rasterizer.draw(
            frame.drawlist.batches,
            ("raster/surface.vert", "overlay/tint.frag"),
            inputs,
            shape_only=True,
            sided=False,
        )

    device.set_state(depth="<=", blend=OVER)
    if overlays.wireframe:
        device.gl.polygon_offset = 1.5, 64  # so that surfaces hide the edges behind them, and not their own
        draw_surfaces(_INVISIBLE)
        device.gl.polygon_offset, device.gl.wireframe, target.depth_mask = (0, 0), True, False
        if frame.solution:
            _draw_patches(frame, viewport, frame.solution.solver.mesh)
        else:
            draw_surfaces(_WIRE)
        device.gl.wireframe, target.depth_mask = False, True
    draw_surfaces(_INVISIBLE)
    target.depth_mask = False
    for light in frame.drawlist.lights if overlays.volumes else []:
        if light.shadow != "none":
            tinted = replace(viewport, inputs=viewport.inputs | Inputs(values={"tint": (1.0, 0.75, 0.1, 0.13)}))
            pipeline.masks.draw_volume(frame, tinted, light, "overlay/tint.frag")
    _draw_lines(frame, viewport, overlays.hidden_lines)
    target.depth_mask = True
    device.set_state()
    _draw_lines(frame, _without_depth_limits(viewport), overlays.top_lines)
    return (
        resolve(device, target, device.targets.get("overlaid", target.size, RGBA8), device.fill)
        if target.samples
        else target
    )


def _draw_patches(frame: FrameState, viewport: Viewport, mesh: PatchMesh) -> None:
    buffer = frame.device.stream(
        "patches", mesh.patches.rows["corners"] + (mesh.triangles.origin - viewport.frustum.eye)
    )
    inputs = viewport.inputs | Inputs(values={"tint": _WIRE})
    if len(mesh.patches):
        frame.device.draw_buffer(
            ("overlay/patches.vert", "overlay/tint.frag"), inputs, (buffer, "3f", "a_position"), moderngl.TRIANGLES
        )


def _without_depth_limits(viewport: Viewport) -> Viewport:
    near, far = viewport.frustum.near, viewport.frustum.far
    frustum = replace(
        viewport.frustum,
        near=near / 100 if viewport.frustum.perspective else near - 100 * (far - near),
        far=near + 100 * (far - near),
    )
    return replace(viewport, inputs=viewport.inputs | Inputs(values={"to_clip": columns(frustum.to_clip())}))


def _draw_lines(frame: FrameState, viewport: Viewport, lines: list[Array]) -> None:
    if lines and len(ends := np.concatenate(lines)):
        buffer = frame.device.stream("lines", ends - np.append(viewport.frustum.eye, np.zeros(3)))
        content = buffer, "3f 3f", "a_position", "a_color"
        frame.device.draw_buffer(("overlay/lines.vert", "overlay/lines.frag"), viewport.inputs, content, moderngl.LINES)
