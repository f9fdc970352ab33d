"""Rooms to trace, as plain data with linear colours and meshes in world space."""

import numpy as np
import trimesh

WHITE, RED, GREEN = 0.73, (0.63, 0.06, 0.05), (0.12, 0.45, 0.1)
_COLORS = "diffuse", "emission", "color", "ambient", "background"


def matte(color):
    return {"diffuse": color, "specular": 0}


def sheet(corner, along, across):
    """Its front is towards along × across."""
    positions = np.array(corner, float) + np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) @ np.array([along, across])
    return {"positions": positions, "faces": [[0, 1, 2], [0, 2, 3]]}


def block(size, place, turn):
    box = trimesh.creation.box(size, trimesh.transformations.rotation_matrix(np.radians(turn), [0, 1, 0]))
    return {"positions": box.vertices[box.faces].reshape(-1, 3) + place, "faces": np.arange(36).reshape(-1, 3)}


def smooth(positions, faces):
    positions, faces, normals = np.array(positions), np.array(faces), np.zeros(np.shape(positions))
    a, b, c = positions[faces.T]
    np.add.at(normals, faces, np.cross(b - a, c - a)[:, None])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    return {"positions": positions, "faces": faces, "normals": normals}


def ball(radius, place):
    mesh = trimesh.creation.icosphere(4, radius)
    return smooth(mesh.vertices + place, mesh.faces)


def panel(side=0.5, strength=15):
    material = matte(0) | {"emission": (1, 0.85, 0.6), "emission_strength": strength, "two_sided": False}
    return {"mesh": sheet((-side / 2, 1.99, -side / 2), (side, 0, 0), (0, 0, side)), "material": material}


def blocks():
    meshes = block((0.6, 1.2, 0.6), (-0.35, 0.6, -0.3), 18), block((0.6, 0.6, 0.6), (0.35, 0.3, 0.35), -17)
    return [{"mesh": mesh, "material": matte(WHITE)} for mesh in meshes]


def room(*things, **keys):
    """Two units a side, and open towards the camera."""
    x, y, z = 2 * np.eye(3)
    walls = [
        (sheet((-1, 0, -1), z, x), WHITE),
        (sheet((-1, 2, -1), x, z), WHITE),
        (sheet((-1, 0, -1), x, y), WHITE),
        (sheet((-1, 0, -1), y, z), RED),
        (sheet((1, 0, -1), z, y), GREEN),
    ]
    objects = [{"mesh": mesh, "material": matte(color)} for mesh, color in walls]
    camera = {"position": (0, 1, 3.7), "target": (0, 1, 0), "fov": 40}
    return {"size": (96, 96), "camera": camera, "lights": [], "ambient": 0, "objects": [*objects, *things], **keys}


def encode(light):
    light = np.asarray(light, float)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


def decode(levels):
    shares = levels[..., :3] / 255
    return np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)


def as_displayed(data):
    """The same scene as the renderer takes it, with its colours in sRGB."""
    if isinstance(data, list) and data and isinstance(data[0], dict):
        return list(map(as_displayed, data))
    if not isinstance(data, dict):
        return data
    own = {key: encode(value).tolist() if key in _COLORS else as_displayed(value) for key, value in data.items()}
    return {"background": own["ambient"], "color_space": "linear", **own} if "objects" in data else own
