"""The pictures on either side of the divider, with their aids; and probing, picking and saving them."""

import itertools
import math
import os

from renderer.drawlist import DrawList
from renderer.drawlist.preview import Detail, preview_of
from renderer.drawlist.view import View
from renderer.geometry.arrays import Array
from renderer.gpu.frame import Frame
from renderer.gpu.raster.overlays import Overlays
from renderer.gpu.screen import Screen
from renderer.tools.probe.reading import Probe, probe_frame
from renderer.viewer import gizmos
from renderer.viewer.picking import Pick, pick_of
from renderer.viewer.state import ViewerState


class Pictures:
    def __init__(self, screen: Screen, state: ViewerState) -> None:
        self._screen, self._state = screen, state
        self.view: View | None = None
        self.probe: Probe | None = None
        self.may_be_refined_at_once = False

    def draw(self, detail: Detail | None, *, shows_light: bool) -> None:
        """With the screen current. The probe's figures are exact, so they wait for the exact picture."""
        state, has_restarted = self._state, False
        self.probe = self._probed() if detail is None else None
        for name, scene in [("frozen", state.frozen), ("live", state.scene)]:
            if scene is None:
                self._screen.drop(name)
                continue
            drawlist = state.drawlist(scene)
            overlays, self.view = self._overlays(drawlist, shows_light), drawlist.view
            if detail is not None:
                drawlist, overlays.row = preview_of(drawlist, detail), int(overlays.row * detail.scale)
            has_restarted |= self._screen.draw(name, drawlist, overlays)
        self.may_be_refined_at_once = not has_restarted
        if "inset" in state.switches and detail is None and not self._screen.pipeline.atlas.tiles.get(state.selected):
            state.message = "the selected light has no shadow map; L selects another"

    def _pixel(self, place: tuple[float, float]) -> tuple[int, int] | None:
        (x, y), (width, height) = map(math.floor, place), self._state.size
        return (x, y) if 0 <= x < width and 0 <= y < height else None

    def toggle_probe(self, place: tuple[float, float], *, is_sticky: bool) -> Probe | None:
        """Again in the same place, it is hidden. `is_sticky` allows for a hand that is less than steady."""
        state, pixel = self._state, self._pixel(place)
        is_same = state.probed and pixel and math.dist(state.probed, pixel) <= 3 * is_sticky
        state.probed = None if is_same else pixel
        with self._screen.current():
            return self._probed()

    def pick(self, place: tuple[float, float]) -> Pick | None:
        if (pixel := self._pixel(place)) is None:
            return None
        drawlist = self._state.drawlist(self._state.scene)
        with self._screen.current():
            instance = self._screen.instance_at(drawlist, *pixel)
        return None if instance is None else pick_of(self._state.scene, drawlist.world, instance)

    def finished(self) -> Array:
        """What is traced for it is kept, so that showing it costs no more."""
        with self._screen.current():
            self.draw(None, shows_light=False)
            while self._screen.traced_share is not None:
                self._screen.refine()
            return self._screen.read(self._state.drawlist(self._state.scene))

    def save(self) -> str:
        """To a new file in the working directory, whose name is the result."""
        stem = self._state.path.stem if self._state.path else "scene"
        name = next(name for number in itertools.count(1) if not os.path.lexists(name := f"{stem}-{number:03}.png"))
        with self._screen.current():
            color = self._screen.read(self._state.drawlist(self._state.scene))
        Frame(color).save(name)
        self._state.message = f"saved {name}"
        return name

    def _probed(self) -> Probe | None:
        """On whichever side of the divider the pixel lies."""
        state = self._state
        if state.probed is None:
            return None
        scene = state.frozen if state.frozen and state.probed[0] < state.divider * state.size[0] else state.scene
        if not self._screen.can_probe(drawlist := state.drawlist(scene)):
            state.message = "the probe is shown when the picture is finished"
            return None
        with self._screen.pipeline.frame(drawlist) as frame:
            return probe_frame(self._screen.pipeline, frame, *state.probed)

    def _overlays(self, drawlist: DrawList, shows_light: bool) -> Overlays:
        state = self._state
        row = state.probed[1] if state.probed else state.size[1] * 2 // 3
        overlays = Overlays("wireframe" in state.switches, "volumes" in state.switches, row)
        if "normals" in state.switches:
            overlays.hidden_lines += gizmos.normal_lines(drawlist)
        for light in drawlist.lights:
            if "gizmos" in state.switches or (shows_light and light.index == state.selected):
                overlays.top_lines += gizmos.light_lines(light, drawlist.view, selected=light.index == state.selected)
        if self.probe is not None:
            overlays.top_lines += gizmos.probe_lines(self.probe, drawlist.view, state.selected)
        if overlays and drawlist.view.lens is not None:
            state.message = "lines over the picture are left out, as they would not follow the camera's distortion"
            return Overlays()
        return overlays
