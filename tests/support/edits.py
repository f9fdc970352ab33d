"""Random edits of every kind, for a scene in which most of them show."""

import contextlib
import copy
from pathlib import Path
from typing import get_args

import numpy as np
from PIL import Image

import renderer as r
from renderer.scene.material import MAP_KEYS, Reflectance, Shading
from renderer.scene.node import Node, keys_of
from support.scenes import ball, quad

PICTURES = np.random.default_rng(0).integers(40, 256, (3, 4, 4, 3), np.uint8)
TEXTURES = [{"image": PICTURES[0]}, {"pattern": "stripes", "scale": 3}, "a.png", None]
COLORS = ["tomato", "lime", 0.3, (0.2, 0.3, 1)]
FLAG, SHARES = [True, False], [0, 0.4, 0.7, 1]
SHADINGS, MODELS = get_args(Shading), get_args(Reflectance)
MESHES = [{"shape": "torus", "segments": 12}, {"shape": "box"}, ball(1)]
LAMP, SUN = {"type": "point", "position": (1, 5, 3)}, {"type": "directional", "direction": (1, -2, -1)}


def per_vertex(width, low=0):
    return [lambda mesh, random: random.uniform(low, 1, (len(mesh.positions), width))]


def joining(width):
    return [lambda mesh, random: random.integers(0, len(mesh.positions), (9, width))]


LIGHT = {
    "name": ["key", "lamp"],
    "color": COLORS,
    "specular": COLORS,
    "ambient": [0, 0.2],
    "intensity": [0, 0.3, 1],
    "shadow": ["none", "map", "volume", "planar", "ray", "scan-line", "object-precision"],
    "shadow_size": [16, 64, 512],
    "follow_camera": FLAG,
}
PLACED = {
    "position": [(1, 5, 3), (-3, 3, 2), (0, 2, 0)],
    "attenuation": [(1, 0, 0), (1, 0.3, 0)],
    "radius": [0, 0.4],
    "range": [4, 7],
}
AIMED = {"direction": [(0, -1, 0), (1, -1, -1), (-1, -2, 0)]}

