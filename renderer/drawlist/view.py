"""The camera, with everything that the scene left out worked out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from renderer.drawlist.framing import Extent, exact_outline, framing_distance, subject_of, turned_outline
from renderer.drawlist.frustum import Frustum
from renderer.drawlist.lens import Lens, window_around
from renderer.drawlist.tight_framing import moved_to_fit, zoomed_to_fit
from renderer.drawlist.world import World
from renderer.errors import SceneError, warn
from renderer.geometry.arrays import Array, length
from renderer.geometry.transforms import affine, look_along, orbit_direction
from renderer.scene import Camera
from renderer.scene.camera import parts_of
from renderer.scene.node import given_keys

_OPENCV_TO_OPENGL = np.array([[1.0], [-1], [-1]])

_KEPT = "intrinsics", "distortion", "near", "far"

Rectangle = tuple[int, int, int, int]  # left, top, width, height


@dataclass(frozen=True, eq=False)
class View:
    """Its window runs from the top-left corner to the bottom-right: drawn upside down, rows come out top first."""

    frustum: Frustum
    size: tuple[int, int]
    target: Array
    lens: Lens | None = None  # the frustum is then that of a pinhole which sees all that the lens does

    @property
    def window(self) -> Array:
        """That of the finished picture."""
        return (self.lens or self.frustum).window

    @property
    def pixel_size(self) -> float:
        """In the picture plane."""
        return float((np.ptp(self.frustum.window, axis=0) / self.size).min())

    def pixel_size_at(self, point: Array) -> float:
        """In the world, at this point's depth."""
        depth = abs((point - self.frustum.eye) @ self.frustum.forward) if self.frustum.perspective else 1
        return float(self.pixel_size * depth)

    def places(self, pixels: Array) -> Array:
        """From pixels, measured from the picture's top-left corner, to the picture plane."""
        first, last = self.frustum.window
        places: Array = first + (last - first) * pixels / self.size
        return places

    def pixels(self, places: Array) -> Array:
        first, last = self.frustum.window
        pixels: Array = (places - first) / (last - first) * self.size
        return pixels

    def straightened_at(self, x: int, y: int) -> "View":
        """A pinhole's view, in which this pixel has the same ray as through the lens."""
        if self.lens is None:
            return self
        view = replace(self, frustum=replace(self.frustum, window=self.lens.window), lens=None)
        place = view.places(np.array([[x + 0.5, y + 0.5]]))
        return replace(view, frustum=replace(self.frustum, window=view.window + self.lens.undistorted(place) - place))

    def part(self, rectangle: Rectangle, shift: tuple[float, float] = (0, 0)) -> Frustum:
        """The frustum of a rectangle of pixels, each sampled `shift` away from its centre."""
        left, top, width, height = rectangle
        return replace(self.frustum, window=self.places(np.array([[left, top], [left + width, top + height]]) + shift))


def camera_of(view: View, given: Camera) -> Camera:
    """One that leaves nothing to be chosen, and gives this view again. `given` is the one that the view came from."""
    frustum, rotation = view.frustum, view.frustum.rotation * _OPENCV_TO_OPENGL
    keys: dict[str, Any] = {key: value for key in _KEPT if (value := getattr(given, key)) is not None}
    keys["extrinsics"] = affine(rotation, -rotation @ frustum.eye) + 0.0  # which turns -0 into 0
    first, last = view.window
    if not frustum.perspective:
        keys |= {"projection": "orthographic", "height": first[1] - last[1]}
    elif given.intrinsics is None:
        scales = view.size / (last - first)
        keys["intrinsics"] = *np.abs(scales), *(-first * scales - 0.5)
    return Camera(**keys)


def is_automatic(camera: Camera) -> bool:
    """Whether its place or its aim follows from what there is to see."""
    return camera.extrinsics is None and (camera.position is None or camera.target is None)


