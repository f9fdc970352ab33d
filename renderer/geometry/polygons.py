"""Polygons to triangles."""

import numpy as np

from renderer.geometry.arrays import Array, dot, places_in_runs, starts_of


def triangulate(positions: Array, corners: Array, counts: Array) -> tuple[Array, Array]:
    """Triangles for polygons laid end to end in `corners`, each with `counts` of them and at least three.

    Returns the triangles as places in `corners`, in the polygons' order, and the polygon that each came from.
    """
    if (counts == 3).all():
        return np.arange(len(corners), dtype=np.int32).reshape(-1, 3), np.arange(len(counts), dtype=np.int32)
    starts, first_triangles = starts_of(counts), starts_of(counts - 2)
    polygon_of = np.repeat(np.arange(len(counts)), counts - 2)
    step, apex = places_in_runs(counts - 2), starts[polygon_of]
    triangles = np.stack([apex, apex + step + 1, apex + step + 2], axis=1)

    # A fan is right unless one of its triangles turns against the polygon as a whole.
    a, b, c = (positions[corners[column]] for column in triangles.T)
    areas = np.cross(b - a, c - a)
    normals = np.add.reduceat(areas, first_triangles)
    concave = np.unique(polygon_of[dot(areas, normals[polygon_of]) < 0])

    quads = concave[counts[concave] == 4]  # their other diagonal lies inside
    triangles[first_triangles[quads]] = starts[quads, None] + [1, 2, 3]
    triangles[first_triangles[quads] + 1] = starts[quads, None] + [1, 3, 0]
    for polygon in concave[counts[concave] > 4]:
        start, count, first = starts[polygon], counts[polygon], first_triangles[polygon]
        ears = _clip_ears(positions[corners[start : start + count]], normals[polygon])
        triangles[first : first + count - 2] = start  # triangles without area fill what repeated corners leave over
        triangles[first : first + len(ears)] = start + ears
    return triangles, polygon_of


def _clip_ears(outline: Array, normal: Array) -> Array:
    import mapbox_earcut

    flat = np.delete(outline - outline[0], np.abs(normal).argmax(), axis=1).astype(np.float64)
    ears = mapbox_earcut.triangulate_float64(np.ascontiguousarray(flat), np.array([len(flat)], np.uint32))
    triangles = ears.reshape(-1, 3)[: len(outline) - 2].astype(np.int64)
    a, b, c = (outline[column] for column in triangles.T)
    return np.where((np.cross(b - a, c - a) @ normal < 0)[:, None], triangles[:, ::-1], triangles)
