"""A shadow method against rays cast to the light."""

import numpy as np

from support.pictures import calm
from support.raycast import RayCaster
from support.scenes import MATTE

KINDS = ["directional", "point", "spot"]
CAMERA = {"position": [2, 4, 6], "target": [0, 0.4, 0]}


def shadow_scene(objects, light, camera=CAMERA, **keys):
    objects = [thing | {"material": thing.get("material", {}) | MATTE} for thing in objects]
    return {"size": (240, 180), "ambient": 0, "camera": camera, "lights": [light], "objects": objects, **keys}


def visibility(draw, scene):
    """S, as the picture with shadows over the one without, and where that can be told."""
    lit = draw(scene | {"lights": [light | {"shadow": "none"} for light in scene["lights"]]})[..., 0]
    return draw(scene)[..., 0] / np.maximum(lit, 1), lit > 25


def agreement(draw, scene, only_on=None):
    """The share of the shadow's area on which renderer and rays agree, leaving out one pixel at edges."""
    caster = RayCaster(scene)
    truth, (ours, judged) = caster.visibility(scene["lights"][0]) < 0.5, visibility(draw, scene)
    owners = caster.picture(np.where(caster.seen.hit, caster.owners[caster.seen.triangle], -1))
    judged &= calm(truth) & calm(owners) & (True if only_on is None else owners == only_on)
    assert (truth & judged).sum() > 100, "the scene shows too little shadow to judge"
    return ((ours < 0.5) & truth & judged).sum() / (((ours < 0.5) | truth) & judged).sum()
