"""An object's `overrides` of its model's own materials."""

from copy import copy

from renderer.drawlist.variants import material_in
from renderer.errors import SceneError, suggest, warn
from renderer.scene import Material, Object
from renderer.scene.attachments import Tag
from renderer.scene.copying import distinct_objects
from renderer.scene.node import given_keys
from renderer.scene.problems import shown

NUMBER_IN_MODEL = Tag[int]("number_in_model")  # on a material that has been overridden


def materials_in(root: Object, variant: str | None) -> list[Material | None]:
    """In the order of their numbers. None stands for the parts that have none."""
    found = (material_in(variant, part) for part in distinct_objects([root]) if part.mesh or part.material)
    return list({id(each): each for each in found if not isinstance(each, str)}.values())


def overridden(holder: Object, root: Object, variant: str | None, label: str) -> dict[int, Material]:
    """Changed copies, by the id of the file's material."""
    materials, changed = materials_in(root, variant), dict[int, Material]()
    names = [each and each.name for each in materials]
    if holder.material is not None:
        warn(f'{label}.overrides: are left out, as "material" replaces all the model\'s; remove one of the two')
    for name, keys in (holder.overrides or {}).items():
        if not isinstance(keys, Material):
            raise SceneError(f"{label}.overrides.{name}: holds {shown(keys)}; wrap it in Material(...)")
        numbers = [number for number, own in enumerate(names) if name == (own if name in names else str(number))]
        if not numbers:
            known = [own or str(number) for number, own in enumerate(names)]
            raise SceneError(f"{label}.overrides: the model has no material {shown(name)}, {suggest(name, known)}")
        for number in numbers:
            material = changed.setdefault(id(materials[number]), copy(materials[number]) or Material())
            NUMBER_IN_MODEL.set(material, number)
            for key in given_keys(keys):
                setattr(material, key, getattr(keys, key))
    return changed
