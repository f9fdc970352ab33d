"""The frames of a film: time that passes, a camera that goes once around the scene, or both."""

import math
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

from renderer.drawlist import build_drawlist
from renderer.drawlist.animation.timeline import posed, timeline_of
from renderer.errors import SceneError
from renderer.formats.scene_file import place_in_messages
from renderer.geometry.transforms import rotation_about
from renderer.scene import Camera, Scene, limits


class Film(NamedTuple):
    turntable: int | None = None
    animate: bool = False
    fps: float = limits.DEFAULT_FPS

    @property
    def is_still(self) -> bool:
        return not (self.turntable or self.animate)

    def frame_count(self, scene: Scene) -> int:
        """The end itself is left out, so that a loop shows no frame twice."""
        if not self.animate:
            return self.turntable or 1
        place, timeline = place_in_messages(scene), timeline_of(scene)
        if not timeline.is_animated:
            raise SceneError(
                f'{place}--animate: nothing moves; give "keyframes" or a model with clips, or use --turntable'
            )
        count = self.turntable or max(math.ceil(min(timeline.duration * self.fps, 1e15) - 1e-4), 1)
        if count > limits.FRAMES:
            fix = f"lower --fps, or shorten the {timeline.duration:g} seconds"
            raise SceneError(f"{place}--animate: {count:,} frames is over the limit of {limits.FRAMES:,}; {fix}")
        return count

    def shots(self, scene: Scene, numbers: range) -> Iterator[tuple[Scene, Camera | None]]:
        """Each holds until the next is asked for."""
        scene = copy(scene) if self.animate else scene
        for number in numbers:
            if self.animate:
                scene.time = (
                    number / self.turntable * timeline_of(scene).duration if self.turntable else number / self.fps
                )
            yield scene, _turned(scene, 360 * number / self.turntable) if self.turntable else None


def _turned(scene: Scene, angle: float) -> Camera:
    """The scene's own camera, about its target."""
    camera = copy(posed(scene).camera)
    if camera.position is None and camera.extrinsics is None and camera.up == (0, 1, 0):
        camera.azimuth += angle
    elif angle:
        view = build_drawlist(scene).view
        turn = rotation_about(camera.up if camera.extrinsics is None else (0, 1, 0), angle)
        camera.extrinsics, camera.target = None, tuple(view.target)
        camera.position = tuple(view.target + turn @ (view.frustum.eye - view.target))
        camera.up = tuple(turn @ view.frustum.rotation[1])
    return camera
