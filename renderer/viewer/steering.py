"""Moving the camera and the lights. Every move is a `--set`, rounded so that the printed command stays short."""

import math

import numpy as np

from renderer.drawlist.cache import world_of
from renderer.drawlist.lights import PlacedLight, place_lights
from renderer.drawlist.view import View
from renderer.geometry.arrays import Array, length, unit
from renderer.geometry.transforms import rotation_about
from renderer.scene import DirectionalLight, SpotLight
from renderer.viewer import gizmos
from renderer.viewer.state import ViewerState

_DEGREES_PER_HEIGHT = 200  # of a drag across the window
_NEAREST_TO_POLE = 1.0


def _rounded(vector: Array, scale: float) -> list[float]:
    return [round(value, 5 - math.floor(math.log10(scale or 1))) + 0.0 for value in vector.tolist()]


def _set_height(state: ViewerState, height: float) -> None:
    """To what the picture itself takes in, which `aspect` must not widen again."""
    if state.scene.camera.aspect is not None:
        state.set("camera.aspect", None)
    state.set("camera.height", height)


def _place_camera(state: ViewerState, view: View, eye: Array, target: Array) -> None:
    camera, distance = state.scene.camera, float(length(eye - target))
    if camera.extrinsics is not None:
        state.set("camera.extrinsics", None)
        state.set("camera.up", _rounded(view.frustum.rotation[1], 1))
    if not view.frustum.perspective and camera.height is None:
        _set_height(state, float(np.ptp(view.frustum.window[:, 1])))
    if camera.framing == "tight":  # it would undo the move
        state.set("camera.framing", "all-round")
        if view.frustum.perspective and camera.intrinsics is None and camera.position is not None:
            state.set("camera.fov", round(2 * math.degrees(math.atan(view.window[0, 1])), 4))
    state.set("camera.target", _rounded(target, distance))
    state.set("camera.position", _rounded(eye, distance))


def orbit(state: ViewerState, right: float, down: float) -> None:
    view, camera = state.view(), state.scene.camera
    up = unit(np.array(camera.up)) if camera.extrinsics is None else view.frustum.rotation[1]
    away, pace = view.frustum.eye - view.target, _DEGREES_PER_HEIGHT / state.size[1]
    from_pole = math.degrees(math.acos(np.clip(unit(away) @ up, -1, 1)))
    tilt = float(np.clip(from_pole - down * pace, _NEAREST_TO_POLE, 180 - _NEAREST_TO_POLE)) - from_pole
    turn = rotation_about(up, -right * pace) @ rotation_about(view.frustum.rotation[0], tilt)
    _place_camera(state, view, view.target + turn @ away, view.target)


def _across_view(view: View, point: Array, right: float, down: float) -> Array:
    """The step in world space that moves a point by this many pixels."""
    step: Array = view.pixel_size_at(point) * (right * view.frustum.rotation[0] - down * view.frustum.rotation[1])
    return step


def pan(state: ViewerState, right: float, down: float) -> None:
    view = state.view()
    step = _across_view(view, view.target, right, down)
    _place_camera(state, view, view.frustum.eye - step, view.target - step)


def zoom(state: ViewerState, steps: float) -> None:
    view, factor = state.view(), 0.88 ** float(np.clip(steps, -20, 20))
    away = (view.frustum.eye - view.target) * factor
    if not view.frustum.perspective:
        _set_height(state, float(f"{np.ptp(view.frustum.window[:, 1]) * factor:.6g}"))
    elif 1e-5 < length(away) / (length(np.ptp(world_of(state.scene).bounds, axis=0)) or 1) < 1e4:
        _place_camera(state, view, view.target + away, view.target)


def switch_projection(state: ViewerState) -> None:
    """What lies at the target keeps its size."""
    view, camera = state.view(), state.scene.camera
    if camera.intrinsics is not None:
        state.set("camera.intrinsics", None)
    if camera.distortion is not None:
        state.set("camera.distortion", None)
    if view.frustum.perspective and (camera.position is not None or camera.extrinsics is not None):
        height = np.ptp(view.frustum.window[:, 1]) * length(view.frustum.eye - view.target)
        _set_height(state, float(f"{height:.6g}"))
    state.set("camera.projection", "orthographic" if view.frustum.perspective else "perspective")


