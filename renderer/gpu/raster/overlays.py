"""What the window draws over a picture to explain it: wireframe, shadow volumes and lines."""

from dataclasses import dataclass, field, replace
from itertools import product

import moderngl
import numpy as np

from renderer.drawlist.lights import HARD_SHADOWS, POLYGON_SHADOWS, PlacedLight
from renderer.drawlist.shadows.penumbras import umbra_and_penumbra
from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.raster.antialias import resolve
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.pipeline import Pipeline
from renderer.gpu.raster.polygon_shadows import draw_pieces, draw_seen, scanned
from renderer.gpu.resources.targets import RGBA8, color_of

OVER = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
_WIRE = 0.1, 0.95, 0.8, 0.4
_LIT, _DARK = (1.0, 0.75, 0.1), (0.25, 0.45, 1.0)
_INVISIBLE = 0, 0, 0, 0  # leaves only depth


@dataclass
class Overlays:
    """Lines are (count, 2 ends, 6): a position in world space and a colour."""

    wireframe: bool = False
    volumes: bool = False  # or whatever else shows how a shadow is found
    row: int = 0  # the scan line that is shown
    hidden_lines: list[Array] = field(default_factory=list)  # surfaces in front hide these
    top_lines: list[Array] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.wireframe or self.volumes or self.hidden_lines or self.top_lines)


def draw_overlays(
    pipeline: Pipeline, frame: FrameState, picture: moderngl.Framebuffer, overlays: Overlays
) -> moderngl.Framebuffer:
    device, viewport = frame.device, frame.viewport((0, 0, *picture.size))
    scanning = [light for light in frame.drawlist.lights if light.shadow == "scan-line" and overlays.volumes]
    spans = [_spans(frame, light, overlays.row) for light in scanning[:1]]
    samples = 0 if frame.drawlist.is_preview else min(4, device.info["max_samples"])
    target = device.targets.cleared("overlays", picture.size, RGBA8, depth=True, samples=samples)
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
    cutting = [light for light in frame.drawlist.lights if light.shadow == "object-precision"]
    if overlays.wireframe or (overlays.volumes and cutting):
        device.gl.polygon_offset = 1.5, 64  # so that surfaces hide the edges behind them, and not their own
        draw_surfaces(_INVISIBLE)
        device.gl.polygon_offset, device.gl.wireframe, target.depth_mask = (0, 0), True, False
        if frame.solution:
            _draw_triangles(frame, viewport, frame.solution.corners - viewport.frustum.eye, _WIRE)
        if not frame.drawlist.has_patches:
            draw_surfaces(_WIRE)
        for light, (is_lit, color) in product(cutting, [(True, _LIT), (False, _DARK)]):
            draw_pieces(frame, viewport, light, "overlay/tint.frag", Inputs(values={"tint": (*color, 0.7)}), lit=is_lit)
        device.gl.wireframe, target.depth_mask = False, True
    if overlays.volumes or overlays.hidden_lines:
        draw_surfaces(_INVISIBLE)
    target.depth_mask = False
    for light in frame.drawlist.lights if overlays.volumes else []:
        if light.shadow not in ("none", *POLYGON_SHADOWS):
            _draw_volumes(pipeline, frame, viewport, light)
    _draw_lines(frame, viewport, overlays.hidden_lines)
    target.depth_mask = True
    device.set_state()
    _draw_lines(frame, _without_depth_limits(viewport), overlays.top_lines + spans)
    return (
        resolve(device, target, device.targets.get("overlaid", target.size, RGBA8), device.fill)
        if target.samples
        else target
    )


def _draw_triangles(frame: FrameState, viewport: Viewport, corners: Array, tint: tuple[float, ...]) -> None:
    """They are measured from the eye."""
    if len(corners):
        content, inputs = (frame.device.stream("overlay", corners), "3f", "a_position"), Inputs(values={"tint": tint})
        shaders = "overlay/triangles.vert", "overlay/tint.frag"
        frame.device.draw_buffer(shaders, viewport.inputs | inputs, content, moderngl.TRIANGLES)


def _draw_volumes(pipeline: Pipeline, frame: FrameState, viewport: Viewport, light: PlacedLight) -> None:
    if light.emitter.softness and light.shadow not in HARD_SHADOWS:
        volumes = umbra_and_penumbra(frame.drawlist.world, light.emitter, viewport.frustum.eye)
        for corners, tint in zip(volumes, [(*_DARK, 0.3), (*_LIT, 0.13)], strict=True):
            _draw_triangles(frame, viewport, corners, tint)
    else:
        tinted = replace(viewport, inputs=viewport.inputs | Inputs(values={"tint": (*_LIT, 0.13)}))
        pipeline.masks.draw_volume(frame, tinted, light, "overlay/tint.frag")


def _spans(frame: FrameState, light: PlacedLight, row: int) -> Array:
    """The lines that show one scan line: its lit and dark spans, and a tick wherever S changes."""
    view = frame.drawlist.view
    viewport = frame.viewport((0, row, view.size[0], 1))
    (is_dark,), (seen,) = scanned(frame, viewport, light, draw_seen(frame, viewport, frame.drawlist.batches, Inputs()))
    columns, changes = np.flatnonzero(seen >= 0), np.flatnonzero(np.diff(is_dark)) + 1
    parts = [(columns, (0, 0), (1, 0)), (columns, (0, 1), (1, 1)), (changes, (0, -6), (0, 7))]
    pixels = np.concatenate([np.column_stack([xs, np.full(len(xs), row)])[:, None] + [a, b] for xs, a, b in parts])
    colors = np.where(is_dark[columns, None], _DARK, _LIT)
    colors = np.concatenate([colors, colors, np.ones((len(changes), 3))])[:, None].repeat(2, axis=1)
    depths = np.full(pixels.shape[:2], (view.frustum.near + view.frustum.far) / 2)
    return np.concatenate([view.frustum.unproject(view.places(np.add(pixels, (0, 0.5))), depths), colors], axis=2)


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
