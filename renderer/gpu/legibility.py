"""Notices a picture in which nothing can be made out."""

import numpy as np

from renderer.drawlist import DrawList
from renderer.errors import warn
from renderer.formats.scene_file import FILE_NAME
from renderer.geometry.arrays import Array
from renderer.scene.lights import IS_DEFAULT_KEY
from renderer.scene.node import given_keys

_LEAST_CONTRAST = 8  # levels


def warn_if_blank(drawlist: DrawList, color: Array) -> None:
    """Only under the default lights: whoever places their own may well mean a dark picture."""
    scene = drawlist.scene
    is_plain = scene.background != "environment" and scene.backdrop is None
    if (
        not (is_plain and any(map(IS_DEFAULT_KEY.of, scene.lights)))
        or all(each.is_holdout for each in drawlist.materials)
        or not drawlist.batches
    ):
        return
    background = np.array(drawlist.clear_color) * 255
    for pixels in (color[::8, ::8], color):  # a glance settles most pictures
        if any(
            np.abs([part.min(), part.max()] - level).max() >= _LEAST_CONTRAST
            for part, level in zip(pixels.T, background, strict=True)
        ):
            return
    if "background" in given_keys(scene) and all(
        each.drawable.material.shading == "unlit" for each in drawlist.batches
    ):
        return  # both colours were chosen exactly
    place = f"{name}: " if (name := FILE_NAME.of(scene)) else ""
    fix = "white" if background[:3].mean() < 128 else "black"
    warn(
        f"{place}what is in view can hardly be told from the background; try --set background={fix}, or a closer camera"
    )
