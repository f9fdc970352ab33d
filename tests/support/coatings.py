"""glTF's KHR_materials_specular, _iridescence, _sheen and _clearcoat in float64, from the extensions' texts."""

import numpy as np

from support.raycast import dot, unit

DEFAULTS = {
    "diffuse": 0.8, "roughness": 0.5, "metallic": 0, "emission": 0, "specular_strength": 1, "specular_color": 1,
    "iridescence": 0, "iridescence_ior": 1.3, "iridescence_thickness": 400,
    "sheen": 0, "sheen_roughness": 0, "clearcoat": 0, "clearcoat_roughness": 0,
}  # fmt: skip
TO_RGB = np.array(
    [[3.2404542, -1.5371385, -0.4985314], [-0.9692660, 1.8760108, 0.0415560], [0.0556434, -0.2040259, 1.0572252]]
)
# For each Gaussian: which of X, Y and Z it belongs to, its height, its place and its variance.
GAUSSIANS = [
    (0, 5.4856e-13, 1.6810e6, 4.3278e9),
    (1, 4.4201e-13, 1.7953e6, 9.3046e9),
    (2, 5.2481e-13, 2.2084e6, 6.6121e9),
    (0, 9.7470e-14, 2.2399e6, 4.5282e9),
]


def schlick(f0, cosine):
    return f0 + (1 - f0) * (1 - np.abs(cosine)) ** 5


def microfacets(roughness, N, L, V):
    a2, NoL, NoV, NoH = max(roughness, 0.03) ** 4, np.abs(dot(N, L)), np.abs(dot(N, V)), dot(N, unit(L + V))
    visibility = 1 / ((NoL + np.sqrt(a2 + (1 - a2) * NoL**2)) * (NoV + np.sqrt(a2 + (1 - a2) * NoV**2)))
    return visibility * a2 / (np.pi * (NoH**2 * (a2 - 1) + 1) ** 2)


def film(f0, cosine, ior, thickness):
    f0 = np.minimum(np.broadcast_to(f0, 3) + 1e-4, 0.9999)
    inner, base = np.sqrt(1 - (1 - cosine**2) / ior**2), (1 + np.sqrt(f0)) / (1 - np.sqrt(f0))
    R12, R23 = schlick(((ior - 1) / (ior + 1)) ** 2, cosine), schlick(((base - ior) / (base + ior)) ** 2, inner)
    both, shift = (R12 * R23).clip(1e-5, 0.9999), np.pi * (1 + (base < ior))
    Rs = (1 - R12) ** 2 * R23 / (1 - both)
    total = R12 + Rs
    for order in (1, 2):
        phase, xyz = 2e-9 * np.pi * order * 2 * ior * thickness * inner[..., 0], np.zeros(Rs.shape)
        for axis, height, place, variance in GAUSSIANS:
            wave = np.cos(place * phase + order * shift[axis]) * np.exp(-(phase**2) * variance)
            xyz[..., axis] += height * np.sqrt(2 * np.pi * variance) * wave / 1.0685e-7
        total = total + (Rs - (1 - R12)) * both ** (order / 2) * 2 * (xyz @ TO_RGB.T)
    return total.clip(0)


def charlie(roughness, NoL, NoV, NoH):
    alpha = max(roughness, 0.07) ** 2
    a, b, c, d, e = (
        np.interp((1 - alpha) ** 2, (0, 1), pair)
        for pair in [
            (21.5473, 25.3245),
            (3.82987, 3.32435),
            (0.19823, 0.16801),
            (-1.9776, -1.27393),
            (-4.32054, -4.85967),
        ]
    )

    def fit(x):
        return a / (1 + b * np.abs(x) ** c) + d * x + e

    masking = sum(np.exp(np.where(x < 0.5, fit(x), 2 * fit(0.5) - fit(1 - x))) for x in (NoL, NoV))
    return (2 + 1 / alpha) * (1 - NoH**2).clip(0) ** (0.5 / alpha) / (2 * np.pi) / ((1 + masking) * 4 * NoL * NoV)


def directions(count):
    """Evenly over the hemisphere about +Z."""
    z, turn = (np.arange(count) + 0.5) / count, np.arange(count) * 2.399963
    return np.stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z], axis=1)


def sheen_albedo(roughness, cosines):
    L, steps = directions(4000), np.linspace(0.002, 1, 120)[:, None, None]
    V = np.concatenate([np.sqrt(1 - steps**2), 0 * steps, steps], axis=2)
    table = (2 * np.pi * charlie(roughness, L[:, 2:], steps, unit(L + V)[..., 2:]) * L[:, 2:]).mean(axis=(1, 2))
    return np.interp(cosines, steps.ravel(), table.clip(0, 1))


def reflected(m, N, L, V):
    """pi N.L times the BRDF."""
    m, H = DEFAULTS | m, unit(L + V)
    NoL, NoV, VoH, base = dot(N, L).clip(1e-9), np.abs(dot(N, V)), dot(V, H), np.broadcast_to(m["diffuse"], 3)
    f0, gloss = np.minimum(0.04 * np.broadcast_to(m["specular_color"], 3), 1), microfacets(m["roughness"], N, L, V)
    on, layer = m["iridescence"], (VoH, m["iridescence_ior"], m["iridescence_thickness"])
    F = (1 - on) * m["specular_strength"] * schlick(f0, VoH) + on * film(m["specular_strength"] * f0, *layer)
    dielectric = (1 - F.max(axis=-1, keepdims=True)) * base / np.pi + F * gloss
    metal = ((1 - on) * schlick(base, VoH) + on * film(base, *layer)) * gloss
    f = (1 - m["metallic"]) * dielectric + m["metallic"] * metal
    if np.any(m["sheen"]):
        albedo = np.maximum(*(sheen_albedo(m["sheen_roughness"], cosine) for cosine in (NoL, NoV)))
        f = f * (1 - np.max(m["sheen"]) * albedo) + np.array(m["sheen"]) * charlie(
            m["sheen_roughness"], NoL, NoV, dot(N, H)
        )
    coat = m["clearcoat"] * schlick(0.04, NoV)
    return np.pi * NoL * ((1 - coat) * f + coat * microfacets(m["clearcoat_roughness"], N, L, V))


def glow(m, N, V):
    return np.multiply(m.get("emission", 0), 1 - m.get("clearcoat", 0) * schlick(0.04, dot(N, V)))
