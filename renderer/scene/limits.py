"""The largest input that is accepted. Each is checked before the memory is spent."""

from renderer.errors import SceneError

SCENE_BYTES = 64 << 20
SCENE_DEPTH = 64
MODEL_BYTES = 2 << 30
UNPACKED_BYTES = 1 << 30  # from one archive
PACKING_RATIO, UNPACKED_BYTES_ALWAYS = 100, 64 << 20  # only one that stays this small may swell by more
TRIANGLES = 50_000_000
TRACED_TRIANGLES = 6_000_000
PATCHES = 2_000_000
POLYGON_SHADOW_TRIANGLES = 50_000
FRAMES = 100_000
FPS_RANGE, DEFAULT_FPS = (0.01, 1000), 25
OBJECTS = 1_000_000
PICTURE_SIDE = 16_384
TEXTURE_PIXELS = 16_384**2
LIGHTS = 256
SHADOW_LIGHTS = 16


def require_at_most(count: int, limit: int, things: str, fix: str) -> None:
    if count > limit:
        raise SceneError(f"{count:,} {things} is over the limit of {limit:,}; {fix}")
