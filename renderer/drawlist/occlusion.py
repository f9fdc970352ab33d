"""What ambient occlusion and the ground take from the scene as a whole."""

from dataclasses import dataclass

import numpy as np

from renderer.drawlist.framing import Extent, subject_of
from renderer.drawlist.world import World
from renderer.errors import warn
from renderer.formats.scene_file import place_in_messages
from renderer.scene import Scene
from renderer.scene.root import BOUNCING

_GAP = 1e-4  # between the ground and the lowest point, as a share of the scene's longest side


@dataclass(frozen=True)
class Occlusion:
    reach: float | None = None  # within which things hide the sky, if they do
    dims_surfaces: bool = False  # and not only the ground and holdouts
    ground: float | None = None  # its height


def occlusion_of(scene: Scene, world: World, motion: Extent | None) -> Occlusion:
    bounces_light = scene.illumination in BOUNCING
    if scene.ambient_occlusion and bounces_light:
        warn(f"{place_in_messages(scene)}ambient_occlusion: is left out, as {scene.illumination} finds the real thing")
    hides_sky = bool(scene.ambient_occlusion) or (bounces_light and (scene.ground or world.columns.has_holdouts))
    if not (hides_sky or scene.ground) or not len(world.shown):
        return Occlusion()
    bounds = (motion or subject_of(world)).bounds
    side = float(np.ptp(bounds, axis=0).max()) or 1.0
    reach = side / 2 if isinstance(scene.ambient_occlusion, bool) else scene.ambient_occlusion
    return Occlusion(
        reach if hides_sky else None,
        hides_sky and not bounces_light,
        float(bounds[0, 1]) - _GAP * side if scene.ground else None,
    )
