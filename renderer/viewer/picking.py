"""From something that was clicked, to the `--set` path of its material."""

import re
from typing import NamedTuple

from renderer.drawlist.overrides import NUMBER_IN_MODEL, materials_in, overridden
from renderer.drawlist.world import World
from renderer.formats.models.loading import IS_MODEL, model_in
from renderer.formats.scene_file import files_of
from renderer.scene import Material, Object, Scene


class Pick(NamedTuple):
    """Numbers and not nodes, so that it outlives a reload."""

    places: tuple[int, ...]  # in `objects`, and then in `children` after `children`
    in_model: int | None = None  # the number of a model's own material


class Picked(NamedTuple):
    title: str
    path: str
    material: Material


def _chain(scene: Scene, places: tuple[int, ...]) -> dict[str, Object]:
    """By their paths, from the top down. Empty if the scene has no such object now."""
    chain, path, objects = {}, "objects", scene.objects
    for place in places:
        if place >= len(objects):
            return {}
        chain[f"{path}.{place}"] = node = objects[place]
        path, objects = f"{path}.{place}.children", node.children
    return chain


def pick_of(scene: Scene, world: World, number: int) -> Pick:
    instance = world.graph.instances[number]
    places, material = (
        tuple(map(int, re.findall(r"\d+", instance.label))),
        world.graph.material_table.materials[instance.material_row],
    )
    *above, node = _chain(scene, places).values()
    if node.model is None:
        return Pick(places)
    own = materials_in(model_in(node, files_of(scene)).root, node.variant)
    numbers = [NUMBER_IN_MODEL.of(material), *(at for at, each in enumerate(own) if each is material)]
    numbers += [own.index(None)] if None in own and not any(each.material for each in above) else []
    return Pick(places, next((each for each in numbers if each is not None), None))


def resolved(scene: Scene, pick: Pick) -> Picked | None:
    if not (chain := _chain(scene, pick.places)):
        return None
    path, node = [*chain.items()][-1]
    title = node.name or (node.model.name if node.model else path)
    if node.model is not None and node.material is None and pick.in_model is not None:
        return _in_model(scene, node, pick.in_model, path, title)
    owners = [path for path, each in chain.items() if each.material is not None]
    path = next((path for path in owners if IS_MODEL.of(chain[path])), owners[-1] if owners else path)
    if isinstance(material := chain[path].material, str):
        return Picked(
            f"{title}: material {material}", f"materials.{material}", scene.materials.get(material) or Material()
        )
    return Picked(title, f"{path}.material", material or Material())


def _in_model(scene: Scene, holder: Object, number: int, path: str, title: str) -> Picked | None:
    root = model_in(holder, files_of(scene)).root
    if number >= len(own := materials_in(root, holder.variant)):
        return None
    names = [each and each.name for each in own]
    name = names[number] or ""
    key = name if names.count(name) == 1 and re.fullmatch(r"[^\W\d][\w -]*(\.\d+)?", name) else str(number)
    material = overridden(holder, root, holder.variant, path).get(id(own[number]), own[number])
    return Picked(f"{title}: {name}" if name else title, f"{path}.overrides.{key}", material or Material())
