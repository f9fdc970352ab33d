"""Meshes and scenes as plain data, which both the renderer and the references take."""

import numpy as np
import trimesh

from support.raycast import unit

FRONT = {"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "height": 2}
ABOVE = {"position": [0, 9, 0], "target": [0, 0, 0], "up": [0, 0, -1], "projection": "orthographic", "height": 6}
CLEAR = {"transmission": 1, "diffuse": 1, "specular": 0}
MATTE = {"diffuse": 1, "specular": 0}
SHADINGS = ["flat", "gouraud", "phong", "fast-phong"]


def faceted(mesh):
    corners = mesh.vertices[mesh.faces].reshape(-1, 3)
    return {
        "positions": corners,
        "faces": np.arange(len(corners)).reshape(-1, 3),
        "normals": np.repeat(mesh.face_normals, 3, axis=0),
    }


def ball(subdivisions=3):
    mesh = trimesh.creation.icosphere(subdivisions)
    return {"positions": np.array(mesh.vertices), "faces": np.array(mesh.faces), "normals": unit(mesh.vertices)}


def box():
    return faceted(trimesh.creation.box())


def ring():
    mesh = trimesh.creation.torus(1, 0.35, 48, 24)
    return {
        "positions": np.array(mesh.vertices),
        "faces": np.array(mesh.faces),
        "normals": unit(mesh.vertices - unit(mesh.vertices * [1, 1, 0])),
    }


def quad(**more):
    """From -1 to 1, facing +Z: it fills a square picture from FRONT."""
    positions, uvs = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 0], [1, 0], [1, 1], [0, 1]]
    return {"positions": positions, "faces": [[0, 1, 2], [0, 2, 3]], "normals": [[0, 0, 1]] * 4, "uvs": uvs, **more}


def floor(size=10, **more):
    return {"mesh": quad(), "rotation": [-90, 0, 0], "scale": size / 2, "material": MATTE, **more}


def sun(direction=(0, 0, -1), **more):
    return {"type": "directional", "direction": direction, "shadow": "none", **more}


def wall(material, size=32, mesh=None, **keys):
    """A scene that one quad fills, lit head-on."""
    objects = [{"mesh": mesh or quad(), "material": material}]
    return {"size": (size, size), "camera": FRONT, "ambient": 0, "lights": [sun()], "objects": objects, **keys}


def light_at(kind, position, target=(0, 0, 0), **more):
    """Any kind of light, shining from a position towards a target."""
    aim = {"direction": np.subtract(target, position).tolist()}
    keys = {"directional": aim, "point": {"position": position}, "spot": {"position": position, "cutoff": 50, **aim}}
    return {"type": kind, **keys[kind], **more}


def random_scene(seed, size=(240, 180), detail=2):
    """Stretched, turned objects under all three kinds of light, dim enough that no vertex is clamped."""
    random = np.random.default_rng(seed)

    def between(low, high, count=3):
        return random.uniform(low, high, count).tolist() if count else random.uniform(low, high)

    def material():
        colors = {
            "ambient": between(0, 1),
            "diffuse": between(0.2, 0.7),
            "specular": between(0.2, 0.8),
            "emission": between(0, 0.1),
        }
        return colors | {
            "shininess": between(2, 100, 0),
            "roughness": between(0.25, 0.9, 0),
            "metallic": between(0, 1, 0),
        }

    objects = [
        {
            "mesh": mesh,
            "position": [x, between(1.2, 1.6, 0), between(-1, 1, 0)],
            "rotation": between(-180, 180),
            "scale": between(0.5, 1.1),
            "material": material(),
        }
        for x, mesh in zip([-2.4, -0.8, 0.8, 2.4], [ball(detail), box(), ring(), ball(detail)], strict=True)
    ]
    lights = []
    for kind in ("directional", "point", "spot"):
        colors = {"color": between(0.15, 0.35), "specular": between(0.2, 0.4), "ambient": between(0, 0.03)}
        lights.append(light_at(kind, [between(-4, 4, 0), between(4, 7, 0), between(1, 5, 0)], shadow="none", **colors))
        lights[-1] |= {} if kind == "directional" else {"attenuation": [1, between(0, 0.03, 0), between(0, 0.01, 0)]}
    lights[-1] |= {"cutoff": between(20, 35, 0), "exponent": between(0, 12, 0)}
    camera = {"position": [between(-3, 3, 0), between(3, 5, 0), 7], "target": [0, 0.8, 0], "fov": between(35, 50, 0)}
    keys = {"size": size, "samples": 1, "background": 0, "ambient": between(0.02, 0.12), "camera": camera}
    return {**keys, "lights": lights, "objects": [*objects, floor(9, material=material())]}
