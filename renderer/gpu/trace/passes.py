"""Runs a tracer over a picture, in passes of bounded length; see `shaders/trace/steps.glsl`.

A GPU is reset if one draw call takes about two seconds, and llvmpipe ends a pixel's loops after 65,535 turns. So each
pass takes a few steps along the paths of some pixels, and leaves their state in textures. The next gathers those that
are not finished into its first slots, and fills the rest with new pixels, so that no processor idles.
"""

import time
from collections.abc import Iterator

import moderngl
import numpy as np

from renderer.drawlist.view import Rectangle
from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.resources.targets import RED32, RGBA32

WORKING, _FINISHED, _CUT_SHORT = 1, 2, 3
_STATE_TEXTURES = 7
NEW = -1
_TILE = 4  # pixels are taken in squares of this side, as neighbours' rays go alike
_PASS_SECONDS = 0.15
_MOST_STEPS, _MOST_SHADOW_RAYS = 64, 16
TOO_DEEP = (
    "a ray passes too many triangles for this driver, which ends long loops; simplify what overlaps, give translucent "
    'layers an "alpha_cutoff" or lights "shadow": "none", or use a GPU'
)


def pass_side(device: Device) -> int:
    return 256 if device.info["software"] else 512


def _in_tiles(width: int, height: int) -> Array:
    """The numbers of all pixels, tile after tile."""
    numbers = np.arange(width * height, dtype=np.int32).reshape(height, width)
    padded = np.pad(numbers, [(0, -height % _TILE), (0, -width % _TILE)], constant_values=-1)
    tiled: Array = padded.reshape(len(padded) // _TILE, _TILE, -1, _TILE).swapaxes(1, 2).ravel()
    return tiled[tiled >= 0]


class Passes:
    """How the work is cut into passes does not change what a path finds."""

    def __init__(self, device: Device, name: str) -> None:
        self._device, self._side = device, pass_side(device)
        self._targets = [
            device.targets.get(f"{name} paths {number}", (self._side,) * 2, RED32, *[RGBA32] * _STATE_TEXTURES)
            for number in range(2)
        ]
        self._slots = _in_tiles(self._side, self._side)
        self._work = device.gl.texture((self._side,) * 2, 2, dtype="i4")
        self._pixel_steps = 2.0 * len(self._slots)  # in one pass
        self._most_steps, self._shadow_rays = _MOST_STEPS, _MOST_SHADOW_RAYS

    def run(self, shader: str, inputs: Inputs, rectangle: Rectangle, total: Array) -> Iterator[float]:
        """Adds each pixel's result to `total`, and yields the share that is finished after each pass."""
        left, top, width, height = rectangle
        waiting, sums = _in_tiles(width, height), total.reshape(-1, 4)
        pixels, sources = np.empty((2, 0), np.int32)
        while len(pixels) or len(waiting):
            new, waiting = np.split(waiting, [len(self._slots) - len(pixels)])
            pixels, sources = np.append(pixels, new), np.append(sources, np.full(len(new), NEW))
            rows, columns = np.divmod(pixels, width)
            started, slots = time.perf_counter(), self._slots[: len(pixels)]
            steps = min(round(self._pixel_steps / len(pixels)), self._most_steps)
            target = self.draw(shader, inputs, steps, (columns + left) | (rows + top) << 16, sources)
            statuses = self.read(target, 0, 1).take(slots)
            if _CUT_SHORT in statuses:  # the state before it is still there
                self._shorten(steps)
            else:
                self._pace(time.perf_counter() - started, np.count_nonzero(statuses == WORKING) / len(self._slots))
                if len(done := np.flatnonzero(statuses == _FINISHED)):
                    sums[pixels[done]] = sums.take(pixels[done], axis=0) + self.read(target, 1).take(
                        slots[done], axis=0
                    )
                pixels, sources = pixels[statuses == WORKING], slots[statuses == WORKING]
                self.swap()
            yield 1 - (len(pixels) + len(waiting)) / len(sums)

    def draw(self, shader: str, inputs: Inputs, steps: int, places: Array, sources: Array) -> moderngl.Framebuffer:
        """One pass. `places` are x + 65536 y, and `sources` are the slots that hold those pixels' states."""
        device, target, slots = self._device, self._targets[1], self._slots[: len(places)]
        target.viewport = (
            0,
            0,
            min(-(-len(places) // _TILE**2) * _TILE, self._side),
            int(slots[-1]) // (self._side * _TILE) * _TILE + _TILE,
        )
        work = np.full((self._side**2, 2), NEW, np.int32)
        work[slots, 0], work[slots, 1] = places, sources
        self._work.write(work)
        target.use()
        device.set_state()
        values = {
            "work": device.textures.exact(self._work),
            "last_state": [device.textures.exact(each) for each in self._targets[0].color_attachments[1:]],  # type: ignore[arg-type]
            "steps": steps,
            "shadow_rays_a_step": self._shadow_rays,
        }
        device.fill(shader, inputs | Inputs({"SLOTS_A_ROW": self._side}, values))
        return target

    def read(self, target: moderngl.Framebuffer, attachment: int, channels: int = 4) -> Array:
        """By slot."""
        data = target.read((0, 0, self._side, target.viewport[3]), channels, attachment, dtype="f4")
        return np.frombuffer(data, np.float32).reshape(-1, channels)

    def swap(self) -> None:
        """What the last pass wrote becomes the state."""
        self._targets.reverse()

    def _pace(self, seconds: float, working_share: float) -> None:
        """A pass that most pixels left early says nothing of how long its steps can take."""
        wanted = self._pixel_steps * _PASS_SECONDS / max(seconds, 1e-4)
        most = self._pixel_steps * (2 if working_share > 0.5 else 1)
        self._pixel_steps = max(min(wanted, most, _MOST_STEPS * len(self._slots)), len(self._slots))

    def _shorten(self, steps: int) -> None:
        if steps > 1:
            self._most_steps = steps // 2
        elif self._shadow_rays > 1:
            self._shadow_rays //= 4
        else:
            raise SceneError(TOO_DEEP)
