"""Volume, planar and polygon shadows. All are found in the picture itself, and leave one bit a light at each pixel."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist.cache import by_value
from renderer.drawlist.lights import HARD_SHADOWS, POLYGON_SHADOWS, Emitter, PlacedLight
from renderer.drawlist.shadows.planar import receiving_planes
from renderer.drawlist.shadows.volumes import extrusion, shadow_volume
from renderer.drawlist.world import Batch, World
from renderer.geometry.arrays import Array
from renderer.geometry.transforms import onto_plane
from renderer.gpu.programs import Inputs, columns, floats
from renderer.gpu.raster.frame_state import FrameState, Viewport
from renderer.gpu.raster.polygon_shadows import count_shadows, draw_seen
from renderer.gpu.resources.targets import RED32, color_of
from renderer.gpu.trace.shadows import draw_ray_shadows

_GL_DEPTH_CLAMP, _GL_CLIP_DISTANCE0, _GL_CLIP_DISTANCE1 = 0x864F, 0x3000, 0x3001
_ADD = moderngl.ONE, moderngl.ONE


@contextmanager
def _enabled(gl: moderngl.Context, *capabilities: int) -> Iterator[None]:
    for capability in capabilities:
        gl.enable_direct(capability)
    try:
        yield
    finally:
        for capability in capabilities:
            gl.disable_direct(capability)


class _Volume(NamedTuple):
    emitter: Emitter
    corners: moderngl.Buffer | None
    origin: Array
    extrusion: float


class ShadowMasks:
    def __init__(self) -> None:
        self._volumes: WeakKeyDictionary[World, dict[int, _Volume]] = WeakKeyDictionary()  # by light

    def draw(self, frame: FrameState, viewport: Viewport, receivers: list[Batch], peeling: Inputs) -> Inputs:
        """The masks for the nearest surface of `receivers`. It leaves another target in use."""
        traced = draw_ray_shadows(frame, viewport, receivers, peeling)
        return traced | self._draw_bits(frame, viewport, receivers, peeling)

    def _draw_bits(self, frame: FrameState, viewport: Viewport, receivers: list[Batch], peeling: Inputs) -> Inputs:
        lights = [light for light in frame.drawlist.lights if light.shadow in HARD_SHADOWS]
        if not lights:
            return Inputs()
        device, targets = frame.device, frame.device.targets
        rows = frame.rasterizer.rows.copy()
        if any(light.shadow == "planar" for light in lights):
            for number, plane in enumerate(receiving_planes(frame.drawlist.world), 1):
                rows["plane"][plane.members] = number
        seen = targets.cleared("receivers", viewport.size, RED32, depth=True)
        device.set_state(depth="<")
        frame.rasterizer.draw(
            receivers,
            ("raster/surface.vert", "shadows/receivers.frag"),
            viewport.inputs | peeling,
            rows=rows,
            shape_only=True,
        )

        has_polygons = any(light.shadow in POLYGON_SHADOWS for light in lights)
        triangles = draw_seen(frame, viewport, receivers, peeling) if has_polygons else seen
        mask = targets.cleared("shadow mask", viewport.size, RED32)
        counts = targets.get("shadow counts", viewport.size, RED32, depth=seen.depth_attachment)
        counts.depth_mask = False
        for bit, light in enumerate(lights):
            counts.use()
            counts.clear()
            if light.shadow == "volume":
                device.set_state(depth=">", blend=_ADD)
                self.draw_volume(frame, viewport, light, "shadows/volume.frag")
            elif light.shadow in POLYGON_SHADOWS:
                count_shadows(frame, viewport, light, triangles, counts)
            else:
                device.set_state(blend=_ADD)
                _flatten(
                    frame, viewport, light, Inputs(values={"receiver_planes": device.textures.exact(color_of(seen))})
                )
            mask.use()
            device.set_state(blend=_ADD)
            device.fill(
                "shadows/mask.frag", Inputs(values={"counts": device.textures.exact(color_of(counts)), "bit": 2.0**bit})
            )
        return Inputs(values={"shadow_mask": device.textures.exact(color_of(mask))})

    def _volume(self, gl: moderngl.Context, world: World, light: PlacedLight) -> _Volume:
        volumes, emitter = self._volumes.setdefault(world, {}), light.emitter
        if light.index not in volumes or by_value(volumes[light.index].emitter) != by_value(emitter):
            origin = np.median(world.boxes.centers[world.casters], axis=0)
            triangles = shadow_volume(world, emitter, origin)
            corners = gl.buffer(triangles) if len(triangles) else None
            volumes[light.index] = _Volume(emitter, corners, origin, extrusion(world, emitter))
        return volumes[light.index]

    def draw_volume(self, frame: FrameState, viewport: Viewport, light: PlacedLight, fragment_shader: str) -> None:
        device, world, eye = frame.device, frame.drawlist.world, viewport.frustum.eye
        _, corners, origin, reach = self._volume(device.gl, world, light)
        if corners is None:
            return
        values = {
            "offset": floats(origin - eye),
            "light": floats(light.emitter.homogeneous(eye)),
            "extrusion": reach,
            "half_near": viewport.frustum.near / 2 if viewport.frustum.perspective else 0.0,
        }
        device.gl.polygon_offset = 0.1, 64  # so that a caster's own cap lies just behind it
        with _enabled(device.gl, _GL_DEPTH_CLAMP, _GL_CLIP_DISTANCE0):
            inputs = viewport.inputs | Inputs(values=values)
            device.draw_buffer(
                ("shadows/volume.vert", fragment_shader), inputs, (corners, "4f", "a_corners"), moderngl.TRIANGLES
            )
        device.gl.polygon_offset = 0, 0


def _flatten(frame: FrameState, viewport: Viewport, light: PlacedLight, receivers: Inputs) -> None:
    world, eye = frame.drawlist.world, viewport.frustum.eye
    source = light.emitter.homogeneous(eye)
    for number, plane in enumerate(receiving_planes(world), 1):
        equation = np.append(plane.normal, plane.normal @ (eye - plane.point))
        height = equation @ source
        if height == 0:
            continue
        equation *= np.sign(height)
        values = {
            "onto_plane": columns(onto_plane(equation, source) / abs(height)),
            "plane": floats(equation),
            "clearance": 1e-5 * float(np.linalg.norm(eye - frame.drawlist.view.target)),
            "plane_number": float(number),
        }
        casters = world.batches(np.setdiff1d(world.casters, plane.members))
        with _enabled(frame.device.gl, _GL_CLIP_DISTANCE0, _GL_CLIP_DISTANCE1):
            inputs = viewport.inputs | receivers | Inputs(values=values)
            frame.rasterizer.draw(
                casters,
                ("shadows/planar.vert", "shadows/planar.frag"),
                inputs,
                shape_only=True,
                sided=False,
            )
