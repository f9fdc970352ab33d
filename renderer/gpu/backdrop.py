"""Stretches the backdrop to the picture's size, once for each frame."""

from renderer.gpu.glsl import Define
from renderer.gpu.materials import map_kind
from renderer.gpu.programs import Inputs, columns, floats
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.lens import lens_inputs
from renderer.gpu.resources.targets import RGBA8, RGBA32, color_of
from renderer.scene.texture import SOLID_PATTERNS


def backdrop_inputs(frame: FrameState) -> Inputs:
    """For `lib/backdrop.glsl`. It leaves another target in use."""
    device, drawlist, used = frame.device, frame.drawlist, frame.drawlist.backdrop
    if used is None:
        return Inputs()
    is_pattern, (width, height) = (
        isinstance(used.source, str),
        (min(side, device.info["max_size"]) for side in drawlist.view.size),
    )
    values = {
        "picture": None if is_pattern else device.textures.of_map(used, linear=False),
        "transform": floats(used.lookup),
        "colors": floats(used.colors),
        "behind": (*drawlist.background_color, float(not drawlist.is_transparent)),
    }
    target = device.targets.unnamed((width, height), RGBA8 if getattr(used.source, "is_8_bit", True) else RGBA32)
    device.set_state()
    defines: dict[str, Define] = {"TEXTURE": map_kind(used, 0), "PICTURES": not is_pattern, "HAS_PATTERN": is_pattern}
    device.fill("post/backdrop.frag", Inputs(defines | {"HAS_SOLID_PATTERN": used.source in SOLID_PATTERNS}, values))

    frustum, (first, last) = drawlist.view.frustum, drawlist.view.window
    values = {
        "backdrop": device.textures.exact(color_of(target)),
        "backdrop_axes": columns(frustum.to_local),
        "backdrop_window": floats([first, last - first]),
    }
    return Inputs({"BACKDROP": True}, values) | lens_inputs(drawlist.view.lens)
