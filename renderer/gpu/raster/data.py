"""Depth, normals and ids, taken at the centres of pixels."""

from collections.abc import Callable, Collection
from functools import partial

import moderngl
import numpy as np

from renderer.drawlist.view import Rectangle
from renderer.drawlist.world import Batch, World
from renderer.errors import ContextError
from renderer.geometry.arrays import Array, groups_of
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.lens import through_lens
from renderer.gpu.raster.lines import draw_lines_over, faces_and_lines
from renderer.gpu.resources.targets import RED32, RGBA32

_PREPASS_PIXELS = 96 * 72
_KINDS = "depth", "normal", "albedo", "ids"


def draw_data(
    frame: FrameState,
    viewport: Viewport,
    wanted: Collection[str],
    name: str = "data",
    batches: list[Batch] | None = None,
) -> dict[str, Array]:
    """Any of `_KINDS`, as a pinhole sees them. The ids are the instance (-1 for none) and its triangle as drawn."""
    kinds = [kind for kind in _KINDS if kind in wanted]
    return _read_all(_draw(frame, viewport, kinds, name, batches), kinds)


def start_data(frame: FrameState, rectangle: Rectangle, wanted: Collection[str]) -> Callable[[], dict[str, Array]]:
    """The same, for a rectangle of the finished picture. The driver draws meanwhile, until the result is called for."""
    kinds = [kind for kind in _KINDS if kind in wanted]
    if frame.drawlist.view.lens is None:
        target = _draw(frame, frame.viewport(rectangle), kinds, "outputs", None)
        return partial(_read_all, target, kinds)
    ways = {kind: Inputs({"OUTPUT_DEPTH": kind == "depth"}) for kind in kinds}

    def draw(pinhole: FrameState) -> moderngl.Framebuffer:
        return _draw(pinhole, pinhole.viewport((0, 0, *pinhole.drawlist.view.size)), kinds, "data", None)

    warped = zip(kinds, through_lens(frame, rectangle, draw, ways), strict=True)
    arrays = {kind: _read(target, 0, kind) for kind, target in warped}  # now, as the colours use the lens's targets too
    return lambda: arrays


def _draw(
    frame: FrameState, viewport: Viewport, kinds: list[str], name: str, batches: list[Batch] | None
) -> moderngl.Framebuffer:
    device = frame.device
    if "ids" in kinds and "softpipe" in device.info["renderer"]:
        raise ContextError(
            "softpipe cannot number triangles, so it gives no ids; use llvmpipe: GALLIUM_DRIVER=llvmpipe"
        )
    target = device.targets.cleared(
        name, viewport.size, *(RED32 if kind == "depth" else RGBA32 for kind in kinds), depth=True
    )
    device.set_state(depth="<")
    defines = {f"OUTPUT_{kind.upper()}": place for place, kind in enumerate(kinds)}
    inputs = viewport.inputs | Inputs(defines | {"DISPLAY_PICTURE": "albedo" in kinds and not frame.drawlist.linear})

    def draw(batches: list[Batch]) -> None:
        shaders = "raster/surface.vert", "raster/data.frag"
        frame.rasterizer.draw(batches, shaders, inputs, shape_only=not {"normal", "albedo"} & set(kinds))

    batches = batches or frame.drawlist.world.undivided(frame.drawlist.batches)
    faces, lines = faces_and_lines([batch for batch in batches if not batch.drawable.geometry.is_wireframe])
    draw(faces)
    draw_lines_over(frame, viewport, target, faces, lines, draw)
    return target


def _read_all(target: moderngl.Framebuffer, kinds: list[str]) -> dict[str, Array]:
    return {kind: _read(target, place, kind) for place, kind in enumerate(kinds)}


def _read(target: moderngl.Framebuffer, attachment: int, kind: str) -> Array:
    array = np.empty((*target.size[::-1], 1 if kind == "depth" else 4), np.float32)
    target.read_into(array, components=array.shape[2], attachment=attachment, dtype="f4")
    if kind == "ids":
        instance, high, low, _ = np.moveaxis(array.astype(np.int32), 2, 0)
        return np.stack([instance - 1, high << 16 | low], axis=-1)
    return array[..., 0] if kind == "depth" else np.ascontiguousarray(array[..., :3])


def user_ids(world: World, ids: Array) -> dict[str, Array]:
    """From instances and the triangles drawn, to objects and the triangles that the user gave."""
    object_ids, face_ids = np.full((2, *ids.shape[:2]), -1, np.int32)
    hit = ids[..., 0] >= 0
    instances, drawn = ids[hit].T
    present, places = np.unique(instances, return_inverse=True)
    found = [world.graph.instances[index] for index in present.tolist()]
    faces = drawn >> 2 * np.array([each.geometry.subdivisions for each in found], np.int32)[places]
    for each, pixels in zip(found, groups_of(places), strict=True):
        own = faces[pixels] if each.geometry.order is None else each.geometry.order[faces[pixels]]
        faces[pixels] = own + each.face_ids if isinstance(each.face_ids, int) else each.face_ids[own]
    object_ids[hit], face_ids[hit] = np.array([each.object_id for each in found], np.int32)[places], faces
    return {"object_id": object_ids.copy(), "face_id": face_ids.copy()}


def depth_prepass(frame: FrameState) -> Array:
    """A few thousand of the points that the camera sees, in world space."""
    view = frame.drawlist.view
    shrink = max(np.sqrt(view.size[0] * view.size[1] / _PREPASS_PIXELS), 1)
    width, height = (max(round(side / shrink), 1) for side in view.size)
    viewport = frame.viewport((0, 0, *view.size), size=(width, height))
    depths = draw_data(frame, viewport, ["depth"], "depth prepass")["depth"]
    rows, columns = np.nonzero(depths > 0)
    pixels = (np.stack([columns, rows], axis=1) + 0.5) / (width, height) * view.size
    return view.frustum.unproject(view.places(pixels), depths[rows, columns].astype(np.float64))
