"""Random scenes that break what shortcuts like to assume, and their pictures by ray casting."""

import numpy as np
import trimesh

from support import equation
from support.raycast import matrix_of, unit
from support.scenes import box, faceted, light_at, quad

SAMPLES = {1: [(0, 0)], 4: [(-0.125, -0.375), (0.375, -0.125), (-0.375, 0.125), (0.125, 0.375)]}


def _without(mesh, is_gone):
    return faceted(trimesh.Trimesh(mesh.vertices, mesh.faces[~is_gone(mesh.face_normals)], process=False))


MESHES = {
    "box": box(),
    "sheet": quad(),
    "gem": faceted(trimesh.creation.icosphere(1, 0.6)),
    "drum": faceted(trimesh.creation.cylinder(0.5, 1, sections=10)),
    "ring": faceted(trimesh.creation.torus(0.5, 0.2, 10, 6)),
    "open box": _without(trimesh.creation.box(), lambda normals: normals[:, 2] > 0.5),
    "bowl": _without(trimesh.creation.icosphere(1, 0.6), lambda normals: normals[:, 1] > 0.1),
    "inside-out box": faceted(trimesh.Trimesh(trimesh.creation.box().vertices, trimesh.creation.box().faces[:, ::-1])),
}


def awkward_scene(seed):
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def thing(name, size, spread):
        stretch = one_of([1, 1, 1], [1, 1, 1], [-1, 1, 1], [1, 0.002, 1], [1, 0, 1], random.uniform(0.4, 1.5, 3))
        return {
            "mesh": MESHES[name],
            "scale": size * np.array([1, 1, 1] if size > 4 and not np.all(np.abs(stretch) > 0.1) else stretch, float),
            "rotation": one_of([0, 0, 0], [-90, 0, 0], [0, random.uniform(0, 90), 0], random.uniform(-180, 180, 3)),
            "position": random.uniform(-spread, spread, 3),
            "material": {"diffuse": random.uniform(0.5, 1, 3), "specular": 0},
        }

    objects = [thing(one_of(*MESHES), random.uniform(0.8, 2), 1) for _ in range(one_of(0, 1, 1, 2, 4))]
    surroundings = one_of("none", "floor", "slab", "shell", "shell")
    if surroundings == "shell" or not objects:
        objects.append(thing(one_of(*MESHES), 7, 0.3))
    elif surroundings != "none":
        side = one_of(6, 200)
        ground = {"rotation": [-90, 0, 0], "scale": side, "position": [0, -1, 0], "mesh": MESHES["sheet"]}
        slab = {"scale": [side, 1, side], "position": [0, -1.5, 0], "mesh": MESHES["box"]}
        objects.append((ground if surroundings == "floor" else slab) | {"material": {"specular": 0}})
        objects.append(
            one_of(objects[0], {"mesh": MESHES["box"], "position": [1, -0.5, 0], "material": {"specular": 0}})
        )

    eye = unit(random.normal(size=3)) * one_of(0.3, 2.2, 2.2, 6, 14)
    camera = {"position": eye, "target": random.uniform(-0.6, 0.6, 3), "fov": one_of(40, 90)}
    camera |= one_of({}, {}, {"projection": "orthographic", "height": 5})
    place = one_of(
        unit(random.normal(size=3)) * one_of(0.4, 2.5, 12), np.array(one_of([0, 9, 0], [0, 7, 7], [2, 0, 0]), float)
    )
    light = light_at(one_of("directional", "point", "spot"), place, shadow=one_of("map", "map", "map", "volume"))
    keys = {"size": (128, 96), "samples": one_of(1, 4), "background": 0, "ambient": 0.1}
    return keys | {"camera": camera, "lights": [light], "objects": objects}


def _baked(thing):
    """In world space, and without the triangles that have no area, so that the reference need know no such thing."""
    corners = trimesh.transform_points(np.array(thing["mesh"]["positions"], float), matrix_of(thing))
    corners = corners[np.array(thing["mesh"]["faces"])]
    corners = corners[trimesh.triangles.area(corners) > 1e-12]
    normals = np.repeat(unit(trimesh.triangles.cross(corners)), 3, axis=0)
    mesh = {"positions": corners.reshape(-1, 3), "faces": np.arange(len(normals)).reshape(-1, 3), "normals": normals}
    return {"mesh": mesh, "material": thing["material"]}


def allowed_range(scene):
    """The darkest and brightest that each pixel may be: what rays find at its samples, or at its neighbours'."""
    width, height = scene["size"]
    objects = [baked for thing in scene["objects"] if len((baked := _baked(thing))["mesh"]["faces"])]
    if not objects:
        return np.zeros((2, height, width, 3))
    pictures = [
        equation.render(scene | {"objects": objects, "shift": shift}, shadows=True)
        for shift in SAMPLES[scene["samples"]]
    ]
    padded = np.pad(pictures, [(0, 0), (1, 1), (1, 1), (0, 0)], "edge")
    around = np.concatenate([padded[:, y : y + height, x : x + width] for y, x in np.ndindex(3, 3)])
    return around.min(axis=0), around.max(axis=0)


def wrong_pixels(picture, allowed):
    (low, high), colors = allowed, picture[..., :3]
    return int((np.maximum(low - colors, colors - high).max(axis=2) > 8).sum())
