"""The arrays of trimesh's meshes and clouds. Trimesh itself is never imported."""

from typing import Any

import numpy as np

from renderer.errors import SceneError
from renderer.geometry.arrays import sum_by, unit
from renderer.scene.problems import shown


def arrays_of(mesh: Any) -> dict[str, Any]:
    if not hasattr(mesh, "vertices"):
        raise SceneError(f"expected a Trimesh or PointCloud, not {shown(mesh)}; give a Scene to load_model")
    visual, faces = mesh.visual, getattr(mesh, "faces", None)
    arrays = {"positions": mesh.vertices, "uvs": getattr(visual, "uv", None), "normals": _given_normals(mesh)}
    if visual.kind == "vertex" and len(visual.vertex_colors):
        arrays["colors"] = visual.vertex_colors
    elif visual.kind == "face" and faces is not None:
        arrays = {key: array[faces.ravel()] for key, array in arrays.items() if array is not None}
        arrays["colors"] = np.repeat(visual.face_colors, 3, axis=0)
        faces = np.arange(faces.size).reshape(-1, 3)
    elif visual.kind == "texture":
        arrays["colors"] = visual.vertex_attributes.get("color")
    return arrays | {"faces": faces}


def _given_normals(mesh: Any) -> Any:
    """Trimesh caches the normals that it was given, and also the smooth ones that it makes up when they are read."""
    if "vertex_normals" not in mesh._cache:
        return None
    # Worked out here, as without SciPy trimesh prints a traceback while it does so.
    weighted = mesh.face_normals[:, None] * mesh.face_angles[..., None]
    made_up = unit(sum_by(mesh.faces.ravel(), weighted.reshape(-1, 3), len(mesh.vertices)))
    return None if np.allclose(mesh.vertex_normals, made_up, rtol=0, atol=1e-9) else mesh.vertex_normals


def material_of(mesh: Any) -> Any:
    """None for the one that trimesh makes up for UVs that come without: grey, with a picture of 2 x 2 pixels."""
    image = getattr(material := getattr(mesh.visual, "material", None), "image", None)
    is_made_up = image is not None and image.size == (2, 2) and (np.asarray(image.convert("RGB")) == 100).all()
    return None if is_made_up else material


def is_trimesh(source: object) -> bool:
    return any(kind.__module__.startswith("trimesh.") for kind in type(source).__mro__)
