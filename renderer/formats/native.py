"""The calls to native decoders that `isolation.py` runs. This module is quick to import, as its process must."""

import numpy as np

from renderer.geometry.arrays import Array


def decode_draco(data: bytes, attributes: dict[str, int]) -> dict[str, Array]:
    import DracoPy

    mesh = DracoPy.decode(data)
    decoded = {name: np.asarray(mesh.get_attribute_by_unique_id(key)["data"]) for name, key in attributes.items()}
    return decoded | ({"indices": np.asarray(mesh.faces)} if hasattr(mesh, "faces") else {})


def transcode_basis(data: bytes) -> Array:
    import opengl_basisu

    image = opengl_basisu.Texture(data).transcode("rgba8")
    return np.array(image.data, np.uint8).reshape(image.height, image.width, 4)


def tessellate_step(data: bytes) -> bytes:
    """As binary glTF, or as nothing if it cannot be read."""
    import cascadio

    return bytes(cascadio.load(data, tol_linear=0.01, tol_angular=0.25, tol_relative=True, use_parallel=False))
