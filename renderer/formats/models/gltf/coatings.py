"""KHR_materials_specular, _iridescence, _sheen and _clearcoat."""

from collections.abc import Callable
from typing import Any

import numpy as np

from renderer.formats.models.gltf.document import Json, extension
from renderer.scene import Texture
from renderer.scene.color import to_display

# For each extension: a key, the stem of its factor's and texture's names, and the factor's default and highest value.
_FACTORS: dict[str, list[tuple[str, str, Any, float]]] = {
    "specular": [("specular_strength", "specular", 1, 1), ("specular_color", "specularColor", [1, 1, 1], 600)],
    "iridescence": [("iridescence", "iridescence", 0, 1)],
    "sheen": [("sheen", "sheenColor", [0, 0, 0], 1), ("sheen_roughness", "sheenRoughness", 0, 1)],
    "clearcoat": [("clearcoat", "clearcoat", 0, 1), ("clearcoat_roughness", "clearcoatRoughness", 0, 1)],
}


def coating_keys(material: Json, texture: Callable[[Json | None], Texture | None]) -> Json:
    keys: Json = {}
    for name, factors in _FACTORS.items():
        if (source := extension(material, f"KHR_materials_{name}")) is None:
            continue
        for key, stem, default, highest in factors:
            factor = np.clip(np.array(source.get(f"{stem}Factor", default), float), 0, highest)
            keys[key] = to_display(factor[:3]) if isinstance(default, list) else float(factor)
            keys[f"{key}_map"] = texture(source.get(f"{stem}Texture"))
        if name == "clearcoat" and (normal := source.get("clearcoatNormalTexture")):
            keys |= {"clearcoat_normal_map": texture(normal), "clearcoat_normal_scale": normal.get("scale", 1)}
        if name == "iridescence":
            keys["iridescence_ior"] = max(source.get("iridescenceIor", 1.3), 1)
            keys["iridescence_thickness"] = (
                source.get("iridescenceThicknessMinimum", 100),
                source.get("iridescenceThicknessMaximum", 400),
            )
            keys["iridescence_thickness_map"] = texture(source.get("iridescenceThicknessTexture"))
    return keys
