"""Data outputs as pictures for people. The exact values are in the arrays."""

import numpy as np
from PIL import Image

from renderer.geometry.arrays import Array
from renderer.scene.color import to_display


def preview(name: str, data: Array, *, is_linear: bool) -> Image.Image:
    """Black where nothing is."""
    if name == "depth":
        hit = data > 0
        near, far = (data[hit].min(), data[hit].max()) if hit.any() else (0, 1)
        colors = hit * (255 - 205 * (data - near) / max(far - near, 1e-4 * far))  # near is bright
    elif name == "normal":
        colors = (data + 1) * 127.5 * data.any(axis=-1, keepdims=True)
    elif name in ("radiance", "albedo"):
        colors = 255 * (to_display(data) if is_linear else data).clip(0, 1)
    else:
        # Steps by irrational shares keep neighbouring ids far apart in colour.
        colors = (55 + 200 * ((data[..., None] + 1.0) * [0.8192, 0.3290, 0.5497] % 1)) * (data >= 0)[..., None]
    return Image.fromarray(colors.round().astype(np.uint8))
