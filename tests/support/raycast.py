"""A ray caster for scenes given as plain data. Embree finds the triangles, and everything else is float64."""

from types import SimpleNamespace

import numpy as np
import trimesh
from trimesh.ray.ray_pyembree import RayMeshIntersector


def unit(vectors):
    vectors = np.asarray(vectors, float)
    return vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-300)


def dot(a, b):
    return np.einsum("...i,...i", a, b)[..., None]


def matrix_of(thing):
    matrix = trimesh.transformations.euler_matrix(*np.radians(thing.get("rotation", [0, 0, 0])), "sxyz")
    matrix[:3, :3] *= thing.get("scale", 1)
    matrix[:3, 3] = thing.get("position", 0)
    return matrix


def camera_axes(camera):
    back = unit(np.subtract(camera["position"], camera["target"]))
    right = unit(np.cross(camera.get("up", [0, 1, 0]), back))
    return right, np.cross(back, right), back


class RayCaster:
    def __init__(self, scene):
        self.scene = scene
        corners, normals, owners, faces = [], [], [], []
        for number, thing in enumerate(scene["objects"]):
            matrix, mesh = matrix_of(thing), thing["mesh"]
            cells = np.array(mesh["faces"])
            corners.append(trimesh.transform_points(np.array(mesh["positions"], float), matrix)[cells])
            normals.append(unit(np.array(mesh["normals"]) @ np.linalg.inv(matrix[:3, :3]))[cells])
            owners += [number] * len(cells)
            faces += range(len(cells))
        self.corners, self.normals = np.concatenate(corners), np.concatenate(normals)
        self.owners, self.faces = np.array(owners), np.array(faces)
        soup = trimesh.Trimesh(self.corners.reshape(-1, 3), np.arange(len(owners) * 3).reshape(-1, 3), process=False)
        self._embree = RayMeshIntersector(soup, scale_to_box=False)
        self.seen = self._look()

    def cast(self, origins, directions):
        triangle = self._embree.intersects_first(origins, directions)
        a, b, c = self.corners[triangle].swapaxes(0, 1)
        crossed = np.cross(b - a, c - a)
        with np.errstate(all="ignore"):
            distance = dot(a - origins, crossed) / dot(directions, crossed)
            point = origins + distance * directions
            areas = [dot(np.cross(p - point, q - point), crossed) for p, q in [(b, c), (c, a), (a, b)]]
        weights = np.concatenate(areas, axis=1) / dot(crossed, crossed)
        return SimpleNamespace(
            triangle=triangle, hit=triangle >= 0, distance=distance, P=point, weights=weights, facet=unit(crossed)
        )

    def camera_rays(self):
        camera, (width, height) = self.scene["camera"], self.scene["size"]
        right, up, self.back = camera_axes(camera)
        x, y = np.meshgrid(np.arange(width) + 0.5 - width / 2, height / 2 - np.arange(height) - 0.5)
        x, y = x + self.scene.get("shift", (0, 0))[0], y - self.scene.get("shift", (0, 0))[1]
        across = (x.reshape(-1, 1) * right + y.reshape(-1, 1) * up) / height
        eye = np.broadcast_to(np.array(camera["position"], float), across.shape)
        if camera.get("projection") == "orthographic":
            origins, directions = eye + across * camera["height"], np.broadcast_to(-self.back, across.shape)
        else:
            origins, directions = eye, unit(across * 2 * np.tan(np.radians(camera.get("fov", 40)) / 2) - self.back)
        return origins, directions

    def _look(self):
        (origins, directions), eye = self.camera_rays(), np.array(self.scene["camera"]["position"], float)
        seen = self.cast(origins, directions)
        seen.side = -np.sign(dot(seen.facet, directions))
        seen.N = seen.side * unit((self.normals[seen.triangle] * seen.weights[..., None]).sum(axis=1))
        seen.depth = np.where(seen.hit, (eye - seen.P) @ self.back, 0)
        return seen

    def picture(self, values):
        return values.reshape(*self.scene["size"][::-1], *values.shape[1:])

    def towards_eye(self, points):
        camera = self.scene["camera"]
        return (
            self.back + 0 * points if camera.get("projection") == "orthographic" else unit(camera["position"] - points)
        )

    def visibility(self, light, samples=1):
        """The share of the light that each seen point sees, from rays spread evenly over its outline."""
        seen = self.seen
        points = seen.P[seen.hit] + 2e-5 * seen.distance[seen.hit] * (seen.side * seen.facet)[seen.hit]
        if light["type"] == "directional":
            L, distance = -unit(light["direction"]) + 0 * points, np.inf
            spread = np.tan(np.radians(light.get("spread", 0)))
        else:
            L, distance = unit(light["position"] - points), np.linalg.norm(light["position"] - points, axis=1)[:, None]
            spread = np.tan(np.arcsin(light.get("radius", 0) / distance))
        first = unit(np.cross(L, [0.3, 0.1, 0.9]))
        share = np.zeros(len(points))
        for sample in range(samples):
            radius, angle = np.sqrt((sample + 0.5) / samples), sample * 2.399963
            rays = unit(L + spread * radius * (np.cos(angle) * first + np.sin(angle) * np.cross(L, first)))
            found = self.cast(points, rays)
            share += ~(found.hit & (found.distance < distance)[:, 0]) / samples
        result = np.ones(len(seen.hit))
        result[seen.hit] = share
        return self.picture(result)
