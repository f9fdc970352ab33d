"""Drawing for a window or a page. Pictures come from the same pipeline as headless ones, and stay on the GPU."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from renderer.drawlist import DrawList
from renderer.drawlist.view import Rectangle
from renderer.geometry.arrays import Array
from renderer.gpu.context import headless_context, window_context
from renderer.gpu.pipelines import pipeline_for
from renderer.gpu.programs import Inputs
from renderer.gpu.raster.data import start_data
from renderer.gpu.raster.frame_state import FrameState
from renderer.gpu.raster.overlays import OVER, Overlays, draw_overlays
from renderer.gpu.refinement import Refinement, fingerprint
from renderer.gpu.resources.targets import RGBA8, color_of
from renderer.scene.pixels import Pixels


class Triangles(NamedTuple):
    """Of the panel. A vertex is a place in pixels and one on the picture, as floats, and four bytes of colour."""

    vertices: Array
    picture: Pixels
    clip: Rectangle


class Screen:
    """Rectangles count from the window's top-left corner, in the framebuffer's pixels."""

    def __init__(self, loader: Any = None) -> None:
        """Without a window's loader it needs no display, and `pixels` gives what was shown."""
        self._context = headless_context() if loader is None else window_context(loader)
        self._surface: Any = None if loader is None else self._context.gl.screen
        self._is_headless = loader is None
        with self._context.current():
            self.pipeline = pipeline_for(self._context)
        self._device = self.pipeline.device
        self._pictures: dict[str, Any] = {}
        self._refinements: dict[str, tuple[Refinement, Overlays]] = {}
        self._labels: WeakKeyDictionary[Pixels, Any] = WeakKeyDictionary()
        self._size = 1, 1

    @contextmanager
    def current(self) -> Iterator[None]:
        """Every other method is called inside this."""
        with self._context.current():
            yield

    def close(self) -> None:
        self._context.close()

    def forget_shaders(self) -> None:
        self._device.programs.forget()
        self.pipeline.atlas.forget()
        self.pipeline.solutions.forget()
        self._refinements.clear()

    def _picture(self, frame: FrameState) -> Any:
        whole = 0, 0, *frame.drawlist.view.size
        return self.pipeline.draw(frame, self.pipeline.light(frame), whole, frame.drawlist.scene.samples)

    def draw(self, name: str, drawlist: DrawList, overlays: Overlays) -> bool:
        """Draw a picture and keep it by name. If that fails, the last one stays.

        A slow one is only begun, and left to `refine`. The result is False if that may go on at once.
        """
        before, _ = self._refinements.pop(name, (None, None))
        with self.pipeline.frame(drawlist) as frame:
            if not (drawlist.is_traced or drawlist.needs_solution):
                prepared = self.pipeline.prepared(frame)
                self._keep(name, prepared, self._picture(prepared), overlays)
                return True
            self.pipeline.light(frame)  # a traced picture has no shadow maps to show
            is_same = before is not None and before.fingerprint == fingerprint(drawlist)
            refinement = before if before and is_same else Refinement(self.pipeline, frame, name, before)
            self._keep(name, refinement.frame, refinement.picture(), overlays)
            self._refinements[name] = refinement, overlays
        return not (is_same or refinement.loses_nothing_by_a_move)

    def _keep(self, name: str, frame: FrameState, picture: Any, overlays: Overlays) -> None:
        picture = draw_overlays(self.pipeline, frame, picture, overlays) if overlays else picture
        self._pictures[name] = self._device.targets.get(f"{name} picture", picture.size, RGBA8)
        self._context.gl.copy_framebuffer(self._pictures[name], picture)

    def drop(self, name: str) -> None:
        self._refinements.pop(name, None)

    @property
    def traced_share(self) -> float | None:
        """How far the traced pictures have come, or None if none is under way."""
        return min((each.share for each, _ in self._refinements.values() if not each.is_finished), default=None)

    def refine(self) -> None:
        """One pass of the picture that is furthest behind. One that fails is given up."""
        unfinished = {name: each.share for name, (each, _) in self._refinements.items() if not each.is_finished}
        refinement, overlays = self._refinements.pop(name := min(unfinished, key=unfinished.__getitem__))
        if refinement.advance():
            self._keep(name, refinement.frame, refinement.picture(), overlays)
        self._refinements[name] = refinement, overlays

    def can_probe(self, drawlist: DrawList) -> bool:
        """Without a long wait."""
        return not drawlist.needs_solution or getattr(self.pipeline.solutions.kept_for(drawlist), "is_finished", False)

    def read(self, drawlist: DrawList) -> Array:
        width, height = drawlist.view.size
        color = np.empty((height, width, 4), np.uint8)
        finished = {each.fingerprint: each for each, _ in self._refinements.values() if each.is_finished}
        with self.pipeline.frame(drawlist) as frame:
            traced = finished.get(fingerprint(drawlist))
            (traced.picture() if traced else self._picture(self.pipeline.prepared(frame))).read_into(
                color, components=4
            )
        return color

    def begin(self, size: tuple[int, int]) -> None:
        if self._is_headless:
            self._surface = self._device.targets.get("screen", size, RGBA8)
        self._size = size
        self._aim((0, 0, *size))
        self._surface.clear(0.1, 0.1, 0.1, 1, viewport=(0, 0, *size))

    def pixels(self) -> Array:
        rows = np.frombuffer(self._surface.read((0, 0, *self._size), 4), np.uint8).reshape(*self._size[::-1], 4)
        return np.ascontiguousarray(rows[::-1, :, :3])

    def finish(self) -> None:
        self._context.gl.finish()

    def _aim(self, rectangle: Rectangle, clip: Rectangle | None = None) -> None:
        screen = self._surface
        screen.viewport, screen.scissor = (
            (x, self._size[1] - y - h, w, h) for x, y, w, h in (rectangle, clip or rectangle)
        )
        screen.use()

    def show(self, name: str, left: int, right: int, check_size: float) -> None:
        """The columns from `left` to `right` of a picture that was drawn."""
        if name in self._pictures and right > left:
            self._aim((0, 0, *self._size), (left, 0, right - left, self._size[1]))
            self._device.set_state()
            is_coarse = self._pictures[name].size != self._size
            source = color_of(self._pictures[name]), self._device.textures.sampler("linear" if is_coarse else "nearest")
            self._device.fill("overlay/present.frag", Inputs(values={"source": source, "check_size": check_size}))

    def _texture(self, label: Pixels) -> Any:
        if label not in self._labels:
            self._labels[label] = self._context.gl.texture(label.array.shape[1::-1], 4, label.array)
        return self._labels[label]

    def show_label(self, label: Pixels, x: int, y: int) -> None:
        height, width, _ = label.array.shape
        self._aim((x, y, width, height))
        self._device.set_state(blend=OVER)
        source = self._device.textures.exact(self._texture(label))
        self._device.fill("overlay/present.frag", Inputs(values={"source": source, "check_size": 0.0}))

    def show_triangles(self, triangles: Triangles) -> None:
        self._aim((0, 0, *self._size), triangles.clip)
        self._device.set_state(blend=OVER)
        source = self._texture(triangles.picture), self._device.textures.sampler("linear")
        inputs = Inputs(values={"source": source, "screen_size": self._size})
        vertices = self._device.stream("interface", triangles.vertices, np.uint8)
        program = self._device.program(("overlay/interface.vert", "overlay/interface.frag"), inputs)
        array = self._device.vertex_array(program, (vertices, "2f 2f 4f1", "a_place", "a_uv", "a_color"))
        array.render(moderngl.TRIANGLES, len(triangles.vertices))

    def instance_at(self, drawlist: DrawList, x: int, y: int) -> int | None:
        with self.pipeline.frame(drawlist) as frame:
            instance = int(start_data(frame, (x, y, 1, 1), ["ids"])()["ids"][0, 0, 0])
        return None if instance < 0 else instance

    def show_shadow_maps(self, light: int, corner: tuple[int, int], side: int) -> None:
        """A light's maps, in rows of three that grow left and up from a bottom-right corner."""
        atlas = self.pipeline.atlas
        tiles = atlas.tiles.get(light, [])[::-1]
        side = side if len(tiles) == 1 else side * 3 // 5
        for number, tile in enumerate(tiles):
            assert atlas.target is not None
            row, column = divmod(number, 3)
            self._aim((corner[0] - (column + 1) * side, corner[1] - (row + 1) * side, side - 2, side - 2))
            self._device.set_state()
            depths = atlas.target.depth_attachment, self._device.textures.sampler()
            self._device.fill("overlay/inset.frag", Inputs(values={"shadow_depths": depths, "tile": tile}))
