"""Random translucent and cut-out cards, and their pictures by following each sample's ray through all of them."""

import numpy as np

from support.awkward import SAMPLES
from support.raycast import RayCaster, dot, matrix_of, unit
from support.scenes import quad

HOLES = np.array([[255, 0, 255], [0, 255, 255], [255, 255, 0]], np.uint8)
_CORNERS = np.array(quad()["positions"], float)


def layered_scene(seed):
    """Every surface is unlit and of one colour, so only coverage and order are in question."""
    random = np.random.default_rng(seed)

    def cards(count, size, **material):
        places = [
            matrix_of({"position": random.uniform(-1, 1, 3), "rotation": random.uniform(-90, 90, 3), "scale": size})
            for _ in range(count)
        ]
        mesh = {
            "positions": np.vstack([_CORNERS @ place[:3, :3].T + place[:3, 3] for place in places]),
            "faces": np.vstack([np.add(quad()["faces"], 4 * number) for number in range(count)]),
            "normals": np.repeat([unit(place[:3, 2]) for place in places], 4, axis=0),
            "uvs": np.tile(_CORNERS[:, :2] / 2 + 0.5, (count, 1)),
        }
        keys = {"diffuse": random.uniform(0, 1, 3), "unlit": True, "two_sided": random.random() < 0.7}
        return {"mesh": mesh, "material": keys | material, "scale": [random.choice([1, -1]), 1, 1]}

    holes = {"image": np.dstack([np.full((3, 3, 3), 255, np.uint8), HOLES]), "filter": "nearest"}
    objects = [cards(1, random.choice([0.5, 3]))]
    objects += [cards(random.integers(1, 4), 0.8, opacity=random.uniform(0.1, 0.9)) for _ in range(seed % 5 * 2)]
    objects += [cards(12, 0.4, texture=holes, alpha_cutoff=0.5) for _ in range(seed % 3 // 2 * 2)]
    camera = {"position": unit(random.normal(size=3)) * random.choice([1, 4]), "target": (0, 0, 0), "fov": 60}
    camera |= {"projection": "orthographic", "height": 4} if random.random() < 0.3 else {}
    background = "transparent" if seed % 4 == 3 else random.uniform(0, 1, 3)
    return {"size": (96, 72), "samples": 4, "camera": camera, "objects": objects, "background": background}


def premultiplied_picture(scene):
    """(H, W, 4) levels."""
    return 255 * np.mean([_sample(scene | {"shift": shift}) for shift in SAMPLES[4]], axis=0)


def _sample(scene):
    caster = RayCaster(scene)
    origins, directions = caster.camera_rays()
    distances, colors = [], []
    for thing in scene["objects"]:
        material = thing["material"]
        for corners in (thing["mesh"]["positions"] * thing["scale"]).reshape(-1, 4, 3):
            middle, (across, up) = corners.mean(axis=0), _CORNERS[:, :2].T @ corners / 4
            normal = np.cross(across, up) * thing["scale"][0]
            distance = dot(middle - origins, normal) / dot(directions, normal)
            u, v = ((origins + distance * directions - middle) @ side / (side @ side) for side in (across, up))
            alpha = material.get("opacity", 1) * (np.maximum(abs(u), abs(v)) < 1) * (distance[:, 0] > 0)
            alpha = alpha * (material["two_sided"] | (directions @ normal < 0))
            if "texture" in material:
                alpha = alpha * HOLES[tuple(np.clip(1.5 + 1.5 * each, 0, 2).astype(int) for each in (-v, u))] / 255
            distances.append(distance[:, 0])
            colors.append(np.outer(alpha, [*material["diffuse"], 1]))
    is_clear = isinstance(scene["background"], str)
    total = np.zeros((len(origins), 4)) + (0 if is_clear else np.array([*scene["background"], 1]))
    for layer in np.take_along_axis(np.array(colors), np.argsort(distances, axis=0)[::-1, :, None], axis=0):
        total = layer + (1 - layer[:, 3:]) * total
    return caster.picture(total)
