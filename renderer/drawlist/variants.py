"""The named sets of materials that a glTF model may have."""

from renderer.drawlist.animation.players import tree_of
from renderer.errors import SceneError, suggest, warn
from renderer.formats.files import Files
from renderer.formats.models.parts import VARIANT_NAMES, VARIANTS
from renderer.scene import Material, Object
from renderer.scene.copying import distinct_objects
from renderer.scene.problems import shown


def material_in(variant: str | None, part: Object) -> Material | str | None:
    """One that the user has given the part stays."""
    choices = VARIANTS.of(part.mesh) if part.mesh is not None else None
    return choices.get(variant, part.material) if choices and choices[None] == part.material else part.material


def variants_below(objects: list[Object], files: Files) -> list[str]:
    roots = (tree_of(node, files) for node in distinct_objects(objects, hidden=False))
    return list(dict.fromkeys(name for root in roots for name in VARIANT_NAMES.of(root) or ()))


def check_variant(holder: Object, files: Files, label: str) -> None:
    if not holder.visible or holder.variant in (names := variants_below([holder], files)):
        return
    if names:
        raise SceneError(
            f"{label}.variant: there is no variant {shown(holder.variant)}, {suggest(str(holder.variant), names)}"
        )
    warn(f"{label}.variant: is left out, as the object has no model with variants")
