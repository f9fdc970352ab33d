"""The map statements of MTL files: options, then a file's name."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.files import Files
from renderer.formats.images.reading import open_image, texture_of
from renderer.formats.models.obj.scanner import uncommented
from renderer.formats.text import with_decimal_points
from renderer.scene import Material
from renderer.scene.node import keys_of
from renderer.scene.pixels import Pixels

MAP_KEYWORDS = {
    "map_kd": "texture",
    "map_ka": "ambient_map",
    "map_ks": "specular_map",
    "map_ke": "emission_map",
    "map_ns": "shininess_map",
    "map_d": "opacity_map",
    "map_opacity": "opacity_map",
    "map_tr": "opacity_map",
    "bump": "bump_map",
    "map_bump": "bump_map",
    "norm": "normal_map",
    "map_kn": "normal_map",
    "map_normal": "normal_map",
}
_NUMBER = r"\s+[-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?(?=\s|$)"
_OPTION = re.compile(
    rf"(?:^|\s)-(?:(?:s|o|t)(?:{_NUMBER}){{1,3}}|mm(?:{_NUMBER}){{1,2}}|(?:bm|boost|texres){_NUMBER}"
    r"|(?:blendu|blendv|cc|clamp|imfchan|type|colorspace)\s+\S+)",
    re.IGNORECASE,
)


def read_map(keyword: str, statement: str, place: str, folder: Path, files: Files) -> dict[str, Any]:
    """The material keys that a map statement stands for: none, with a warning, if its picture cannot be read."""
    given = (with_decimal_points(option.encode(), place).decode() for option in _OPTION.findall(statement))
    options = {words[0]: words[1:] for option in given if (words := option.lower().split())}
    try:
        written = _OPTION.sub("", statement).strip()
        path = files.find(written.strip('"'), folder)
        if not files.exists(path):
            path = files.find(uncommented(written).strip('"'), folder)
        keys = map_keys(keyword, open_image(path, files), path, options)
    except SceneError as error:
        warn(f"{place}: a texture is left out: {error}")
        return {}
    if unsupported := [option for option in ("-t", "-type") if option in options]:
        warn(f"{place}: {' and '.join(unsupported)} is not supported, and is left out")
    strength = float(np.clip(float(options.get("-bm", [1])[0]), -1e6, 1e6))
    if "normal_map" in keys:
        keys["normal_scale"] = strength
    elif "bump_map" in keys:
        keys["bump_height"] = strength * keys_of(Material)["bump_height"].default
    return keys


def map_keys(keyword: str, pixels: Pixels, path: Path | None, options: dict[str, list[str]]) -> dict[str, Any]:
    """The one key that a picture in this slot stands for."""
    key = MAP_KEYWORDS[keyword]
    if key == "bump_map" and _holds_normals(pixels):
        key = "normal_map"
    used = _channel(pixels, key, keyword, options)
    return {
        key: texture_of(
            used,
            path if used is pixels else None,
            scale=[*options.get("-s", []), 1, 1][:2],
            offset=[*options.get("-o", []), 0, 0][:2],
            wrap="clamp" if options.get("-clamp") == ["on"] else "repeat",
        )
    }


def _holds_normals(pixels: Pixels) -> bool:
    """Exporters put normal maps in the bump slot. Their colours are unit vectors that lean towards blue."""
    height, width, channels = pixels.array.shape
    if channels < 3:
        return False
    vectors = Pixels(pixels.array[:: height // 64 + 1, :: width // 64 + 1, :3], "").floats().reshape(-1, 3) * 2 - 1
    is_colored = np.ptp(vectors, axis=1).mean() > 0.1
    return bool(is_colored and np.median(vectors[:, 2]) > 0.3 and abs(np.median((vectors**2).sum(axis=1)) - 1) < 0.35)


def _channel(pixels: Pixels, key: str, keyword: str, options: dict[str, list[str]]) -> Pixels:
    """The picture after `-imfchan` and `-mm`."""
    if key == "texture" and pixels.has_alpha and not pixels.array[..., 3].any():  # the channel was never filled in
        warn(f"{pixels.name}: its alpha is 0 everywhere, and is left out")
        pixels = Pixels(np.ascontiguousarray(pixels.array[..., :3]), pixels.name)
    channel = options.get("-imfchan", ["m" if key == "opacity_map" and pixels.has_alpha else "l"])[0]
    used = pixels
    if key in ("opacity_map", "bump_map", "shininess_map") and 0 <= "rgbm".find(channel) < pixels.array.shape[2]:
        used = Pixels(np.ascontiguousarray(pixels.array[..., ["rgbm".find(channel)]]), pixels.name)
    base, gain = map(float, [*options.get("-mm", [0]), 1][:2])
    if keyword == "map_tr" and channel != "m":
        base, gain = 1 - base, -gain
    if (base, gain) != (0, 1):
        values = used.floats().astype(np.float64)
        values[..., :3] = np.nan_to_num(base + gain * values[..., :3]).clip(0, 1e6)
        used = Pixels(values.astype(np.float32), pixels.name)
    return used
