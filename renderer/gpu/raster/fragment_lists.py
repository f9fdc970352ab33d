"""Translucent surfaces under MSAA, in one pass: each pixel lists its fragments, and sorts them as it is resolved."""

from typing import Any

import moderngl
import numpy as np

from renderer.drawlist import DrawList
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.surfaces import shade

SAMPLES = 4
_FIRST_LENGTH, _LONGEST, _MOST_BYTES = 4, 32, 512 << 20  # longer lists are left to depth peeling
_DECAL_STEPS = 3  # what lies on an opaque surface is before it; `raster/coverage.glsl` allows as much
_LENGTHS_UNIT, _LISTS_UNIT = 0, 1  # their bindings in `raster/fragment_lists.glsl`


class FragmentLists:
    def __init__(self, device: Device) -> None:
        self._device, gl = device, device.gl
        self._is_possible = gl.version_code >= 430 and "GL_ARB_post_depth_coverage" in gl.extensions
        self._lengths: Any = None
        self._lists: Any = None

    def can_draw(self, drawlist: DrawList, size: tuple[int, int], samples: int) -> bool:
        """A fragment has no room for a tint, nor for light above 1."""
        return (
            self._is_possible
            and samples == SAMPLES
            and _most_length(size) >= _FIRST_LENGTH
            and not drawlist.gives_radiance
            and not any(
                each.drawable.material.glass or each.drawable.material.alpha_cutoff is not None
                for each in drawlist.translucent
            )
            and all(batch.drawable.geometry.vertices_per_primitive == 3 for batch in drawlist.batches)
        )

    def age(self) -> None:
        """After each frame: the lists last as long as their target."""
        if "listed" not in self._device.targets:
            self._lengths = self._lists = None

    def empty(self, size: tuple[int, int]) -> None:
        """Best before anything is drawn, as it waits for the driver."""
        if self._lengths is None or self._lengths.size != size:
            self._lengths, self._lists = self._device.gl.texture(size, 1, dtype="u4"), None
        self._lengths.write(np.zeros(size, np.uint32))

    def draw(self, frame: FrameState, inputs: Inputs, opaque: moderngl.Framebuffer) -> Inputs | None:
        """The result is for `post/resolve_lists.frag`, or None if the lists would be too long."""
        gl, most = self._device.gl, _most_length(opaque.size)
        listed, length = Inputs({"LISTED": True}), self._lists.layers if self._lists else _FIRST_LENGTH
        target = self._device.targets.get("listed", opaque.size, depth=opaque.depth_attachment, samples=SAMPLES)
        target.depth_mask = False
        while length <= most:
            if self._lists is None or self._lists.layers < length:
                self._lists = gl.texture_array((*opaque.size, length), 4, dtype="u4")
            self._lengths.bind_to_image(_LENGTHS_UNIT)
            self._lists.bind_to_image(_LISTS_UNIT)
            target.use()
            frame.rasterizer.lift = _DECAL_STEPS
            shade(frame, frame.drawlist.translucent, inputs | listed, "<=")
            frame.rasterizer.lift = 0
            gl.memory_barrier()
            self._lengths.read_into(lengths := np.empty(opaque.size, np.uint32))
            if (longest := int(lengths.max())) <= length:
                return listed
            length = max(longest, min(longest + longest // 4, most))
            self.empty(opaque.size)
        return None


def _most_length(size: tuple[int, int]) -> int:
    return min(_LONGEST, _MOST_BYTES // (16 * size[0] * size[1]))
