"""What each shadow method cannot do."""

import numpy as np

from renderer.drawlist.lights import HARD_SHADOWS, POLYGON_SHADOWS, PlacedLight
from renderer.drawlist.shadows.planar import receiving_planes
from renderer.drawlist.triangles import triangle_counts
from renderer.drawlist.world import World
from renderer.errors import SceneError, warn
from renderer.scene import limits


def warn_of_limits(world: World, light: PlacedLight) -> None:
    """Say what a method cannot do by its nature in this scene."""
    if light.shadow == "planar" and not receiving_planes(world):
        warn(f'{light.label}: planar shadows fall on flat meshes only, and there is none; add a plane, or use "map"')
    if light.shadow in HARD_SHADOWS:
        materials = [
            world.columns.drawables[drawable].material
            for drawable in np.unique(world.columns.drawable_of[world.casters])
        ]
        if light.shadow == "volume" and any(material.alpha_cutoff is not None for material in materials):
            warn(f'{light.label}: a shadow volume knows nothing of cut-outs, which cast their whole shape; use "map"')
        if light.shadow in POLYGON_SHADOWS and any(material.alpha_cutoff is not None for material in materials):
            warn(f'{light.label}: cut-outs cast their whole shape as {light.shadow} shadows; use "map" or "ray"')
        if any(material.translucent for material in materials):
            warn(f'{light.label}: translucent objects cast solid {light.shadow} shadows; use "map" for lighter ones')


def require_few_polygons(world: World, light: PlacedLight, place: str) -> None:
    most = limits.POLYGON_SHADOW_TRIANGLES
    if light.shadow in POLYGON_SHADOWS and (count := int(triangle_counts(world).sum())) > most:
        raise SceneError(
            f"{place}{light.label}.shadow: {count:,} triangles is over the limit of {most:,} for "
            f'{light.shadow} shadows; use "map" or "ray"'
        )