def view_of(camera: Camera, world: World, size: tuple[int, int], motion: Extent | None = None) -> tuple[View, Array]:
    """The view, and the instances in it, nearest first."""

    def bounds() -> Array:
        return (motion or subject_of(world)).bounds

    perspective = camera.projection == "perspective"
    window = _window(camera, size)
    target = np.array(camera.target) if camera.target is not None else None
    near = camera.near or 0.0
    if camera.extrinsics is not None:
        matrix = np.array(camera.extrinsics)[:3]
        eye, rotation = -np.linalg.solve(matrix[:, :3], matrix[:, 3]), matrix[:, :3] * _OPENCV_TO_OPENGL
        target = eye - rotation[2] * (abs((eye - bounds().mean(axis=0)) @ rotation[2]) or 1)
    elif camera.position is not None:
        eye, target = np.array(camera.position), bounds().mean(axis=0) if target is None else target
        if np.array_equal(eye, target):
            target = eye - [0, 0, length(np.ptp(bounds(), axis=0)) or 1]  # in the middle of things, face -Z
        rotation = look_along(target - eye, camera.up)
    else:
        target = bounds().mean(axis=0) if target is None else target
        away = orbit_direction(camera.azimuth, camera.elevation)
        overhead = abs(camera.elevation) == 90 and camera.up == (0, 1, 0)
        rotation = look_along(-away, orbit_direction(camera.azimuth + 180, 0) * away[1] if overhead else camera.up)
        outline = turned_outline(world, motion, target, rotation)
        eye = target + away * framing_distance(outline, window, perspective, camera.margin)
    if not perspective:
        reach = 0 if camera.height else np.abs(turned_outline(world, motion, target, rotation)[:, :2] / window[1]).max()
        window = window * (camera.height or 2 * reach / (1 - 2 * camera.margin) or 1) / 2
    if not np.isfinite(window).all() or not np.ptp(window, axis=0).all():
        raise SceneError("camera: its field of view has no extent; widen it")

    frustum = Frustum(eye, rotation, window, perspective, near, camera.far or np.inf, _shear(camera))
    if camera.framing == "tight" and len(world.shown):
        frustum = _tightened(frustum, camera, exact_outline(world, motion))
        target = frustum.eye + frustum.forward * ((target - frustum.eye) @ frustum.forward)
    if lens := _lens(frustum, camera):
        if not lens.fills_the_picture:
            warn("camera.distortion: turns back before the picture's corners, which stay empty; narrow the view")
        frustum = replace(frustum, window=window_around(lens.grid(lens.window)[1], 0), shear=0)
    seen = frustum.touching(world, np.arange(len(world)))
    _, farthest = world.boxes[seen].span(frustum.forward[None], eye)
    return View(frustum.fitted_to(world, seen), size, target, lens), seen[np.argsort(farthest[:, 0], kind="stable")]


def _lens(frustum: Frustum, camera: Camera) -> Lens | None:
    return (
        Lens(camera.distortion, frustum.shear, frustum.window) if camera.distortion and any(camera.distortion) else None
    )


def _tightened(frustum: Frustum, camera: Camera, outline: Array) -> Frustum:
    is_free = camera.position is None and camera.extrinsics is None
    if is_free:
        frustum = moved_to_fit(
            frustum, outline, camera.margin, _lens(frustum, camera), is_aimed=camera.target is not None
        )
    if frustum.perspective and is_free:
        return frustum
    is_fixed = (camera.intrinsics or "fov" in given_keys(camera)) if frustum.perspective else camera.height
    if is_fixed and not is_free:
        warn('camera.framing: is left out, as the camera can neither move nor zoom; set "position" to null')
    return frustum if is_fixed else zoomed_to_fit(frustum, outline, camera.margin, _lens(frustum, camera))


def _window(camera: Camera, size: tuple[int, int]) -> Array:
    if camera.intrinsics is not None:
        fx, fy, cx, cy, _ = parts_of(camera.intrinsics)
        window: Array = (np.array([[0, 0], size]) - 0.5 - [cx, cy]) / [fx, -fy]
        return window
    top = np.tan(np.radians(camera.fov) / 2) if camera.projection == "perspective" else 1
    top *= max((camera.aspect or 0) * size[1] / size[0], 1)
    right = top * size[0] / size[1]
    return np.array([[-right, top], [right, -top]])


def _shear(camera: Camera) -> float:
    fx, *_, skew = parts_of(camera.intrinsics or (1, 1, 0, 0))
    return -skew / fx  # OpenCV's y runs down
