"""Trimesh's meshes, clouds, paths and scenes, with their materials. Trimesh itself is never imported."""

from copy import copy
from typing import Any

import numpy as np

from renderer.errors import SceneError
from renderer.formats.files import Files
from renderer.formats.models.gltf.materials import classic_keys, display_color
from renderer.formats.models.parts import IS_LINEAR
from renderer.geometry.arrays import Array
from renderer.scene import Material, Mesh, Object, Texture
from renderer.scene.color import to_display
from renderer.scene.from_trimesh import arrays_of, material_of
from renderer.scene.node import make
from renderer.scene.problems import shown

_FILLER = 102  # trimesh's grey, for each colour that it was not given


def tree_from_trimesh(source: Any) -> Object:
    if not hasattr(source, "geometry"):
        return _part(source, {})
    materials: dict[int, Material] = {}
    parts = {name: _part(geometry, materials) for name, geometry in source.geometry.items()}
    children = []
    for node in source.graph.nodes_geometry:
        matrix, name = source.graph[node]
        children.append(child := copy(parts[name]))
        child.name, child.matrix = str(node), matrix
    if not children:
        raise SceneError("the trimesh Scene holds no geometry; add some")
    return Object(children=children)


def _part(geometry: Any, materials: dict[int, Material]) -> Object:
    if hasattr(geometry, "entities"):
        return Object(mesh=_lines(geometry))
    if not hasattr(geometry, "vertices"):
        raise SceneError(f"expected a Trimesh, PointCloud, Path or Scene, not {shown(geometry)}; convert it to one")
    arrays, source = arrays_of(geometry), material_of(geometry)

    def part(source: Any, faces: Array | None) -> Object:
        own: dict[str, Any] = {**arrays, "faces": faces}
        if source is not None and id(source) not in materials:
            materials[id(source)] = _physical(source) if _is_physical(source) else _simple(source)
        if _is_physical(source) and own.get("colors") is not None:  # glTF's are linear
            colors = own["colors"] / (np.iinfo(own["colors"].dtype).max if own["colors"].dtype.kind == "u" else 1)
            own["colors"] = np.column_stack([to_display(colors[:, :3]), colors[:, 3:]])
        return Object(mesh=Mesh(**own), material=materials.get(id(source)))

    if not hasattr(source, "materials"):
        return part(source, arrays["faces"])
    numbers = geometry.visual.face_materials
    numbers = np.zeros(len(arrays["faces"]), int) if numbers is None else np.asarray(numbers)
    return Object(
        children=[part(source.materials[each], arrays["faces"][numbers == each]) for each in np.unique(numbers)]
    )


def _lines(path: Any) -> Mesh:
    runs = [entity.discrete(path.vertices) for entity in path.entities]
    ends = np.concatenate([np.stack([run[:-1], run[1:]], axis=1) for run in runs] or [np.empty((0, 2, 3))])
    positions = np.pad(ends.reshape(-1, ends.shape[2]), [(0, 0), (0, 3 - ends.shape[2])])
    colors = None if path.colors is None else np.repeat(path.colors, [2 * len(run) - 2 for run in runs], axis=0)
    return Mesh(positions=positions, lines=np.arange(len(positions)).reshape(-1, 2), colors=colors)


def _is_physical(source: Any) -> bool:
    return hasattr(source, "baseColorFactor")


def _simple(source: Any) -> Material:
    colors = {key: getattr(source, key) for key in ("diffuse", "ambient", "specular")}
    keys: dict[str, Any] = {key: color[:3] / 255 for key, color in colors.items() if (color[:3] != _FILLER).any()}
    if (colors["ambient"][:3] == 255).all():  # Blender's stand-in for "no ambient colour"
        del keys["ambient"]
    if source.image is not None:
        keys = {"diffuse": 1, "texture": source.image} | keys
    if source.glossiness != 1:  # as in an MTL, where 0 means no highlight
        keys |= {"shininess": source.glossiness} if source.glossiness else {"specular": 0}
    return make(Material, **{"diffuse": _FILLER / 255} | keys, opacity=colors["diffuse"][3] / 255, name=source.name)


def _physical(source: Any) -> Material:
    """What it leaves out has glTF's defaults."""

    def given(name: str, default: Any = None) -> Any:
        return default if (value := getattr(source, name)) is None else value

    def texture(name: str, *, with_alpha: bool = True) -> Texture | None:
        image = given(name)
        return None if image is None else make(Texture, image=image if with_alpha else image.convert("RGB"))

    color, mode = np.divide(given("baseColorFactor", [255] * 4), 255), given("alphaMode", "OPAQUE")
    keys = {
        "diffuse": display_color(color),
        "texture": texture("baseColorTexture", with_alpha=mode != "OPAQUE"),
        "metallic": given("metallicFactor", 1),
        "roughness": given("roughnessFactor", 1),
        "metallic_roughness_map": texture("metallicRoughnessTexture"),
    }
    material = Material(
        **keys | classic_keys(keys, Files()),
        name=source.name,
        reflectance="ggx",
        two_sided=given("doubleSided", False),
        opacity=1 if mode == "OPAQUE" else color[3],
        alpha_cutoff=given("alphaCutoff", 0.5) if mode == "MASK" else None,
        emission=display_color(given("emissiveFactor", [0, 0, 0])),
        emission_map=texture("emissiveTexture"),
        normal_map=texture("normalTexture"),
        occlusion_map=texture("occlusionTexture"),
    )
    IS_LINEAR.set(material, True)
    return material