def _move_light(state: ViewerState, view: View, index: int, turn: Array, step: Array) -> None:
    """Turn a light about the camera's target, and then shift it, both in world space."""
    light, camera = state.scene.lights[index], view.frustum
    origin, axes = (camera.eye, camera.rotation) if light.follow_camera else (np.zeros(3), np.eye(3))
    scale = float(length(camera.eye - view.target))

    def moved(point: tuple[float, float, float], shift: Array | float) -> list[float]:
        return _rounded(axes @ (turn @ (origin + point @ axes - view.target) + view.target + shift - origin), scale)

    if not isinstance(light, DirectionalLight):
        state.set(f"lights.{index}.position", moved(light.position, step))
    if isinstance(light, SpotLight) and light.target is not None:
        state.set(f"lights.{index}.target", moved(light.target, 0.0))
    elif isinstance(light, DirectionalLight | SpotLight):
        state.set(f"lights.{index}.direction", _rounded(axes @ turn @ (unit(np.array(light.direction)) @ axes), 1))


def _pixel_of(point: Array, view: View) -> Array:
    return view.pixels(view.frustum.project(point)[0])


def light_at(state: ViewerState, pixel: tuple[float, float], reach: float) -> int | None:
    """The one whose gizmo is nearest, within so many pixels."""
    view = state.view()
    places = {light.index: gizmos.place_of(light, view) for light in _placed_lights(state, view)}
    ahead = (index for index, place in places.items() if (place - view.frustum.eye) @ view.frustum.forward > 0)
    distances = {index: float(length(_pixel_of(places[index], view) - pixel)) for index in ahead}
    return min((index for index in distances if distances[index] <= reach), key=distances.__getitem__, default=None)


def _placed_lights(state: ViewerState, view: View) -> list[PlacedLight]:
    return place_lights(state.scene, view.frustum, anything_casts=False)


class LightDrag:
    """The light's gizmo moves as the pointer does. A sun that leaves its sphere comes back on the other side."""

    def __init__(self) -> None:
        self._pixel: Array | None = None
        self._side, self._is_off = 1.0, False

    def __call__(self, state: ViewerState, right: float, down: float) -> None:
        view = state.view()
        for light in (light for light in _placed_lights(state, view) if light.index == state.selected):
            place = gizmos.place_of(light, view)
            if light.emitter.position is not None:
                _move_light(state, view, light.index, np.eye(3), _across_view(view, place, right, down))
                return
            direction = unit(view.target - self._on_sphere(view, place, np.array([right, down])))
            direction = view.frustum.rotation @ direction if light.source.follow_camera else direction
            state.set(f"lights.{light.index}.direction", _rounded(direction, 1))

    def _on_sphere(self, view: View, place: Array, step: Array) -> Array:
        is_first, self._pixel = (
            self._pixel is None,
            (_pixel_of(place, view) if self._pixel is None else self._pixel) + step,
        )
        start, end = view.frustum.unproject(view.places(np.array([self._pixel] * 2)), np.array([0.0, 1.0]))
        ray = unit(end - start)
        if is_first:
            sight = place - view.frustum.eye if view.frustum.perspective else ray
            self._side = math.copysign(1, (place - view.target) @ sight)
        nearest = start + ray * ((view.target - start) @ ray)
        room = gizmos.sun_distance(view) ** 2 - length(nearest - view.target) ** 2
        self._side *= -1 if room < 0 and not self._is_off else 1
        self._is_off = bool(room < 0)
        point: Array = nearest + ray * self._side * math.sqrt(max(room, 0))
        return point


def orbit_lights(state: ViewerState, degrees: float) -> None:
    view = state.view()
    for index in range(len(state.scene.lights)):
        _move_light(state, view, index, rotation_about(state.scene.camera.up, degrees), np.zeros(3))
