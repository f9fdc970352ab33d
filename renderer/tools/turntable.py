"""A camera that goes once around a scene."""

from collections.abc import Iterator
from copy import copy

from renderer.drawlist import build_drawlist
from renderer.geometry.transforms import rotation_about
from renderer.scene import Camera, Scene


def turntable_cameras(scene: Scene, count: int) -> Iterator[Camera]:
    """Evenly spaced about the camera's target, beginning with the scene's own."""
    start, view = scene.camera, build_drawlist(scene).view
    for frame in range(count):
        camera, angle = copy(start), 360 * frame / count
        if start.position is None and start.extrinsics is None and start.up == (0, 1, 0):
            camera.azimuth += angle
        elif frame:
            up = start.up if start.extrinsics is None else (0, 1, 0)
            turn = rotation_about(up, angle)
            camera.extrinsics, camera.target = None, tuple(view.target)
            camera.position = tuple(view.target + turn @ (view.frustum.eye - view.target))
            camera.up = tuple(turn @ view.frustum.rotation[1])
        yield camera
