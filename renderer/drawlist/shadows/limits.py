"""What each shadow method cannot do."""

import numpy as np

from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.shadows.planar import receiving_planes
from renderer.drawlist.world import World
from renderer.errors import warn


def warn_of_limits(world: World, light: PlacedLight) -> None:
    """Say what a method cannot do by its nature in this scene."""
    if light.shadow == "planar" and not receiving_planes(world):
        warn(f'{light.label}: planar shadows fall on flat meshes only, and there is none; add a plane, or use "map"')
    if light.shadow in ("volume", "planar"):
        materials = [
            world.columns.drawables[drawable].material
            for drawable in np.unique(world.columns.drawable_of[world.casters])
        ]
        if light.shadow == "volume" and any(material.alpha_cutoff is not None for material in materials):
            warn(f'{light.label}: a shadow volume knows nothing of cut-outs, which cast their whole shape; use "map"')
        if any(material.translucent for material in materials):
            warn(f'{light.label}: translucent objects cast solid {light.shadow} shadows; use "map" for lighter ones')
