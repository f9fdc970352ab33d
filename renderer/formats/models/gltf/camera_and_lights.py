"""A glTF file's own camera and lights, used when it is opened by itself."""

import math
from typing import Any

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.models.gltf.document import Document, Json, extension, whole
from renderer.formats.models.gltf.materials import display_color
from renderer.formats.models.rig import CARRIER, place_of
from renderer.geometry.arrays import Array, dot, length, unit
from renderer.geometry.transforms import apply
from renderer.scene import Camera, DirectionalLight, Light, PointLight, SpotLight, limits
from renderer.scene.color import to_linear
from renderer.scene.node import make

_SHADOWED_LIGHTS = 4
_SAMPLES = 4096


def scene_keys(
    document: Document, world: dict[int, Array], hidden: set[int], placed: list[tuple[Json, Array]]
) -> dict[str, Any]:
    keys: dict[str, Any] = {"color_space": "linear"}
    lights = []
    points, normals, areas = _surface_samples(placed) if placed else (np.zeros((1, 3)), np.zeros((1, 3)), np.zeros(1))
    for index, matrix in world.items():
        with document.item("nodes", index) as node:
            if "camera" in node and "camera" not in keys:
                try:
                    with document.item("cameras", node["camera"]) as camera:
                        keys["camera"] = _camera(camera, matrix, points.mean(axis=0))
                    CARRIER.set(keys["camera"], (index, place_of(keys["camera"])))
                except SceneError as error:
                    warn(f"a camera is left out: {error}")
            if (use := extension(node, "KHR_lights_punctual")) and index not in hidden:
                try:
                    with document.at(f"nodes[{index}]"):
                        source = extension(document.json, "KHR_lights_punctual")["lights"][whole(use["light"])]
                        lights.append(_light(source, matrix))
                    CARRIER.set(lights[-1], (index, place_of(lights[-1])))
                except SceneError as error:
                    warn(f"a light is left out: {error}")
    if len(lights) > limits.LIGHTS:
        warn(f"{document.name}: of its {len(lights)} lights, only the strongest {limits.LIGHTS} are used")
        strengths = np.array([_irradiance(light, points, normals) @ areas for light in lights])
        lights = [lights[index] for index in sorted(np.argsort(-strengths, kind="stable")[: limits.LIGHTS])]
    if lights and _expose(lights, points, normals, areas):
        keys |= {"lights": lights, "ambient": 0.3}
    elif lights:
        warn(f"{document.name}: its own lights reach nothing, so the default ones are used")
    return keys


def _camera(source: Json, matrix: Array, middle: Array) -> Camera:
    eye, ahead = matrix[:3, 3], -unit(matrix[:3, 2])
    lens = source[source["type"]]
    if "yfov" in lens:
        keys = {"fov": math.degrees(lens["yfov"]), "aspect": lens.get("aspectRatio") or None}
    else:
        keys = {"height": 2 * abs(lens["ymag"]), "aspect": abs(lens.get("xmag", 0) / lens["ymag"]) or None}
    near, far = lens.get("znear", 0), lens.get("zfar", 0)
    keys |= {"near": near if near > 0 else None, "far": far if max(near, 0) < far < 1e30 else None}
    # Any point ahead would do for the target. One level with the model makes the window orbit about it.
    distance = abs(float((middle - eye) @ ahead)) or 1
    return make(
        Camera, position=eye, target=eye + ahead * distance, up=matrix[:3, 1], projection=source["type"], **keys
    )


def _light(source: Json, matrix: Array) -> Light:
    keys = {"name": source.get("name"), "color": display_color(source.get("color", [1, 1, 1]))}
    keys |= {"intensity": source.get("intensity", 1), "shadow": "none"}
    aim = {"direction": -unit(matrix[:3, 2])}
    place = {"position": matrix[:3, 3], "attenuation": (0, 0, 1), "range": source.get("range") or None}
    if source["type"] != "point" and not matrix[:3, 2].any():
        raise SceneError("its node is scaled to nothing, so it has no direction; give the node a scale")
    if source["type"] == "spot":
        outer = min(math.degrees(source.get("spot", {}).get("outerConeAngle", math.pi / 4)), 90)
        inner = min(math.degrees(source.get("spot", {}).get("innerConeAngle", 0)), outer)
        return make(SpotLight, **keys, **aim, **place, cutoff=outer, inner_cutoff=inner)
    if source["type"] == "point":
        return make(PointLight, **keys, **place)
    return make(DirectionalLight, type=source["type"], **keys, **aim)


def _surface_samples(placed: list[tuple[Json, Array]]) -> tuple[Array, Array, Array]:
    """Points spread over the model, with their normals and the area that each stands for."""
    random = np.random.default_rng(0)
    samples = []
    for part, matrices in placed[:: len(placed) // 256 + 1]:
        mesh, count = part["mesh"], _SAMPLES // min(len(placed), 256)
        faces = np.arange(len(mesh.positions))[:, None].repeat(3, axis=1) if mesh.faces is None else mesh.faces
        corners = apply(random.choice(matrices, count), mesh.positions[random.choice(faces, count)])
        crossed = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        inside = np.einsum("nc,nci->ni", random.dirichlet([1, 1, 1], count), corners)
        samples.append((inside, unit(crossed), length(crossed) * len(faces) * len(matrices)))
    points, normals, areas = (np.concatenate(column) for column in zip(*samples, strict=True))
    return points, normals, areas


def _expose(lights: list[Light], points: Array, normals: Array, areas: Array) -> bool:
    """Scale lights from candelas and lux until the model's brighter parts are nearly white. False if all is dark.

    Ranges are left out of this, as they are meant to darken.
    """
    shares = np.array([_irradiance(light, points, normals) for light in lights])
    total = shares.sum(axis=0)
    lit = (total > 0) & np.isfinite(total) & (areas > 0)
    if not lit.any():
        return False
    bright = np.quantile(total[lit], 0.95, weights=areas[lit], method="inverted_cdf")
    for light in lights:
        light.intensity = min(0.8 * light.intensity / bright, 1e30)
    for index in np.argsort(-shares[:, lit] @ areas[lit])[:_SHADOWED_LIGHTS]:
        lights[index].shadow = "map"
    return True


def _irradiance(light: Light, points: Array, normals: Array) -> Array:
    power = light.intensity * to_linear(light.color).max()
    if isinstance(light, DirectionalLight):
        return np.asarray(power * np.abs(normals @ light.direction))
    rays = points - light.position
    reach = power / np.maximum(dot(rays, rays), 1e-30)
    if isinstance(light, SpotLight):
        reach = reach * (unit(rays) @ light.direction > math.cos(math.radians(light.cutoff)))
    return np.asarray(reach * np.abs(dot(unit(rays), normals)))
