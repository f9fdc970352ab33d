"""The scenes of the race, as plain arrays that every renderer is given."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from renderer.geometry.normals import smooth_normals
from renderer.geometry.shapes import knot, plane, sphere, torus

BACKGROUND, FOV = (0.15, 0.15, 0.15), 40
SUN = np.array([0.5, -0.75, -0.43])  # the way its light travels


@dataclass
class Shape:
    positions: np.ndarray
    faces: np.ndarray
    normals: np.ndarray
    uvs: np.ndarray | None = None
    texture: np.ndarray | None = None


@dataclass
class Thing:
    shape: Shape
    color: tuple
    position: tuple = (0, 0, 0)
    opacity: float = 1
    is_card: bool = False  # it has two sides, and its texture's alpha cuts it out


@dataclass
class Workload:
    size: tuple
    things: list
    distance: float
    target: tuple
    lamps: list = field(default_factory=list)  # position and colour; without any there is one sun
    shadows: bool = False
    depth: bool = False
    moving: int = 0
    poses: list = field(default_factory=list)  # the first thing's positions and normals, for each frame in turn

    def eye(self, frame):
        angle = 0.5 + frame * 0.11
        return np.add(self.target, self.distance * np.array([np.sin(angle) * 0.92, 0.39, np.cos(angle) * 0.92]))

    def deformations(self, frame):
        return [self.poses[frame % len(self.poses)]] if self.poses else []

    def moves(self, frame):
        """The number and new position of each thing that moves."""
        for number in range(self.moving):
            x, y, z = self.things[number].position
            yield number, (x, y + 0.3 * float(np.sin(frame * 0.3 + number)), z)


def shape_of(mesh, **more):
    return Shape(
        mesh.positions.astype(np.float32), mesh.indices.astype(np.int32), mesh.normals.astype(np.float32), **more
    )


def standing(shape):
    """Two units long, centred, and resting on the floor."""
    low, high = shape.positions.min(axis=0), shape.positions.max(axis=0)
    foot = [(low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2]
    shape.positions = ((shape.positions - foot) * 2 / (high - low).max()).astype(np.float32)
    return shape


def lumpy(triangles):
    """A stand-in for a scan."""
    rings = round((triangles / 4) ** 0.5)
    ball = sphere(1, 2 * rings, rings)
    x, y, z = ball.positions.T
    lumps = (
        1 + 0.2 * np.sin(4 * x + 1) * np.sin(3 * y) * np.cos(4 * z) + 0.03 * np.sin(17 * x) * np.sin(19 * y + 13 * z)
    )
    positions = (ball.positions * lumps[:, None] * [1, 0.95, 0.75]).astype(np.float32)
    return Shape(positions, ball.indices, smooth_normals(positions, ball.indices), ball.uvs.astype(np.float32))


def from_file(path):
    import trimesh

    mesh = trimesh.load_mesh(path)
    shape = Shape(
        np.array(mesh.vertices, np.float32), np.array(mesh.faces, np.int32), np.array(mesh.vertex_normals, np.float32)
    )
    if image := getattr(getattr(mesh.visual, "material", None), "image", None):
        shape.uvs, shape.texture = np.array(mesh.visual.uv, np.float32), np.array(image.convert("RGB"))
    return shape


def floor():
    return Thing(shape_of(plane(6, 1)), (0.7, 0.7, 0.7))


def bunny(model):
    scan = Thing(standing(from_file(model) if model else lumpy(69_451)), (0.8, 0.5, 0.35))
    return Workload((1280, 720), [scan, floor()], 5, (0, 0.8, 0), shadows=True)


def crowd(_model):
    random, shape = np.random.default_rng(0), shape_of(torus(0.28, 0.13, 8, 6))
    places = random.permutation([(x - 9.5, y - 4.5, z - 4.5) for x in range(20) for y in range(10) for z in range(10)])
    things = [Thing(shape, tuple(random.uniform(0.2, 1, 3)), tuple(place.tolist())) for place in places]
    return Workload((640, 480), things, 28, (0, 0, 0), moving=200)


def lamps(model):
    pot = Thing(standing(from_file(model) if model else shape_of(knot(1, 0.25, 158, 20))), (0.8, 0.8, 0.8))
    colors = [(1, 0.3, 0.3), (0.3, 1, 0.3), (0.3, 0.3, 1), (1, 1, 0.6)]
    lights = [((2 * np.sin(n * np.pi / 2), 2, 2 * np.cos(n * np.pi / 2)), color) for n, color in enumerate(colors)]
    return Workload((1280, 720), [pot, floor()], 5, (0, 0.6, 0), lamps=lights)


def views(model, is_textured=False):
    shape = from_file(model) if model else lumpy(5856)
    if not is_textured:
        shape.uvs = shape.texture = None
    elif not model:
        patches = np.sin(np.arange(1024) / 40)[:, None] * np.sin(np.arange(1024) / 25) > 0.4
        shape.texture = np.where(patches[..., None], [60, 50, 50], [250, 235, 225]).astype(np.uint8)
    return Workload((224, 224), [Thing(standing(shape), (1, 1, 1))], 4, (0, 0.9, 0), depth=True)


def cloth(_model):
    grid, poses = plane(4, 99), []
    x, _, z = grid.positions.T
    for phase in np.arange(16) * np.pi / 8:
        positions = np.column_stack([x, 0.25 * np.sin(3 * x + phase) * np.cos(2 * z + phase), z]).astype(np.float32)
        poses.append((positions, smooth_normals(positions, grid.indices).astype(np.float32)))
    return Workload((512, 512), [Thing(shape_of(grid), (0.8, 0.3, 0.3))], 6, (0, 0, 0), poses=poses)


def squares(random, count, half_side, low, high):
    """Each turned at random, as one mesh."""
    axes = np.linalg.qr(random.normal(size=(count, 3, 3)))[0]
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    positions = random.uniform(low, high, (count, 1, 3)) + half_side * corners @ axes[:, :2]
    faces = (4 * np.arange(count)[:, None, None] + [[0, 1, 2], [0, 2, 3]]).reshape(-1, 3)
    normals, uvs = np.cross(axes[:, 0], axes[:, 1]).repeat(4, axis=0), np.tile(corners / 2 + 0.5, (count, 1))
    return Shape(positions.reshape(-1, 3).astype("f4"), faces.astype("i4"), normals.astype("f4"), uvs.astype("f4"))


def panes(model):
    random, work = np.random.default_rng(1), lamps(model)
    glass = [
        Thing(
            squares(random, 1, 0.8, (-1, 0.5, -1), (1, 1.3, 1)),
            tuple(random.uniform(0.2, 1, 3)),
            opacity=0.4,
            is_card=True,
        )
        for _ in range(12)
    ]
    return Workload((800, 600), work.things + glass, 5, (0, 0.8, 0))


def leaves(_model):
    cards = squares(np.random.default_rng(2), 1500, 0.15, (-1.5, 0.2, -1.5), (1.5, 2, 1.5))
    x, y = np.meshgrid(*[np.linspace(-1, 1, 128)] * 2)
    alpha = 255 * (np.abs(x) < 0.7 * (1 - y * y))
    cards.texture = np.dstack([60 + 30 * x, 160 + 50 * y, np.full_like(x, 50), alpha]).astype(np.uint8)
    return Workload((800, 600), [Thing(cards, (1, 1, 1), is_card=True), floor()], 5, (0, 0.9, 0))


WORKLOADS = {
    "bunny": bunny,
    "crowd": crowd,
    "lamps": lamps,
    "views": views,
    "textured views": partial(views, is_textured=True),
    "cloth": cloth,
    "panes": panes,
    "leaves": leaves,
}
MODELS = {"textured views": "views", "panes": "lamps"}  # whose model option each shares


def write_obj(shape, path):
    with Path(path).open("w") as file:
        np.savetxt(file, shape.positions, "v %.6f %.6f %.6f")
        np.savetxt(file, shape.faces + 1, "f %d %d %d")
