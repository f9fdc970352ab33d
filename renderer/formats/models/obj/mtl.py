"""Wavefront MTL: the materials of an OBJ file."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from renderer.errors import SceneError, warn
from renderer.formats.code_pages import misreadings
from renderer.formats.files import Files, short
from renderer.formats.models.obj.mtl_illum import traced_keys
from renderer.formats.models.obj.mtl_maps import MAP_KEYWORDS, read_map
from renderer.formats.models.obj.scanner import statement_in, uncommented
from renderer.formats.models.parts import WHEN_TRACED
from renderer.formats.text import plain_text, with_decimal_points
from renderer.scene import Material

_COLORS = {"ka": "ambient", "kd": "diffuse", "ks": "specular", "ke": "emission"}
_FRACTIONS = {"d": "opacity", "pr": "roughness", "pm": "metallic", "aniso": "anisotropy"}
# These shape coats, sheen and blur, which are not drawn. Exporters write them whether they are used or not.
_WITHOUT_EFFECT = {"sharpness", "map_aat", "ps", "pc", "pcr", "anisor", "km"}
_TRIMESH_FILLER = [0.4] * 3  # with Ns 1, it writes this for each colour that it was not given
_UNDERSTOOD = {*_COLORS, *_FRACTIONS, *MAP_KEYWORDS, *_WITHOUT_EFFECT, "ns", "tr", "illum", "ni", "tf", "kt"}


@dataclass
class _Entry:
    path: Path
    from_blender: bool
    statements: dict[str, tuple[str, str]] = field(default_factory=dict)  # keyword: its place, and the rest

    def numbers(self, keyword: str, *counts: int) -> list[float] | None:
        if keyword not in self.statements:
            return None
        place, rest = self.statements[keyword]
        words = with_decimal_points(rest.split("#")[0].encode(), short(self.path)).decode().split()
        try:
            numbers = [float(word) for word in words if word.lower() != "-halo"]
        except ValueError:
            numbers = []
        if len(numbers) in counts and all(math.isfinite(number) and abs(number) < 1e30 for number in numbers):
            return numbers
        warn(f'{place}: "{keyword} {rest[:40]}" is left out; write {" or ".join(map(str, counts))} plain numbers')
        return None

    def fractions(self, keyword: str, *counts: int) -> list[float] | None:
        numbers = self.numbers(keyword, *counts)
        if numbers and not 0 <= min(numbers) <= max(numbers) <= 1.001:
            warn(f'{self.statements[keyword][0]}: "{keyword}" runs from 0 to 1, and is clamped to that')
        return numbers and [min(max(number, 0), 1) for number in numbers]

    def filter_color(self) -> list[float] | None:
        keyword = "tf" if "tf" in self.statements else "kt"
        is_plain = not self.statements.get(keyword, ("", ""))[1].lower().startswith(("spectral", "xyz"))
        return self.fractions(keyword, 1, 3) if is_plain else None


class MaterialLibrary:
    """The libraries that one OBJ file names. A material's maps are read only if a face uses it."""

    def __init__(self, model: Path, files: Files) -> None:
        self._model, self._files = model, files
        self._entries: dict[str, _Entry] = {}
        self._made: dict[str, Material | None] = {"": None, "(null)": None}
        self._included: set[str] = set()
        self._incomplete = False

    def include(self, names: str, line: int) -> None:
        """`names` is one name, which may hold spaces, or several."""
        if names in self._included:
            return
        self._included.add(names)
        names = re.sub(r"(?i)(?<=\.mtl)\s+#.*", "", names)
        several = re.findall(r'"[^"]+"|\S.*?\.mtl(?=\s|$)|\S.*', names, re.IGNORECASE)
        for name in several if len(several) > 1 or ".mtl" in names.lower() else self._split_if_missing(names):
            try:
                path = self._files.find(name.strip('"'), self._model.parent)
                self._parse(plain_text(self._files.read(path)).decode(), path)
            except SceneError as error:
                self._incomplete = True
                warn(f"{short(self._model)}:{line}: a material library is left out: {error}")

    def _split_if_missing(self, names: str) -> list[str]:
        return [names] if self._files.exists(self._model.parent / names) else names.split()

    def _parse(self, text: str, path: Path) -> None:
        entry = _Entry(path, False)
        for number, line in enumerate(text.split("\n"), 1):
            keyword, rest = statement_in(line)
            if keyword == "newmtl":
                entry = _Entry(path, text.startswith("# Blender"))
                self._entries.setdefault(rest, entry)
            elif keyword:
                entry.statements[keyword] = f"{short(path)}:{number}", rest

    @property
    def names(self) -> list[str]:
        return list(self._entries)

    def use_by_default(self, name: str) -> None:
        """For the faces that no `usemtl` comes before."""
        self._entries[""] = self._entries[name]
        del self._made[""]

    def material(self, name: str, *, colored: bool) -> Material | None:
        if name not in self._made:
            alike = (
                entry
                for known, entry in self._entries.items()
                if misreadings(uncommented(known)) & misreadings(uncommented(name))
            )
            entry = self._entries.get(name) or next(alike, None)
            if entry is None and not self._incomplete:
                warn(f'{short(self._model)}: no library defines the material "{name}"; the default one is used')
            self._made[name] = None if entry is None else _material(name, entry, self._files, colored)
        return self._made[name]