# For each key of each class, some values; or functions that make one from the node and a random generator.
VALUES = {
    r.Scene: {
        "version": [1],
        "size": [(48, 36), (40, 40)],
        "samples": [1, 4],
        "camera": [{}, {"azimuth": -40}],
        "lights": [[LAMP], [SUN, LAMP], None],
        "objects": [lambda scene, _: scene.objects[::-1]],
        "materials": [{"paint": {"diffuse": color}} for color in COLORS],
        "ambient": [0, 0.4],
        "background": ["transparent", "navy", "environment"],
        "ground": FLAG,
        "ambient_occlusion": [True, 0.5, False],
        "backdrop": TEXTURES,
        "environment": ["a.png", {"image": PICTURES[1]}, None],
        "illumination": ["local", "ray-tracing", "path-tracing"],  # `test_radiosity.py` edits solved scenes
        "patch_size": [1, 2],
        "time": [None, 0.5, 3],
        "keyframes": [{}, {"objects.2.position": {"times": [0, 1], "values": [(2, 0, 2), (0, 1, 2)]}}],
        "bounces": [0, 2],
        "paths": [1, 3],
        "seed": [0, 1],
        "denoise": [False],
        "shading": SHADINGS,
        "reflectance": MODELS,
        "terms": [["diffuse"], ["emission", "ambient", "diffuse"]],
        "override": [None, {"diffuse": "gold"}, {"texture": {"pattern": "disc"}}],
        "color_space": ["display", "linear"],
        "exposure": [0.5, 2],
        "tone_mapping": ["none", "neutral"],
        "dither": FLAG,
    },
    r.Camera: {
        "position": [(0, 3, 8), (5, 2, 4)],
        "target": [(0, 0, 0), (1, 0.5, 0)],
        "up": [(0, 1, 0), (0.3, 1, 0)],
        "azimuth": [0, 70],
        "elevation": [15, 50],
        "fov": [30, 60],
        "projection": ["perspective", "orthographic"],
        "height": [5, 8],
        "intrinsics": [(50, 50, 20, 20), None],
        "aspect": [2, 3],
        "distortion": [(-0.1, 0.02, 0.01, 0), None],
        "framing": ["tight", "all-round"],
        "margin": [0, 0.2],
        "near": [0.1, 7],
        "far": [10, 99],
        "extrinsics": [[[1, 0, 0, 0], [0, -1, 0, 1], [0, 0, -1, 7]], None],
    },
    r.DirectionalLight: LIGHT | AIMED | {"type": ["directional"], "spread": [0, 5]},
    r.PointLight: LIGHT | PLACED | {"type": ["point"]},
    r.SpotLight: LIGHT
    | PLACED
    | AIMED
    | {
        "type": ["spot"],
        "target": [(0, 0, 0), (1, 0, 1)],
        "cutoff": [20, 45],
        "inner_cutoff": [5, 15],
        "exponent": [0, 9],
    },
    r.Object: {
        "name": ["a", "b"],
        "mesh": MESHES,
        "model": ["a.obj", "b.obj"],
        "material": ["paint", {"diffuse": "gold"}, None],
        "position": [(0, 1, 0), (1, 0.5, 1), (-1, 0, 0)],
        "rotation": [(0, 40, 0), (30, 0, 20)],
        "scale": [0.6, (1, 1.4, -1)],
        "matrix": [np.diag([1, 0.5, 1, 1]), None],
        "up": ["y", "z"],
        "fit": [1, 2.5],
        "crease_angle": [0, 180],
        "variant": [None, "a"],
        "overrides": [None, {"0": {"diffuse": "red"}}, {"0": {"unlit": True}}],
        "animation": [None, 0],
        "subdivide": [0, 1, "adaptive"],
        "subdivide_tolerance": [2, 30],
        "cast_shadow": FLAG,
        "receive_shadow": FLAG,
        "holdout": FLAG,
        "visible": FLAG,
        "children": [[], [{"mesh": MESHES[1], "position": (0, 1.5, 0)}]],
    },
    r.Mesh: {
        "shape": ["box", "cone"],
        "size": [1.5, 3],
        "radius": [0.5, 1.2],
        "height": [1, 3],
        "tube": [0.1, 0.5],
        "segments": [4, 7],
        "rings": [3, 5],
        "phase": [1, 2],
        "positions": [lambda mesh, _: mesh.positions * 1.2],
        "faces": joining(3),
        "lines": joining(2),
        "normals": per_vertex(3, -1),
        "uvs": per_vertex(2),
        "uvs2": per_vertex(2),
        "colors": per_vertex(3),
        "face_colors": [lambda mesh, random: random.random((len(mesh.faces), 3))],
        "tangents": per_vertex(4, -1),
    },
    r.Material: dict.fromkeys(MAP_KEYS, TEXTURES)
    | dict.fromkeys(["diffuse", "ambient", "specular", "emission"], COLORS)
    | {
        "name": ["a", "b"],
        "emission_strength": [0.3, 2],
        "shininess": [2, 90],
        "shading": SHADINGS,
        "reflectance": MODELS,
        "unlit": FLAG,
        "two_sided": FLAG,
        "opacity": SHARES,
        "alpha_cutoff": [0.5, 0.9],
        "texture_mode": ["modulate", "replace"],
        "point_size": [2, 5],
        "line_width": [1.5, 3],
        "wireframe": ["black", "lime", None],
        "specular_strength": SHARES,
        "specular_color": COLORS,
        "iridescence": SHARES,
        "iridescence_ior": [1.2, 2],
        "iridescence_thickness": [250, (200, 700)],
        "sheen": COLORS,
        "sheen_roughness": SHARES,
        "clearcoat": SHARES,
        "clearcoat_roughness": SHARES,
        "clearcoat_normal_scale": [0.2, 2],
        "normal_scale": [0.2, 2],
        "flip_green": FLAG,
        "bump_height": [0.01, 0.2],
        "roughness": SHARES,
        "metallic": SHARES,
        "occlusion_strength": SHARES,
        "anisotropy": SHARES,
        "anisotropy_rotation": [0, 60],
        "transmission": SHARES,
        "ior": [1, 1.5, 2.4],
        "thin": FLAG,
        "scattering": [0, 0.5],
        "absorption": [0, (2, 0.5, 0)],
        "reflectivity": SHARES,
    },
    r.Texture: {
        "file": ["a.png", "b.png"],
        "pattern": ["checker", "noise"],
        "image": list(PICTURES),
        "colors": [COLORS[:2], COLORS[2:]],
        "scale": [0.5, 3],
        "offset": [0.2, 0.6],
        "rotation": [30, 80],
        "wrap": ["clamp", "mirror"],
        "filter": ["nearest", "linear", "pixelated"],
        "uv_set": [0, 1],
    },
}


