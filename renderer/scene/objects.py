"""The things in a scene, as a tree."""

from collections.abc import Iterable, Iterator
from dataclasses import field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal
from unicodedata import normalize

from pydantic_core.core_schema import ValidationInfo

from renderer.errors import SceneError, suggest
from renderer.scene.keys import Reads
from renderer.scene.material import Material
from renderer.scene.mesh import Mesh
from renderer.scene.node import Node, read_node
from renderer.scene.problems import Problem
from renderer.scene.values import (
    Flag,
    Name,
    Positive,
    Source,
    Vector,
    between,
    file_of,
    matrix_of,
    one_or,
    read_word,
    reference_to,
    word_from,
)

UpAxis = Literal["y", "z"]
_MATERIAL_SCHEMA = {"anyOf": [reference_to("Material"), {"type": "string"}, {"type": "null"}]}


def unknown_material(name: str, known: Any) -> str:
    fix = suggest(name, known) if known else 'define it under "materials"'
    return f'no material is named "{name}", {fix}'


def _material_or_name(value: Any, info: ValidationInfo) -> Material | str | None:
    if isinstance(value, str):
        if not isinstance(info.context, Source) or value in (names := info.context.material_names):
            return value
        for name in names:  # an accent can be typed as part of its letter, or as a mark after it
            if normalize("NFC", name) == normalize("NFC", value):
                return name
        raise SceneError(unknown_material(value, names))
    return None if value is None else read_node(Material, value, info.context)


_TIMES = between(0, 12, whole=True)
_SUBDIVIDE_SCHEMA = {"anyOf": [_TIMES.schema, {"enum": ["adaptive"]}]}


def _read_subdivide(value: Any) -> int | str:
    return read_word(value, ["adaptive"]) if isinstance(value, str) and value[:1].isalpha() else int(_TIMES.read(value))


_CLIP_SCHEMA = {"anyOf": [{"type": "integer", "minimum": 0}, {"type": "string"}]}


def _read_clip(value: Any) -> int | str:
    return value if isinstance(value, str) else int(between(0, whole=True).read(value))


class Object(Node):
    """A mesh, a model file or a group, placed by `parent · matrix · T(position) · Rz · Ry · Rx · S(scale)`.

    A group is an object with neither mesh nor model. Its `up` and `fit` act on its children, and it hands them its
    `material`, `variant`, `crease_angle` and two `subdivide` keys unless they have their own.
    """

    _MOVING_KEYS: ClassVar[frozenset[str]] = frozenset({"position", "rotation", "scale", "matrix"})

    name: Name | None = None
    """Names the object in `--set` and the probe."""
    mesh: Mesh | None = None
    """A shape, or arrays."""
    model: Annotated[Path, file_of("model")] | None = None
    """A model file, with its own materials."""
    animation: Annotated[int | str, Reads(_read_clip, _CLIP_SCHEMA)] | None = None
    """Which clip of its `model` is played, by name or by number from 0. By default, the first."""
    variant: Name | None = None
    """Which of a glTF model's KHR_materials_variants is shown. By default, none."""
    material: Annotated[Material | str | None, Reads(_material_or_name, _MATERIAL_SCHEMA, takes_info=True)] = None
    """A material, or the name of one. With `model`, it replaces the file's."""
    overrides: dict[str, Material] | None = None
    """Keys that change single materials of its `model`, each by its name or by its number from 0."""
    position: Vector = (0.0, 0.0, 0.0)
    """Moves the object."""
    rotation: Vector = (0.0, 0.0, 0.0)
    """Angles about X, then Y, then Z. `[0, 0, 90]` sends +X to +Y."""
    scale: Annotated[float | tuple[float, ...], one_or(3)] = 1.0
    """One factor, or one for each axis."""
    matrix: Annotated[tuple[tuple[float, ...], ...], matrix_of(4)] | None = None
    """Four rows of four, for column vectors."""
    up: Annotated[UpAxis, word_from(UpAxis)] = "y"
    """`z` stands a Z-up model upright, before the transform."""
    fit: Positive | None = None
    """Makes the longest side this long, centred and resting on y = 0, before the transform."""
    crease_angle: Annotated[float, between(0, 180)] = 60.0
    """Where normals are missing, faces that meet at less than this share an averaged one. Unless this key is
    given, the flat faces of a machined part also stay flat."""
    subdivide: Annotated[int | str, Reads(_read_subdivide, _SUBDIVIDE_SCHEMA)] = 0
    """How many times each triangle is split in four. The shape does not change. Or `adaptive`: under flat and Gouraud
    shading, triangles are split only where their colour would be wrong."""
    subdivide_tolerance: Positive = 2.0
    """How wrong `adaptive` may leave a pixel, in levels of 255."""
    cast_shadow: Flag = True
    """If false, neither the object nor its children cast shadows."""
    receive_shadow: Flag = True
    """If false, no shadow falls on the object or its children."""
    holdout: Flag = False
    """The object and its children hide what is behind them, and show the background, darkened by their shadows."""
    visible: Flag = True
    """If false, the object and its children are left out, shadows and all."""
    children: list["Object"] = field(default_factory=list)
    """Objects that move with this one."""

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if self.mesh is not None and self.model is not None:
            if assigned is None:
                yield Problem(("model",), 'cannot stand beside "mesh"; make one of them a child')
            else:
                self._reset("model" if assigned == "mesh" else "mesh")


def times_split(subdivide: int | str) -> int:
    """In four, everywhere."""
    return 0 if isinstance(subdivide, str) else subdivide


def with_descendants(items: Iterable[Any]) -> list[Any]:
    """The items, and then all the objects below them, level by level."""
    found = list(items)
    for item in found:
        found += item.children if isinstance(item, Object) else []
    return found
