"""Volume and planar shadows. Both are drawn into the picture itself, and leave one bit a light at each pixel."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist.hard_shadows import extrusion, receiving_planes, shadow_volume
from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.world import Batch, World
from renderer.geometry.transforms import onto_plane
from renderer.gpu.programs import Inputs, columns, floats
from renderer.gpu.stage import Shot, Stage
from renderer.gpu.targets import RED32, color_of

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


class ShadowMasks:
    def __init__(self) -> None:
        self._volumes: WeakKeyDictionary[World, dict[int, tuple[bytes, Any]]] = WeakKeyDictionary()

    def draw(self, stage: Stage, shot: Shot, receivers: list[Batch], peeling: Inputs) -> Inputs:
        """The mask for the nearest surface of `receivers`. It leaves another target in use."""
        lights = [light for light in stage.drawlist.lights if light.shadow in ("volume", "planar")]
        if not lights:
            return Inputs()
        painter, targets = stage.painter, stage.painter.targets
        rows = stage.rows.copy()
        if any(light.shadow == "planar" for light in lights):
            for number, plane in enumerate(receiving_planes(stage.drawlist.world), 1):
                rows["plane"][plane.members] = number
        seen = targets.cleared("receivers", shot.size, RED32, depth=True)
        painter.set_state(depth="<")
        painter.draw(receivers, rows, ("surface.vert", "receivers.frag"), shot.inputs | peeling, shape_only=True)

        mask = targets.cleared("shadow mask", shot.size, RED32)
        counts = targets.get("shadow counts", shot.size, RED32, depth=seen.depth_attachment)
        counts.depth_mask = False
        for bit, light in enumerate(lights):
            counts.use()
            counts.clear()
            if light.shadow == "volume":
                painter.set_state(depth=">", blend=_ADD)
                self.draw_volume(stage, shot, light, "volume.frag")
            else:
                painter.set_state(blend=_ADD)
                _flatten(stage, shot, light, Inputs(values={"receiver_planes": painter.textures.exact(color_of(seen))}))
            mask.use()
            painter.set_state(blend=_ADD)
            painter.fill(
                "shadow_mask.frag", Inputs(values={"counts": painter.textures.exact(color_of(counts)), "bit": 2.0**bit})
            )
        return Inputs(values={"shadow_mask": painter.textures.exact(color_of(mask))})

    def draw_volume(self, stage: Stage, shot: Shot, light: PlacedLight, fragment_shader: str) -> None:
        painter, world, eye = stage.painter, stage.drawlist.world, shot.frustum.eye
        kept, place = self._volumes.setdefault(world, {}), light.homogeneous(np.zeros(3)).tobytes()
        if light.index not in kept or kept[light.index][0] != place:
            origin = np.median(world.boxes.centers[world.casters], axis=0)
            triangles = shadow_volume(world, light, origin)
            corners = painter.gl.buffer(triangles) if len(triangles) else None
            kept[light.index] = place, (corners, origin, extrusion(world, light))
        corners, origin, reach = kept[light.index][1]
        if corners is None:
            return
        values = {
            "offset": floats(origin - eye),
            "light": floats(light.homogeneous(eye)),
            "extrusion": reach,
            "half_near": shot.frustum.near / 2 if shot.frustum.perspective else 0.0,
        }
        painter.gl.polygon_offset = 0.1, 64  # so that a caster's own cap lies just behind it
        with _enabled(painter.gl, _GL_DEPTH_CLAMP, _GL_CLIP_DISTANCE0):
            inputs = shot.inputs | Inputs(values=values)
            painter.draw_buffer(
                ("volume.vert", fragment_shader), inputs, (corners, "4f", "a_corners"), moderngl.TRIANGLES
            )
        painter.gl.polygon_offset = 0, 0


def _flatten(stage: Stage, shot: Shot, light: PlacedLight, receivers: Inputs) -> None:
    world, eye = stage.drawlist.world, shot.frustum.eye
    source = light.homogeneous(eye)
    for number, plane in enumerate(receiving_planes(world), 1):
        equation = np.append(plane.normal, plane.normal @ (eye - plane.point))
        height = equation @ source
        if height == 0:
            continue
        equation *= np.sign(height)
        values = {
            "onto_plane": columns(onto_plane(equation, source) / abs(height)),
            "plane": floats(equation),
            "clearance": 1e-5 * float(np.linalg.norm(eye - stage.drawlist.view.target)),
            "plane_number": float(number),
        }
        casters = world.batches(np.setdiff1d(world.casters, plane.members))
        with _enabled(stage.painter.gl, _GL_CLIP_DISTANCE0, _GL_CLIP_DISTANCE1):
            inputs = shot.inputs | receivers | Inputs(values=values)
            stage.painter.draw(
                casters, stage.rows, ("planar.vert", "planar.frag"), inputs, shape_only=True, sided=False
            )