def scene_to_edit():
    """It writes its files into the present folder."""
    for name, picture, top in zip("ab", PICTURES, (1, 2), strict=False):
        Image.fromarray(picture).save(f"{name}.png")
        Path(f"{name}.obj").write_text(f"v -1 0 0\nv 1 0 0\nv 0 0 1\nv 0 {top} 0\nf 1 3 4\nf 3 2 4\nf 2 1 4\n")
    shapes = [
        {"mesh": {"shape": "torus", "segments": 12}, "position": (-1, 0, 0), "material": "paint"},
        {"mesh": {"shape": "cone", "segments": 9}, "position": (1, 0, 0), "material": {"emission": 0.1}},
        {"mesh": {"shape": "wave", "segments": 6, "size": 2}, "position": (0, 1, -1)},
    ]
    return r.Scene(
        size=(48, 36),
        samples=1,
        camera={"position": (0, 4, 7), "target": (0, 0, 0)},
        lights=[SUN | {"intensity": 0.4}, LAMP | {"intensity": 0.4}, LAMP | {"type": "spot", "shadow": "none"}],
        materials={"paint": {"texture": {"pattern": "checker"}}},
        objects=[
            {"mesh": quad(), "rotation": (-90, 0, 0), "scale": 4, "material": {"texture": "a.png"}},
            {"fit": 4, "position": (0, 0.1, 0), "children": shapes},
            {"model": "a.obj", "position": (2, 0.1, 2)},
        ],
    )


def nodes_in(value):
    """It follows whatever keys there are, so it also finds nodes in places that are yet to be added."""
    if isinstance(value, Node):
        yield value
        value = vars(value)
    for part in value.values() if isinstance(value, dict) else value:
        if isinstance(part, Node | dict | list):
            yield from nodes_in(part)


def set_key(scene, kind, key, random):
    """On the first node, in a random order, that it changes and that accepts it."""
    nodes, values = [node for node in nodes_in(scene) if type(node) is kind], VALUES[kind][key]
    for pair in random.permutation(len(nodes) * len(values)):
        node, value = nodes[pair // len(values)], values[pair % len(values)]
        before = copy.copy(node)
        with contextlib.suppress(r.SceneError, TypeError):  # such as a cone's phase, or its positions
            setattr(node, key, value(node, random) if callable(value) else value)
        if node != before:
            return


def _any(items, random):
    items = list(items)
    return items[random.integers(len(items))] if items else None


def delete_key(scene, random):
    node = _any(nodes_in(scene), random)
    with contextlib.suppress(r.SceneError):
        delattr(node, _any((key for key in keys_of(node) if key != "objects"), random))


def change_a_list(scene, random):
    lists = [value for node in nodes_in(scene) for value in vars(node).values() if isinstance(value, list) and value]
    items = _any(lists, random)
    place = random.integers(len(items))
    changes = [items.reverse, lambda: items.append(copy.deepcopy(items[place]))]
    changes += [lambda: items.__setitem__(place, copy.deepcopy(items[place]))]  # equal, and yet another node
    _any(changes + [lambda: items.pop(place)] * (len(items) > 2), random)()


def replace_a_named_material(scene, random):
    scene.materials["paint"] = _any([copy.deepcopy(scene.materials.get("paint", r.Material())), r.Material()], random)


def share_a_node(scene, random):
    giver, taker = (_any((node for node in nodes_in(scene) if type(node) is r.Object), random) for _ in range(2))
    key = _any(["mesh", "material"], random)
    setattr(taker, key, getattr(giver, key))


def every_edit():
    """Each is a name, and a function of a scene and a random generator."""
    edits = [
        (f"{kind.__name__}.{key}", lambda scene, random, kind=kind, key=key: set_key(scene, kind, key, random))
        for kind, keys in VALUES.items()
        for key in keys
    ]
    others = [delete_key, change_a_list, replace_a_named_material, share_a_node]
    return edits + [(edit.__name__, edit) for edit in others] * 6
