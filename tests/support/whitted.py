"""Whitted's recursion in float64, written straight from the manual, for scenes whose surfaces only glow."""

import numpy as np

from support.raycast import RayCaster, dot, unit

DEFAULTS = {"diffuse": 0.8, "emission": 0, "reflectivity": 0, "transmission": 0, "ior": 1.5, "absorption": 0, "thin": 0}


def fresnel(cosine, eta):
    """From the angles, as the textbooks give it."""
    incident = np.arccos(cosine.clip(0, 1 - 1e-12))
    sine = np.sin(incident) / eta
    bent = np.arcsin(sine.clip(0, 1))
    s, p = np.sin(incident - bent) / np.sin(incident + bent), np.tan(incident - bent) / np.tan(incident + bent)
    return np.where(sine >= 1, 1, (s**2 + p**2) / 2), np.cos(bent)


def render(scene):
    caster = RayCaster(scene)
    materials = [DEFAULTS | thing["material"] for thing in scene["objects"]]
    table = {key: np.array([np.broadcast_to(each[key], 3) for each in materials], float) for key in DEFAULTS}

    def seen_along(origins, directions, depth):
        colors = np.zeros_like(origins) + scene["background"]
        if depth > scene["bounces"] or not len(origins) or not (found := caster.cast(origins, directions)).hit.any():
            return colors
        hit, D = found.hit, directions[found.hit]
        m = {key: values[caster.owners[found.triangle[hit]]] for key, values in table.items()}
        side = -np.sign(dot(found.facet[hit], D))
        N = side * unit((caster.normals[found.triangle[hit]] * found.weights[hit, :, None]).sum(axis=1))
        eta, cosine = np.where((side > 0) | (m["thin"] > 0), m["ior"], 1 / m["ior"]), -dot(N, D)
        F, cos_bent = fresnel(cosine, eta)
        bent = np.where(m["thin"] > 0, D, D / eta + (cosine / eta - cos_bent) * N)
        r, t, up = m["reflectivity"], m["transmission"], 1e-4 * side * found.facet[hit]
        total = (1 - r) * m["emission"]
        rays = [((1 - r) * t * F + r, up, D + 2 * cosine * N), ((1 - r) * t * (1 - F) * m["diffuse"], -up, bent)]
        for weight, offset, direction in rays:
            sent = weight.any(axis=1)
            total[sent] += weight[sent] * seen_along((found.P[hit] + offset)[sent], direction[sent], depth + 1)
        colors[hit] = total * np.exp(-m["absorption"] * found.distance[hit] * (side < 0))
        return colors

    return caster.picture(np.round(255 * seen_along(*caster.camera_rays(), 0).clip(0, 1)))
