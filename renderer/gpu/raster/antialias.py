"""From samples to pixels."""

from collections.abc import Callable

import moderngl

from renderer.drawlist import DrawList
from renderer.drawlist.lights import HARD_SHADOWS
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import Viewport
from renderer.gpu.resources.targets import RGBA8, RGBA32, Attachment, color_of

Fill = Callable[[str, Inputs], None]  # runs a fragment shader over the target, as `Device.fill` does

# The standard MSAA patterns, in sixteenths of a pixel from its centre.
_PATTERNS: dict[int, list[tuple[float, float]]] = {
    1: [(0, 0)],
    2: [(4, 4), (-4, -4)],
    4: [(-2, -6), (6, -2), (-6, 2), (2, 6)],
    8: [(1, -3), (-1, 3), (5, 1), (-3, -5), (-5, 5), (-7, -1), (3, 7), (7, -7)],
    16: [(1, 1), (-1, -3), (-3, 2), (4, -1), (-5, -2), (2, 5), (5, 3), (3, -5),
         (-2, 6), (0, -7), (-4, -6), (-6, 4), (-7.5, 0), (7, -4), (6, 7), (-7, -7.5)],
}  # fmt: skip


def sample_places(samples: int) -> list[tuple[float, float]]:
    return [(x / 16, y / 16) for x, y in _PATTERNS[samples]]


def needs_supersampling(drawlist: DrawList) -> bool:
    """MSAA shades once a pixel, so it cannot smooth what is decided in the shader or read from a mask."""
    is_masked = any(light.shadow in (*HARD_SHADOWS, "ray") for light in drawlist.lights)
    return (
        is_masked
        or drawlist.occluders is not None
        or any(batch.drawable.material.uses_alpha or batch.drawable.material.width for batch in drawlist.opaque)
    )


def resolve(
    device: Device, source: moderngl.Framebuffer, target: moderngl.Framebuffer, fill: Fill, lists: Inputs | None = None
) -> moderngl.Framebuffer:
    """`lists` are those of translucent fragments, with the picture's colour settings."""
    target.use()
    device.set_state()
    inputs = Inputs({"SAMPLES": source.samples}, {"source": device.textures.exact(color_of(source))})
    fill("post/resolve_lists.frag" if lists else "post/resolve.frag", (lists or Inputs()) | inputs)
    return target


def mean_of(device: Device, pictures: list[moderngl.Framebuffer], form: Attachment) -> moderngl.Framebuffer:
    """Of one, two or four."""
    (mean := device.targets.get("mean", pictures[0].size, form)).use()
    device.set_state()
    sources = [device.textures.exact(color_of(each)) for each in pictures * (4 // len(pictures))]
    device.fill("post/mean.frag", Inputs(values={"sources": sources}))
    return mean


def add_sample(
    device: Device,
    viewport: Viewport,
    lighting: Inputs,
    total: moderngl.Framebuffer,
    weight: float,
    opaque: moderngl.Framebuffer,
    layers: Inputs,
) -> None:
    total.use()
    device.set_state(blend=(moderngl.ONE, moderngl.ONE))
    defines = {name: (lighting | viewport.inputs).defines[name] for name in ("LINEAR", "OUTPUT_RADIANCE", "DITHER")}
    values = {"opaque_color": device.textures.exact(color_of(opaque)), "weight": weight}
    device.fill("post/compose.frag", Inputs(defines, values) | layers)


def empty_total(device: Device, size: tuple[int, int]) -> moderngl.Framebuffer:
    return device.targets.cleared("total", size, RGBA32)


def unpremultiply(device: Device, premultiplied: moderngl.Framebuffer) -> moderngl.Framebuffer:
    straight = device.targets.get("straight", premultiplied.size, RGBA8)
    straight.use()
    device.set_state()
    device.fill("post/unpremultiply.frag", Inputs(values={"source": device.textures.exact(color_of(premultiplied))}))
    return straight
