"""The colour of the scene: opaque surfaces and the background, then translucent layers."""

import moderngl

from renderer.drawlist.world import Batch
from renderer.errors import warn
from renderer.gpu.materials import SHADERS
from renderer.gpu.passes.shadow_mask import ShadowMasks
from renderer.gpu.programs import Inputs, columns
from renderer.gpu.stage import Shot, Stage, screen_to_ray
from renderer.gpu.targets import RGBA8, RGBA32, color_of

MOST_LAYERS = 32
_BEHIND = moderngl.ONE_MINUS_DST_ALPHA, moderngl.ONE


def _shade(stage: Stage, batches: list[Batch], inputs: Inputs) -> None:
    stage.painter.set_state(depth="<")
    stage.painter.draw(batches, stage.rows, lambda look: SHADERS[look.style.shading], inputs)


def draw_opaque(
    stage: Stage, shot: Shot, lighting: Inputs, masks: ShadowMasks, samples: int = 0
) -> moderngl.Framebuffer:
    painter, background = stage.painter, stage.drawlist.scene.background
    inputs = shot.inputs | lighting | masks.draw(stage, shot, stage.drawlist.opaque, Inputs())
    inputs |= Inputs({"MULTISAMPLED": samples > 1, "SKIP_UNCOVERED": samples > 1 and painter.info["software"]})
    target = painter.targets.get("opaque", shot.size, RGBA8, depth=True, samples=samples)
    target.use()
    target.clear(color=stage.drawlist.clear_color)
    _shade(stage, stage.drawlist.opaque, inputs)
    if background == "environment":
        painter.set_state(depth="<=")
        painter.fill("background.frag", inputs | Inputs(values={"screen_to_ray": columns(screen_to_ray(shot.frustum))}))
    return target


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
