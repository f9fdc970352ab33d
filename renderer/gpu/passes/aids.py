"""What the window draws over a picture to explain it: wireframe, shadow volumes and lines."""

from dataclasses import dataclass, field, replace

import moderngl
import numpy as np

from renderer.geometry.arrays import Array
from renderer.gpu.passes.antialias import resolve
from renderer.gpu.pipeline import Pipeline
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.stage import Shot, Stage
from renderer.gpu.targets import RGBA8, color_of

OVER = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
_INVISIBLE = 0, 0, 0, 0  # leaves only depth


@dataclass
class Aids:
    """Lines are (count, 2 ends, 6): a position in world space and a colour."""

    wireframe: bool = False
    volumes: bool = False
    hidden_lines: list[Array] = field(default_factory=list)  # surfaces in front hide these
    top_lines: list[Array] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.wireframe or self.volumes or self.hidden_lines or self.top_lines)


def draw_aids(pipeline: Pipeline, stage: Stage, picture: moderngl.Framebuffer, aids: Aids) -> moderngl.Framebuffer:
    painter, shot = stage.painter, stage.shot((0, 0, *picture.size))
    target = painter.targets.cleared(
        "aids", picture.size, RGBA8, depth=True, samples=min(4, painter.info["max_samples"])
    )
    painter.set_state()
    painter.fill("copy.frag", Inputs(values={"source": painter.textures.exact(color_of(picture))}))

    def draw_surfaces(tint: tuple[float, ...]) -> None:
        inputs = shot.inputs | Inputs(values={"tint": tint})
        painter.draw(
            stage.drawlist.batches, stage.rows, ("surface.vert", "tint.frag"), inputs, shape_only=True, sided=False
        )

    painter.set_state(depth="<=", blend=OVER)
    if aids.wireframe:
        painter.gl.polygon_offset = 1.5, 64  # so that surfaces hide the edges behind them, and not their own
        draw_surfaces(_INVISIBLE)
        painter.gl.polygon_offset, painter.gl.wireframe, target.depth_mask = (0, 0), True, False
        draw_surfaces((0.1, 0.95, 0.8, 0.4))
        painter.gl.wireframe, target.depth_mask = False, True
    draw_surfaces(_INVISIBLE)
    target.depth_mask = False
    for light in stage.drawlist.lights if aids.volumes else []:
        if light.shadow != "none":
            tinted = replace(shot, inputs=shot.inputs | Inputs(values={"tint": (1.0, 0.75, 0.1, 0.13)}))
            pipeline.masks.draw_volume(stage, tinted, light, "tint.frag")
    _draw_lines(stage, shot, aids.hidden_lines)
    target.depth_mask = True
    painter.set_state()
    _draw_lines(stage, _without_depth_limits(shot), aids.top_lines)
    return resolve(painter, target, painter.targets.get("aided", target.size, RGBA8)) if target.samples else target


def _without_depth_limits(shot: Shot) -> Shot:
    near, far = shot.frustum.near, shot.frustum.far
    frustum = replace(
        shot.frustum,
        near=near / 100 if shot.frustum.perspective else near - 100 * (far - near),
        far=near + 100 * (far - near),
    )
    return replace(shot, inputs=shot.inputs | Inputs(values={"to_clip": columns(frustum.to_clip())}))


def _draw_lines(stage: Stage, shot: Shot, lines: list[Array]) -> None:
    if lines and len(ends := np.concatenate(lines)):
        buffer = stage.painter.stream("lines", ends - np.append(shot.frustum.eye, np.zeros(3)))
        content = buffer, "3f 3f", "a_position", "a_color"
        stage.painter.draw_buffer(("lines.vert", "lines.frag"), shot.inputs, content, moderngl.LINES)
