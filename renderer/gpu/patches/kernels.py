"""Runs a shader once for each of a list of items, in passes of bounded length; see `shaders/patches/items.glsl`."""

from collections.abc import Generator
from typing import TypeVar

import numpy as np

from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.gpu.device import Device
from renderer.gpu.programs import Inputs
from renderer.gpu.resources.targets import RED32, RGBA32
from renderer.gpu.trace.passes import TOO_DEEP

_Result = TypeVar("_Result")
Steps = Generator[float, None, _Result]  # yields the share that is done, after each pass

_WIDTH = 256


class CutShortError(SceneError):
    """The driver ended a pixel's loops."""


def between(start: float, end: float, steps: Steps[_Result]) -> Steps[_Result]:
    """The same steps, as a part of some longer work."""
    while True:
        try:
            share = next(steps)
        except StopIteration as stop:
            result: _Result = stop.value
            return result
        yield start + share * (end - start)


def result_of(steps: Steps[_Result]) -> _Result:
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: _Result = stop.value
            return result


def run(device: Device, shader: str, inputs: Inputs, items: Array, outputs: int) -> Steps[Array]:
    """`items` are texels of 32-bit numbers, the same count for each. The result is (items, outputs, 4)."""
    rows = 64 if device.info["software"] else 512
    results = np.empty((len(items), outputs, 4), np.float32)
    for first in range(0, len(items), rows * _WIDTH):
        some = np.ascontiguousarray(items[first : first + rows * _WIDTH])
        count, height = len(some), -(-len(some) // _WIDTH)
        data = some.tobytes().ljust(height * _WIDTH * some[:1].nbytes, b"\0")
        texture = device.gl.texture((_WIDTH * some[:1].nbytes // 16, height), 4, data, dtype="i4")
        target = device.targets.get("radiosity results", (_WIDTH, rows), RGBA32, RGBA32, RGBA32, RED32)
        target.viewport = 0, 0, _WIDTH, height
        target.use()
        device.set_state()
        values = {"items": device.textures.exact(texture), "item_count": count}
        device.fill(shader, inputs | Inputs({"SLOTS_A_ROW": _WIDTH}, values))
        for output in range(outputs):
            texels = np.frombuffer(target.read(target.viewport, 4, output, dtype="f4"), np.float32)
            results[first : first + count, output] = texels.reshape(-1, 4)[:count]
        device.gl.gc()  # the last pass's items
        if np.frombuffer(target.read(target.viewport, 1, 3, dtype="f4"), np.float32)[:count].any():
            raise CutShortError(TOO_DEEP)
        yield (first + count) / len(items)
    return np.nan_to_num(results, copy=False, posinf=0, neginf=0)
