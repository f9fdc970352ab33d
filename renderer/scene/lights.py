"""The three kinds of light, and the rig that a scene gets when it names none."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, get_args

from renderer.errors import SceneError
from renderer.scene import limits
from renderer.scene.attachments import Tag
from renderer.scene.keys import Reads, Then
from renderer.scene.node import Node, read_node, squash
from renderer.scene.problems import Problem, shown
from renderer.scene.values import (
    Color,
    Direction,
    Flag,
    Name,
    NotNegative,
    Positive,
    Triple,
    Vector,
    between,
    grey,
    read_word,
    reference_to,
    word_from,
)

ShadowMethod = Literal["none", "map", "volume", "planar", "ray", "scan-line", "object-precision"]
IS_DEFAULT_KEY = Tag[bool]("is_default_key")
_DOWN = (0.0, -1.0, 0.0)


def _falls_off(terms: Triple) -> Triple:
    if min(terms) < 0 or not any(terms):
        raise SceneError("needs a term above 0, and none below; [1, 0, 0] is no attenuation")
    return terms


class _Light(Node):
    name: Name | None = None
    """Names the light in `--set`, the window and the probe."""
    color: Color = grey(1.0)
    """Ld, the colour that lights diffusely."""
    specular: Color | None = None
    """Ls, the colour of the highlight. By default, `color`."""
    ambient: Color = grey(0.0)
    """La, which reaches every side of an object and casts no shadow."""
    intensity: NotNegative = 1.0
    """Multiplies all three colours."""
    shadow: Annotated[ShadowMethod, word_from(ShadowMethod)] = "map"
    """How shadows are found."""
    shadow_size: Annotated[int, between(1, limits.PICTURE_SIDE, whole=True)] = 2048
    """Texels along a shadow map's side."""
    follow_camera: Flag = False
    """Positions and directions are in camera space: +X is right, +Y is up and -Z is ahead."""


class DirectionalLight(_Light):
    """A light so far away that its rays are parallel."""

    type: Annotated[Literal["directional"], word_from(Literal["directional"])] = "directional"
    direction: Direction = _DOWN
    """The way the light travels."""
    spread: Annotated[float, between(0, 45)] = 0.0
    """The source's angular radius. Above 0, map and ray shadows have a penumbra."""


class _Lamp(_Light):
    position: Vector
    """Where the light is."""
    attenuation: Annotated[Vector, Then(_falls_off)] = (1.0, 0.0, 0.0)
    """`[a, b, c]`: at distance d the light is divided by a + b d + c d²."""
    range: Positive | None = None
    """The light fades to nothing at this distance: it is also multiplied by max(1 − (d / `range`)⁴, 0)."""
    radius: NotNegative = 0.0
    """The source's radius. Above 0, map and ray shadows have a penumbra."""


class PointLight(_Lamp):
    """A lamp that shines in all directions."""

    type: Annotated[Literal["point"], word_from(Literal["point"])] = "point"


class SpotLight(_Lamp):
    """A lamp that shines in a cone."""

    type: Annotated[Literal["spot"], word_from(Literal["spot"])] = "spot"
    direction: Direction = _DOWN
    """The cone's axis."""
    target: Vector | None = None
    """A point to aim at, in place of `direction`."""
    cutoff: Annotated[float, between(0, 90)] = 30.0
    """The cone's half-angle."""
    inner_cutoff: Annotated[float, between(0, 90)] | None = None
    """Where a smooth edge begins. By default the edge is sharp."""
    exponent: NotNegative = 0.0
    """The light falls off as the cosine of the angle from the axis, to this power."""

    def _conflicts(self, assigned: str | None = None) -> Iterator[Problem]:
        if assigned == "direction":
            self._reset("target")
        elif assigned == "target" and self.target is not None:
            self._reset("direction")
        if self.target is not None and self.direction != _DOWN:
            yield Problem(("target",), 'aims the spot, and so does "direction"; remove one of the two')
        if self.target == self.position:
            yield Problem(("target",), 'is the same point as "position"; move one of them')
        if self.inner_cutoff is not None and self.inner_cutoff > self.cutoff:
            yield Problem(("inner_cutoff",), f'must be at most "cutoff", which is {self.cutoff:g}')


Light = DirectionalLight | PointLight | SpotLight
LIGHT_TYPES: dict[str, type[Light]] = {"directional": DirectionalLight, "point": PointLight, "spot": SpotLight}


def _type_of(light: Mapping[Any, Any]) -> str:
    given = [value for key, value in light.items() if squash(str(key)) == "type"]
    if not given:
        raise SceneError(f"this key is required; add it, as one of: {', '.join(LIGHT_TYPES)}")
    return read_word(given[0], LIGHT_TYPES)


def _read_light(light: Any) -> Light:
    if isinstance(light, Light):
        return light
    if not isinstance(light, Mapping):
        raise SceneError(f'expected a light, such as {{"type": "directional"}}, not {shown(light)}')
    try:
        kind = LIGHT_TYPES[_type_of(light)]
    except SceneError as error:
        raise SceneError(Problem(("type",), str(error)), *_problems_whatever_its_type(light)) from None
    return read_node(kind, light)


def _problems_whatever_its_type(light: Mapping[Any, Any]) -> tuple[Problem, ...]:
    """A spot has nearly every key, so it can find a light's other mistakes."""
    rest = {key: value for key, value in light.items() if squash(str(key)) not in ("type", "spread", "position")}
    try:
        read_node(SpotLight, {**rest, "position": (0.1, 0.2, 0.3)})
    except SceneError as error:
        return error.args
    return ()


AnyLight = Annotated[Light, Reads(_read_light, {"oneOf": [reference_to(kind.__name__) for kind in get_args(Light)]})]


def default_rig() -> list[Light]:
    """A portrait studio's three lights. Being directional, they suit a model of any size."""
    rig: list[Light] = [
        DirectionalLight(
            name="key", direction=(0.55, -0.55, -0.65), color=(1.0, 0.98, 0.94), intensity=0.76, follow_camera=True
        ),
        DirectionalLight(
            name="fill",
            direction=(-0.62, -0.04, -0.78),
            color=(0.88, 0.93, 1.0),
            specular=grey(0.3),
            intensity=0.32,
            shadow="none",
            follow_camera=True,
        ),
        DirectionalLight(
            name="rim",
            direction=(-0.6, -0.35, 0.72),
            specular=grey(0.5),
            intensity=0.3,
            shadow="none",
            follow_camera=True,
        ),
    ]
    IS_DEFAULT_KEY.set(rig[0], True)
    return rig


def has_default_rig(lights: list[Light]) -> bool:
    return any(light.name == "key" and light.follow_camera for light in lights)


def check_light_counts(lights: list[Light]) -> list[Light]:
    limits.require_at_most(len(lights), limits.LIGHTS, "lights", "remove some")
    casting = sum(light.shadow != "none" for light in lights)
    limits.require_at_most(casting, limits.SHADOW_LIGHTS, "lights that cast shadows", 'give some "shadow": "none"')
    return lights
