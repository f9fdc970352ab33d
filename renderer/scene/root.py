"""The scene as a whole."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import Annotated, Any, Literal, get_args

import numpy as np

from renderer.errors import SceneError, suggest
from renderer.scene import limits
from renderer.scene.array_like import as_array
from renderer.scene.camera import Camera
from renderer.scene.keys import NullIsDefault, Reads, Then
from renderer.scene.lights import AnyLight, check_light_counts, default_rig
from renderer.scene.material import Material, Reflectance, Shading
from renderer.scene.node import Node, keys_of, squash
from renderer.scene.objects import Object
from renderer.scene.problems import Problem, shown
from renderer.scene.texture import Texture
from renderer.scene.tracks import Track
from renderer.scene.values import (
    COLOR_SCHEMA,
    Color,
    Flag,
    NotNegative,
    Number,
    Positive,
    Triple,
    between,
    grey,
    is_list,
    is_picture,
    list_schema,
    read_color,
    read_flag,
    read_number,
    read_whole,
    read_word,
    word_from,
)

VERSION = 1
SAMPLE_COUNTS = (1, 2, 4, 8, 16)
TERMS = ("ambient", "diffuse", "specular", "emission")
ColorSpace = Literal["display", "linear"]
ToneMapping = Literal["none", "neutral"]
Illumination = Literal["local", "ray-tracing", "path-tracing", "radiosity", "hybrid"]
TRACED, WITH_PATCHES = ("ray-tracing", "path-tracing", "hybrid"), ("radiosity", "hybrid")
BOUNCING = "path-tracing", *WITH_PATCHES  # diffuse light goes from surface to surface
_Behind = Literal["transparent", "environment"]


def read_version(value: Any) -> int:
    version = read_whole(value)
    if version > VERSION:
        raise SceneError(f"the file is version {version}, and this renderer reads up to {VERSION}; upgrade renderer")
    if version < 1:
        raise SceneError(f"there is no version {version}; write {VERSION}")
    return version


def read_size(value: Any) -> tuple[int, int]:
    sides = value.lower().replace("×", "x").split("x") if isinstance(value, str) else as_array(value, 1)
    if not is_list(sides) or len(sides) != 2:
        raise SceneError(f"expected a width and a height, such as [800, 600] or 800x600, not {shown(value)}")
    width, height = map(read_whole, sides)
    if min(width, height) < 1 or max(width, height) > limits.PICTURE_SIDE:
        raise SceneError(f"each side must be from 1 to the limit of {limits.PICTURE_SIDE:,}, not {width}x{height}")
    return width, height


def read_samples(value: Any) -> int:
    if (samples := read_whole(value)) not in SAMPLE_COUNTS:
        raise SceneError(f"must be 1, 2, 4, 8 or 16, not {samples}")
    return samples


def _read_background(value: Any) -> Triple | str:
    if isinstance(value, str) and squash(value) in get_args(_Behind):
        return squash(value)
    is_file = isinstance(value, os.PathLike) or (isinstance(value, str) and re.search(r"\.[a-zA-Z]{3,4}$", value))
    if is_file or is_picture(as_array(value, 1)):
        raise SceneError(
            'is a colour, not a picture; give the picture as "backdrop", or as "environment" with that word here'
        )
    try:
        return read_color(value)
    except SceneError:
        if isinstance(value, str) and (fix := suggest(value, get_args(_Behind))).startswith("did"):
            raise SceneError(f"unknown value {shown(value)}, {fix}") from None
        raise


def _read_occlusion(value: Any) -> bool | float:
    if isinstance(value, bool | np.bool_) or (isinstance(value, str) and value.strip()[:1].isalpha()):
        return read_flag(value)
    if (distance := read_number(value)) < 0:
        raise SceneError(f"expected true, false or a distance above 0, not {distance:g}")
    return distance or False


def _read_terms(value: Any) -> tuple[str, ...]:
    given = {read_word(term, TERMS) for term in (value if is_list(value) else [value])}
    return tuple(term for term in TERMS if term in given)


_SIZE_SCHEMA = list_schema({"type": "integer", "minimum": 1, "maximum": limits.PICTURE_SIDE}, 2)
_BACKGROUND_SCHEMA = {"anyOf": [{"enum": list(get_args(_Behind))}, *COLOR_SCHEMA["anyOf"]]}
_OCCLUSION_SCHEMA = {"anyOf": [{"type": "boolean"}, {"type": "number", "minimum": 0}]}
_TERMS_SCHEMA = {"type": "array", "items": {"enum": list(TERMS)}}


class Scene(Node):
    """Everything that makes a picture."""

    version: Annotated[int, Reads(read_version, {"type": "integer", "enum": [VERSION]})] = VERSION
    """The version of the file format."""
    size: Annotated[tuple[int, int], Reads(read_size, _SIZE_SCHEMA)] = (800, 600)
    """The picture's width and height in pixels."""
    samples: Annotated[int, Reads(read_samples, {"type": "integer", "enum": list(SAMPLE_COUNTS)})] = 4
    """Antialiasing: samples in each pixel."""
    camera: Annotated[Camera, NullIsDefault] = field(default_factory=Camera)
    """By default it frames the scene."""
    lights: Annotated[list[AnyLight], NullIsDefault, Then(check_light_counts)] = field(default_factory=default_rig)
    """By default, three lights that follow the camera: `key`, `fill` and `rim`. `[]` is no lights."""
    objects: list[Object] = field(default_factory=list)
    """What is drawn."""
    materials: dict[str, Material] = field(default_factory=dict)
    """Materials that objects refer to by name."""
    ambient: Color = grey(0.2)
    """The global ambient light."""
    ambient_occlusion: Annotated[bool | float, Reads(_read_occlusion, _OCCLUSION_SCHEMA)] = False
    """Dims the global ambient light and the environment's by how much of the sky is hidden within this distance.
    `true` is half the scene's longest side."""
    ground: Flag = False
    """An unseen floor just under the scene, which takes soft shadows. Framing and data outputs leave it out."""
    background: Annotated[Triple | str, Reads(_read_background, _BACKGROUND_SCHEMA)] = grey(38 / 255)
    """A colour, `transparent` or `environment`."""
    backdrop: Texture | None = None
    """A picture stretched behind everything, over the `background`. At the picture's own size it is unchanged."""
    environment: Texture | None = None
    """An equirectangular picture of the surroundings: its centre is -Z, three quarters across is +X, the top is +Y."""
    illumination: Annotated[Illumination, word_from(Illumination)] = "local"
    """How light gets to a surface: straight from the lights, or also by way of other surfaces."""
    bounces: Annotated[int, between(0, 64, whole=True)] = 8
    """How often light may be passed on before it reaches the surface that the eye sees. Local light never is."""
    paths: Annotated[int, between(1, 65_536, whole=True)] = 64
    """Path tracing: paths for each pixel. They spread over the pixel unless `samples` is 1."""
    seed: Annotated[int, between(0, 2**63 - 1, whole=True)] = 0
    """Picks the noise. The same seed on the same driver gives the same bytes."""
    denoise: Flag = False
    """Path tracing: removes the noise, with the `denoise` extra."""
    patch_size: Positive | None = None
    """Radiosity: a patch's longest side before it is refined. By default it follows from the scene's area."""
    time: Number | None = None
    """Seconds. Without it, models keep their default pose and `keyframes` are not applied."""
    keyframes: Annotated[dict[str, Track], NullIsDefault] = field(default_factory=dict)
    """A track for each `--set` path that changes with `time`."""
    shading: Annotated[Shading, word_from(Shading)] = "phong"
    """Where lighting is evaluated."""
    reflectance: Annotated[Reflectance, word_from(Reflectance)] = "blinn-phong"
    """The highlight's formula. glTF models use `ggx` unless this key is given."""
    terms: Annotated[tuple[str, ...], Reads(_read_terms, _TERMS_SCHEMA)] = TERMS
    """The terms of the lighting equation that are shown."""
    override: Material | None = None
    """Material keys forced on every material, after its defaults are filled in. `null` removes a map."""
    color_space: Annotated[ColorSpace, word_from(ColorSpace)] = "display"
    """`display` computes with colours as written. `linear` decodes them from sRGB first, and encodes the result.
    glTF materials are `linear` unless this key is given."""
    exposure: NotNegative = 1.0
    """Multiplies the light that reaches the camera."""
    tone_mapping: Annotated[ToneMapping, word_from(ToneMapping)] = "none"
    """`neutral` is Khronos PBR Neutral, which rolls off highlights instead of clipping them."""
    dither: Flag = False
    """Hides the bands in slow gradients with an ordered pattern."""

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as plain data that JSON can hold. `Scene(**keys)` gives the scene again."""
        from renderer.tools.saving import Writer

        return Writer(self).keys()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scene file that loads to the same picture, with large arrays and pictures in a folder beside it.

        A file that is there already is first copied to one whose name ends in `.bak`.
        """
        from renderer.tools.saving import save_scene

        save_scene(self, path)

    @classmethod
    def _expand(cls, data: Any) -> Any:
        # "$schema" is addressed to editors.
        return {k: v for k, v in data.items() if squash(str(k)) != "$schema"} if isinstance(data, Mapping) else data

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if assigned is None:  # when keys are set one by one, the environment may be next; drawing checks again
            yield from environment_conflicts(self)


def environment_conflicts(scene: Scene) -> Iterator[Problem]:
    if scene.environment is None:
        if scene.background == "environment":
            yield Problem(("background",), 'there is no environment to show; add "environment" with a picture')
        return
    for key in ("pattern", "scale", "offset", "rotation", "wrap", "filter", "uv_set"):
        if getattr(scene.environment, key) != keys_of(Texture)[key].default:
            yield Problem(("environment", key), "does not apply to an environment, which is a picture; remove it")
