"""What the probe finds at a pixel."""

from dataclasses import asdict, dataclass, field
from typing import Any

from renderer.geometry.arrays import Array
from renderer.scene.values import Triple, grey

_NOTHING = grey(0.0)


def triple(values: Array) -> Triple:
    return float(values[0]), float(values[1]), float(values[2])


@dataclass
class LightTerms:
    """One light at the pixel. Under Gouraud shading its vectors and factors are the vertices', interpolated."""

    index: int
    name: str | None
    type: str
    ambient: Triple = _NOTHING
    diffuse: Triple = _NOTHING
    specular: Triple = _NOTHING
    L: Triple | None = None
    H: Triple | None = None
    R: Triple | None = None
    n_dot_l: float | None = None
    attenuation: float | None = None
    spot: float | None = None
    visibility: float | None = None
    reason: str | None = None
    """Why it adds no diffuse or specular light, if it adds none."""


@dataclass
class VertexResult:
    position: Triple
    normal: Triple
    color: Triple
    """The sum, had this vertex's lighting filled the triangle."""
    weight: float


@dataclass
class RayResult:
    kind: str
    """`eye`, `reflected`, `refracted`, `scattered`, or `passed` through something that does not bend it."""
    parent: int | None
    """The place in `rays` of the ray whose hit it leaves."""
    origin: Triple
    direction: Triple
    end: Triple | None
    object: str | None
    """What it meets, if anything."""
    weight: Triple
    """The share of its light that reaches the eye."""
    light: Triple
    """What its hit, or the sky, adds to the pixel; under path tracing, to its path."""


@dataclass
class Findings:
    """Vectors are in world space. Terms are in the scene's colour space, before exposure, clamping and encoding."""

    pixel: tuple[int, int]
    color: Triple
    """The pixel at one sample, from 0 to 1."""
    alpha: float
    lights: list[LightTerms]
    object_id: int = -1
    face_id: int = -1
    object: str | None = None
    material: str | None = None
    shading: str | None = None
    reflectance: str | None = None
    position: Triple | None = None
    normal: Triple | None = None
    view: Triple | None = None
    uv: tuple[float, float] | None = None
    texture: Triple | None = None
    opacity: float = 1.0
    emission: Triple = _NOTHING
    ambient: Triple = _NOTHING
    environment: Triple = _NOTHING
    """With radiosity: all that comes straight from glowing surfaces and the sky."""
    reflectivity: float = 0.0
    mirrored: Triple = _NOTHING
    glass: Triple = _NOTHING
    """The environment that glass reflects: t F C(reflected)."""
    tint: Triple = _NOTHING
    """How much of what lies behind glass is added to `sum`."""
    sum: Triple = _NOTHING
    """(1 - reflectivity) times the sum of all terms, plus reflectivity times `mirrored`. If traced, all the light."""
    vertices: list[VertexResult] = field(default_factory=list)
    rays: list[RayResult] = field(default_factory=list)
    """Under ray tracing, the pixel's tree of rays. Under path tracing, its first four paths."""
    bounced: Triple | None = None
    """With radiosity: what other surfaces have reflected."""
    scattered: Triple = _NOTHING
    """The light that went under the surface elsewhere. The lights' diffuse terms are then what stays at the point."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)
