"""What glTF's extensions put on a GGX surface: a tinted reflection, a thin film, sheen and a clear coat."""

from typing import Any, NamedTuple

import numpy as np

from renderer.scene.color import to_linear
from renderer.scene.values import grey

# In the order of the constants of `lib/coatings.glsl`, each with the coating that it belongs to.
COATING_MAPS = {
    "specular_strength_map": "TINTED_SPECULAR",
    "specular_color_map": "TINTED_SPECULAR",
    "iridescence_map": "IRIDESCENCE",
    "iridescence_thickness_map": "IRIDESCENCE",
    "sheen_map": "SHEEN",
    "sheen_roughness_map": "SHEEN",
    "clearcoat_map": "CLEARCOAT",
    "clearcoat_roughness_map": "CLEARCOAT",
    "clearcoat_normal_map": "CLEARCOAT",
}
_THINNEST_FILM = 100.0


class Coatings(NamedTuple):
    kinds: frozenset[str]  # as the shaders' defines
    numbers: tuple[float, ...]  # four vectors, as `coatings_from` reads them


NO_COATINGS = Coatings(frozenset(), (1, 1, 1, 1, 0, 1, 0, 0, *[0] * 8))


def coatings_of(keys: dict[str, Any], *, linear: bool) -> Coatings:
    is_tinted = (keys["specular_strength"], keys["specular_color"]) != (1, grey(1.0))
    used = {
        "TINTED_SPECULAR": is_tinted or keys["specular_strength_map"] or keys["specular_color_map"],
        "IRIDESCENCE": keys["iridescence"],
        "SHEEN": any(keys["sheen"]),
        "CLEARCOAT": keys["clearcoat"],
    }
    if not any(used.values()):
        return NO_COATINGS
    tint, sheen = (to_linear if linear else np.array)([keys["specular_color"], keys["sheen"]]).tolist()
    thickness = keys["iridescence_thickness"]
    numbers = (
        *(*tint, keys["specular_strength"]),
        *(
            keys["iridescence"],
            keys["iridescence_ior"],
            *(thickness if isinstance(thickness, tuple) else (_THINNEST_FILM, thickness)),
        ),
        *(*sheen, keys["sheen_roughness"]),
        *(keys["clearcoat"], keys["clearcoat_roughness"], keys["clearcoat_normal_scale"], 0),
    )
    return Coatings(frozenset(kind for kind, is_used in used.items() if is_used), numbers)