def _material(name: str, entry: _Entry, files: Files, colored: bool) -> Material:
    keys: dict[str, Any] = {"name": name or None, **_plain_keys(entry)}
    for keyword, (place, rest) in entry.statements.items():
        if keyword in MAP_KEYWORDS:
            keys |= read_map(keyword, rest, place, entry.path.parent, files)
        elif keyword not in _UNDERSTOOD:
            warn(f"{place}: {keyword[:20]!r} is not supported, and is left out")

    # A map under a missing or black colour was meant to be seen.
    for color, its_map in [("diffuse", "texture"), ("specular", "specular_map"), ("emission", "emission_map")]:
        if its_map in keys and not any(keys.get(color, [])):
            keys[color] = 1
            if color == "diffuse" and not any(keys.get("ambient", [])):
                keys.pop("ambient", None)
    if "map_kd" in entry.statements and "texture" not in keys and not any(keys.get("diffuse", [])):
        keys.pop("diffuse", None)
    if colored:
        keys.setdefault("diffuse", 1)
    if "ambient_map" in keys and keys["ambient_map"] == keys.get("texture"):
        del keys["ambient_map"]
    if "opacity_map" in keys and keys["opacity_map"].file is None and _same_file(entry, "map_d", "map_kd"):
        del keys["opacity_map"]  # it is the texture's own alpha, which already applies

    if keys.get("opacity") == 0:
        warn(f'{entry.statements["d"][0]}: "d 0" makes "{name}" invisible; solid is "d 1"')

    illumination = entry.numbers("illum", 1)
    if illumination == [1] or keys.get("shininess") == 0:  # with exponent 0 the highlight would cover everything
        keys["specular"] = 0
    keys.setdefault("specular", 0)
    material = Material(**keys, unlit=illumination == [0])
    if illumination and illumination[0] >= 3:
        ior = entry.numbers("ni", 1)
        if traced := traced_keys(material, illumination[0], ior[0] if ior else None, entry.filter_color()):
            checked = Material(**traced)
            WHEN_TRACED.set(material, {key: (getattr(material, key), getattr(checked, key)) for key in traced})
    return material


def _same_file(entry: _Entry, *keywords: str) -> bool:
    return len({"".join(entry.statements.get(keyword, ("", ""))[1].split()[-1:]) for keyword in keywords}) == 1


def _plain_keys(entry: _Entry) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for keyword, key in _COLORS.items():
        numbers = entry.numbers(keyword, 1, 3) if key == "emission" else entry.fractions(keyword, 1, 3)
        if numbers:
            strength = max(*numbers, 1)
            keys[key] = [max(number, 0) / strength for number in (numbers * 3)[:3]]
            keys |= {"emission_strength": strength} if strength > 1 else {}
    if keys.get("ambient") == keys.get("specular") == _TRIMESH_FILLER and entry.numbers("ns", 1) == [1]:
        del keys["ambient"], keys["specular"]
        if "map_kd" in entry.statements and keys.get("diffuse") == _TRIMESH_FILLER:
            del keys["diffuse"]
    if entry.from_blender and keys.get("ambient") == [1, 1, 1]:
        del keys["ambient"]  # Blender's stand-in for "no ambient colour", which would wash out the diffuse one
    if (transparency := entry.fractions("tr", 1)) and transparency != [1]:  # MeshLab writes "Tr 1" for opaque
        keys["opacity"] = 1 - transparency[0]
    for keyword, key in _FRACTIONS.items():
        if numbers := entry.fractions(keyword, 1):
            keys[key] = numbers[0]
    if shininess := entry.numbers("ns", 1):
        keys["shininess"] = max(shininess[0], 0)
    return keys
