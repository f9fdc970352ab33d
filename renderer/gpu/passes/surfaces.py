"""The colour of the scene: opaque surfaces and the background, then translucent layers."""

from typing import Any

import moderngl

from renderer.drawlist.facing import split_by_facing
from renderer.drawlist.tiling import tiling_of, untiled
from renderer.drawlist.world import Batch
from renderer.errors import warn
from renderer.geometry.arrays import Array
from renderer.gpu.materials import SHADERS
from renderer.gpu.passes.antialias import resolve
from renderer.gpu.passes.shadow_mask import ShadowMasks
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.stage import Shot, Stage, screen_to_ray
from renderer.gpu.targets import RGBA8, RGBA32, color_of

MOST_LAYERS = 32
_MOST_CLEARED_BY_DRAWING = 0.4  # a share of the picture; above it, clearing all is quicker
_FEWEST_PIXELS_TILED = 300 * 300
_ALWAYS = "1"  # moderngl's name for the depth test that everything passes
_BEHIND = moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE


def _shade(stage: Stage, batches: list[Batch], inputs: Inputs, depth: str | None = "<") -> None:
    stage.painter.set_state(depth=depth)
    stage.painter.draw(batches, stage.rows, lambda drawable: SHADERS[drawable.material.shading], inputs)


def _draw_background(stage: Stage, shot: Shot, inputs: Inputs, within: Array | None = None) -> None:
    if stage.drawlist.scene.background == "environment":
        stage.painter.set_state(depth="<=")
        rays = Inputs(values={"screen_to_ray": columns(screen_to_ray(shot.frustum))})
        stage.painter.fill("background.frag", inputs | rays, within)


def _begin(stage: Stage, name: str, size: tuple[int, int], **form: Any) -> moderngl.Framebuffer:
    target = stage.painter.targets.get(name, size, RGBA8, **form)
    target.use()
    target.clear(color=stage.drawlist.clear_color)
    return target


def draw_opaque(stage: Stage, shot: Shot, lighting: Inputs, masks: ShadowMasks) -> moderngl.Framebuffer:
    inputs = shot.inputs | lighting | masks.draw(stage, shot, stage.drawlist.opaque, Inputs())
    target = _begin(stage, "opaque", shot.size, depth=True)
    _shade(stage, stage.drawlist.opaque, inputs)
    _draw_background(stage, shot, inputs)
    return target


def draw_multisampled(stage: Stage, shot: Shot, lighting: Inputs, samples: int) -> moderngl.Framebuffer:
    """A software driver pays for each sample, so there only the tiles with an edge in them get more than one."""
    painter, drawlist, is_software = stage.painter, stage.drawlist, stage.painter.info["software"]
    inputs = shot.inputs | lighting | Inputs({"MULTISAMPLED": True, "SKIP_UNCOVERED": is_software})
    is_tiled = is_software and shot.size[0] * shot.size[1] >= _FEWEST_PIXELS_TILED
    tiling = tiling_of(drawlist, shot.frustum, shot.size) if is_tiled else untiled(drawlist, shot.size)

    sampled = painter.targets.get("multisampled", shot.size, RGBA8, depth=True, samples=samples)
    sampled.use()
    if tiling.edged_share > _MOST_CLEARED_BY_DRAWING:
        sampled.clear(color=drawlist.clear_color)
    else:
        painter.set_state(depth=_ALWAYS)
        painter.fill("clear.frag", Inputs({"CLEARS": True}, {"clear_color": drawlist.clear_color}), tiling.edged)
    _shade(stage, [split_by_facing(drawlist, each) if is_software else each for each in tiling.multisampled], inputs)
    _draw_background(stage, shot, inputs, tiling.edged)

    picture = _begin(stage, "resolved", shot.size)
    _shade(stage, tiling.plain, inputs, depth=None)
    _draw_background(stage, shot, inputs, tiling.empty)
    return resolve(painter, sampled, picture, tiling.edged)


def draw_translucent(
    stage: Stage, shot: Shot, lighting: Inputs, masks: ShadowMasks, opaque: moderngl.Framebuffer
) -> moderngl.Framebuffer:
    """Peels off the nearest layer at each pixel until none is left, so the order of drawing never matters."""
    painter, targets, exact = stage.painter, stage.painter.targets, stage.painter.textures.exact
    blended = targets.cleared("layers", shot.size, RGBA32)
    peeled = targets.get("layer 1", shot.size, RGBA32, depth=True)
    peeled.use()
    peeled.clear(depth=0)
    for number in range(MOST_LAYERS + 1):
        depths = {"opaque_depth": exact(opaque.depth_attachment), "peeled_depth": exact(peeled.depth_attachment)}  # type: ignore[arg-type]
        peeling = Inputs({"PEEL": True}, depths)
        inputs = shot.inputs | lighting | peeling | masks.draw(stage, shot, stage.drawlist.translucent, peeling)
        peeled = targets.cleared(f"layer {number % 2}", shot.size, RGBA32, depth=True)
        with painter.samples_drawn:
            _shade(stage, stage.drawlist.translucent, inputs)
        if not painter.samples_drawn.samples:
            break
        if number == MOST_LAYERS:
            warn(f'translucent layers behind the first {MOST_LAYERS} are left out; "alpha_cutoff" has no such limit')
            break
        blended.use()
        painter.set_state(blend=_BEHIND)
        painter.fill("copy.frag", Inputs(values={"source": exact(color_of(peeled))}))
    return blended
