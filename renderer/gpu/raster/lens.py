"""Distortion. Straight edges must bend, so a pinhole's picture is drawn finely, and then warped."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import moderngl
import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.lens import Lens, window_around
from renderer.drawlist.view import Rectangle, View
from renderer.drawlist.world import Batch
from renderer.geometry.arrays import Array
from renderer.gpu.programs import Inputs, floats
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.resources.targets import RGBA32

_FINENESS = 3.1  # so the nearest texel is within a sixth of a pixel
_LARGEST_SOURCE = 3072


def lens_inputs(lens: Lens | None) -> Inputs:
    if lens is None:
        return Inputs()
    k1, k2, p1, p2, k3 = lens.coefficients
    values = {"lens_radial": (k1, k2, k3), "lens_tangential": (p2, -p1), "lens_shear": lens.shear}
    return Inputs({"LENS": True}, values | {"lens_reach": lens.reach})


def through_lens(
    frame: FrameState, rectangle: Rectangle, draw: Callable[[FrameState], moderngl.Framebuffer], ways: dict[str, Inputs]
) -> list[moderngl.Framebuffer]:
    """A target for each attachment of what `draw` gives. `ways` names them, and says how each is to be gathered."""
    device, lens = frame.device, frame.drawlist.view.lens
    targets = [device.targets.get(f"warped {name}", rectangle[2:], RGBA32) for name in ways]
    for (left, top, width, height), window, pinhole in _blocks(frame, rectangle):
        sources = draw(pinhole).color_attachments
        windows = {"target_window": window, "source_window": pinhole.drawlist.view.window}
        values = {name: floats([first, last - first]) for name, (first, last) in windows.items()}
        given = lens_inputs(lens) | Inputs(values={**values, "target_size": (width, height), "clear_color": (0,) * 4})
        for target, source, way in zip(targets, sources, ways.values(), strict=True):
            target.viewport = left - rectangle[0], top - rectangle[1], width, height
            target.use()
            device.set_state()
            device.fill("post/warp.frag", given | way | Inputs(values={"source": device.textures.exact(source)}))  # type: ignore[arg-type]
            target.viewport = 0, 0, *target.size
    return targets


def _blocks(frame: FrameState, rectangle: Rectangle) -> Iterator[tuple[Rectangle, Array, FrameState]]:
    """Parts of the rectangle, each with its window, and with the frame of a pinhole that sees all of it."""
    drawlist, (left, top, width, height) = frame.drawlist, rectangle
    view, lens = drawlist.view, drawlist.view.lens
    assert lens is not None
    step = (lens.window[1] - lens.window[0]) / view.size
    window = lens.window[0] + step * [[left, top], [left + width, top + height]]
    _, places = lens.grid(window)
    fineness = _FINENESS * ((np.abs(lens.jacobians(places)) @ np.abs(step)) / np.abs(step)).max()
    widest = max(
        (drawlist.width_of(batch.drawable) for batch in drawlist.batches if not batch.drawable.material.width),
        default=0,
    )
    source = window_around(places, np.abs(step) * (1 + widest / 2))  # an unsized point needs its centre inside
    size = np.ceil((source[1] - source[0]) / step * fineness).astype(int)
    if size.max() > (most := min(_LARGEST_SOURCE, frame.device.info["max_size"])) and max(width, height) > 16:
        across, down = (width // 2, 0) if width > height else (0, height // 2)
        yield from _blocks(frame, (left, top, across or width, down or height))
        yield from _blocks(frame, (left + across, top + down, width - across, height - down))
        return
    pinhole = View(replace(view.frustum, window=source), tuple(np.minimum(size, most).tolist()), view.target)
    opaque, translucent = (
        [_widened(drawlist, batch, fineness) for batch in each] for each in (drawlist.opaque, drawlist.translucent)
    )
    yield (
        rectangle,
        window,
        frame.with_drawlist(replace(drawlist, view=pinhole, opaque=opaque, translucent=translucent)),
    )


def _widened(drawlist: DrawList, batch: Batch, factor: float) -> Batch:
    """Points and lines keep their width in the finished picture."""
    drawable, corners = batch.drawable, batch.drawable.geometry.vertices_per_primitive
    if corners == 3:
        return batch
    material = replace(drawable.material, width=float(factor * (drawlist.width_of(drawable) or 1)))
    return batch._replace(
        drawable=replace(drawable, material=material, layout=material.layout if corners == 2 else drawable.layout)
    )
