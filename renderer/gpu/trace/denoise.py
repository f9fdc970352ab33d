"""Removes path tracing's noise, with Intel's Open Image Denoise."""

from typing import Any

import numpy as np

from renderer.errors import needs_extra
from renderer.geometry.arrays import Array


def load_denoiser() -> Any:
    try:
        import mitsuba_oidn
    except ImportError:
        raise needs_extra("denoise:", "denoise") from None
    return mitsuba_oidn


def denoised(radiance: Array, albedo: Array, normals: Array) -> Array:
    """The last two show it where the edges and textures are."""
    pictures = (np.ascontiguousarray(each, np.float32) for each in (radiance, albedo.clip(0, 1), normals.clip(-1, 1)))
    return np.asarray(load_denoiser().denoise(*pictures, hdr=True))
