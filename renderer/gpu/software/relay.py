"""How much the vertex shader hands on to the fragment shader; `shaders/software/varyings.glsl` says why."""

from renderer.drawlist import DrawList
from renderer.gpu.lighting import MOST_SOFT_UNROLLED, MOST_UNROLLED, shadow_counts
from renderer.gpu.materials import is_smeared
from renderer.gpu.programs import Inputs

_SPARE_VARYINGS = 70  # numbers; llvmpipe has 128 in all
_VARYINGS_A_MAP, _VARYINGS_A_LIGHT, _VARYINGS_OF_A_BOX, _VARYINGS_OF_A_PATCH = 15, 9, 12, 12


def relay_inputs(drawlist: DrawList, lighting: Inputs) -> Inputs:
    lights = drawlist.lights
    sharp, mapped, shadowed = shadow_counts(lights)
    has_box = mapped > 0 and any(is_smeared(batch.drawable) for batch in drawlist.batches)
    spare = _SPARE_VARYINGS - _VARYINGS_OF_A_BOX * has_box - _VARYINGS_OF_A_PATCH * drawlist.needs_solution
    if mapped - sharp > MOST_SOFT_UNROLLED:
        return Inputs({"RELAYED_LIGHTS": 0})
    for_maps, for_gouraud = (
        mapped * _VARYINGS_A_MAP,
        3 * shadowed * (1 + any(each.coatings.kinds for each in drawlist.materials)),
    )
    projects = bool(lighting.defines.get("ONE_MAP_A_LIGHT")) and for_maps + for_gouraud <= spare
    relays = len(lights) <= MOST_UNROLLED
    room = (spare - projects * for_maps) // _VARYINGS_A_LIGHT
    return Inputs({"PLACES_FROM_VERTICES": projects, "RELAYED_LIGHTS": min(len(lights), room) if relays else 0})
