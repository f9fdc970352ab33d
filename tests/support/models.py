"""Writing a model file, and looking into what was read from it."""

from pathlib import Path

import numpy as np
from PIL import Image

import renderer as r

CORNER_COLORS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]], np.uint8)


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, np.ndarray):
        Image.fromarray(content).save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def walk(thing, above=None):
    matrix = (np.eye(4) if above is None else above) @ np.array(thing.matrix or np.eye(4))
    if thing.mesh is not None:
        yield thing, matrix
    for child in thing.children:
        yield from walk(child, matrix)


def only_part(path, **options):
    ((thing, _),) = walk(r.load_model(path, **options))
    return thing


def parts(name, content):
    return [thing for thing, _ in walk(r.load_model(write(name, content)))]


def triangles(name, content):
    """(count, 3 corners, 3) in the model's own space."""
    placed = walk(r.load_model(write(name, content)))
    return np.concatenate(
        [(thing.mesh.positions @ matrix[:3, :3].T + matrix[:3, 3])[thing.mesh.faces] for thing, matrix in placed]
    )


def areas(corners):
    """Signed, as seen from +Z."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
