"""The mirrors and glass of MTL's illumination models 3 to 9. They apply only when the scene is traced."""

from typing import Any

import numpy as np

from renderer.scene import Material

_MIRRORS, _SHEETS, _SOLIDS = (3, 5, 8), (4, 9), (6, 7)


def traced_keys(
    material: Material, illum: float, ior: float | None, filter_color: list[float] | None
) -> dict[str, Any]:
    """`ior` is Ni, and `filter_color` Tf."""
    if illum in _MIRRORS and (share := float(np.mean(material.specular))):
        # MTL adds the mirrored light to the surface's own, and `reflectivity` blends the two.
        own = {key: getattr(material, key) or material.diffuse for key in ("diffuse", "ambient")}
        return {key: np.minimum(np.divide(color, 1.0001 - share), 1) for key, color in own.items()} | {
            "reflectivity": share
        }

    tint, clearness = np.resize(filter_color or [1.0], 3), 1 - material.opacity
    if np.ptp(tint) == 0 and tint[0] < 0.5:  # Maya, and files after it, write how much is held back
        tint = 1 - tint
    # Exporters write "illum 4" with "Tf 1 1 1", or with "Tf 0 0 0", on every plain material.
    is_glass = illum in _SOLIDS or (illum in _SHEETS and (clearness > 0 or tint.min() < 1))
    if not is_glass or material.opacity_map is not None:
        return {}
    transmission = clearness or 1.0
    if tint.min() == 1 and clearness and any(material.diffuse):
        tint = np.divide(material.diffuse, max(material.diffuse))
    return {
        "transmission": transmission,
        "opacity": 1,
        "diffuse": (1 - transmission) * np.array(material.diffuse) + transmission * tint,
        "ior": min(max(ior or 1.5, 0.001), 1000),
        "thin": illum in _SHEETS and ior in (None, 0, 1),
    }
