"""The lighting equation in float64, written straight from the manual."""

import numpy as np

from support.raycast import RayCaster, dot, unit

DEFAULTS = {"diffuse": 0.8, "specular": 0.2, "emission": 0, "shininess": 32, "roughness": 0.5, "metallic": 0}


def decode(color):
    color = np.asarray(color, float)
    return np.where(color <= 0.04045, color / 12.92, ((color + 0.055) / 1.055) ** 2.4)


def encode(light):
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


def arrival(light, P):
    """L, and the light's reach."""
    if light["type"] == "directional":
        return -unit(light["direction"]) + 0 * P, 1
    L, d = unit(light["position"] - P), np.linalg.norm(light["position"] - P, axis=-1, keepdims=True)
    a, b, c = light.get("attenuation", [1, 0, 0])
    reach = 1 / (a + b * d + c * d * d)
    if light["type"] == "spot":
        cosine = dot(-L, unit(light["direction"]))
        reach = (
            reach * (cosine >= np.cos(np.radians(light["cutoff"]))) * np.maximum(cosine, 0) ** light.get("exponent", 0)
        )
    return L, reach


def reflect(model, m, N, L, V):
    """What multiplies Ld, and what multiplies Ls."""
    H = unit(L + V)
    NoL, NoV, NoH, VoH = dot(N, L), np.maximum(dot(N, V), 1e-4), np.maximum(dot(N, H), 1e-9), dot(V, H)
    alpha, schlick = m["roughness"] ** 2, (1 - VoH) ** 5
    diffuse = m["diffuse"] * NoL
    if model == "phong":
        specular = m["specular"] * np.maximum(dot(2 * NoL * N - L, V), 0) ** m["shininess"]
    elif model == "blinn-phong":
        specular = m["specular"] * NoH ** m["shininess"]
    elif model == "cook-torrance":
        D = np.exp(-(np.tan(np.arccos(np.minimum(NoH, 1))) ** 2) / alpha**2) / (np.pi * alpha**2 * NoH**4)
        G = np.minimum(1, 2 * NoH * np.minimum(NoV, NoL) / VoH)
        specular = np.pi * (m["specular"] + (1 - m["specular"]) * schlick) * D * G / (4 * NoV)
    else:
        D = alpha**2 / (np.pi * (NoH**2 * (alpha**2 - 1) + 1) ** 2)
        G = np.prod([2 * c / (c + np.sqrt(alpha**2 + (1 - alpha**2) * c**2)) for c in (np.abs(NoL), NoV)], axis=0)
        layer, F = np.pi * D * G / (4 * NoV), 0.04 + 0.96 * schlick
        diffuse = diffuse * (1 - F) * (1 - m["metallic"])
        specular = layer * ((1 - m["metallic"]) * F + m["metallic"] * (m["diffuse"] + (1 - m["diffuse"]) * schlick))
    return diffuse * (NoL > 0), specular * (NoL > 0)


def render(scene, shadows=False):
    """(H, W, 3) levels."""
    caster = RayCaster(scene)
    seen, color = caster.seen, decode if scene.get("color_space") == "linear" else np.asarray
    materials = [DEFAULTS | thing.get("material", {}) for thing in scene["objects"]]
    m = {}
    for key in (*DEFAULTS, "ambient"):
        values = np.array([np.broadcast_to(each.get(key, each["diffuse"]), 3) for each in materials], float)
        m[key] = (color(values) if key in ("diffuse", "ambient", "specular", "emission") else values)[
            caster.owners[seen.triangle]
        ]

    corners = caster.corners[seen.triangle]
    places = {
        "phong": [(1, seen.P, seen.N)],
        "flat": [(1, corners.mean(axis=1), seen.side * seen.facet)],
        "gouraud": [
            (seen.weights[:, [k]], corners[:, k], seen.side * caster.normals[seen.triangle, k]) for k in range(3)
        ],
    }[scene.get("shading", "phong")]
    total = m["emission"] + color(scene.get("ambient", 0.2)) * m["ambient"]
    for light in scene["lights"]:
        S = caster.visibility(light).reshape(-1, 1) if shadows else 1
        Ld = light.get("color", 1)
        La, Ld, Ls = (
            color(c) * light.get("intensity", 1) for c in (light.get("ambient", 0), Ld, light.get("specular", Ld))
        )
        for weight, P, N in places:
            L, reach = arrival(light, P)
            diffuse, specular = reflect(scene.get("reflectance", "blinn-phong"), m, N, L, caster.towards_eye(P))
            total = total + weight * reach * (La * m["ambient"] + S * (Ld * diffuse + Ls * specular))
    total = np.where(seen.hit[:, None], total, 0).clip(0, 1)
    return caster.picture(np.round(255 * (encode(total) if color is decode else total)))
