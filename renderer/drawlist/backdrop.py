"""The picture behind everything."""

from dataclasses import replace

from renderer.drawlist.maps import Map, map_of
from renderer.errors import warn
from renderer.formats.scene_file import files_of, place_in_messages
from renderer.scene import Scene
from renderer.scene.node import given_keys


def backdrop_of(scene: Scene, size: tuple[int, int]) -> Map | None:
    if (texture := scene.backdrop) is None:
        return None
    if scene.background == "environment":
        warn(f'{place_in_messages(scene)}background: the "backdrop" hides the environment; remove one of the two')
    used = map_of("backdrop", texture, files_of(scene), linear=False)
    if isinstance(used.source, str) or given_keys(texture) & {"scale", "offset", "rotation"}:
        return used
    is_own_size = used.source.array.shape[1::-1] == size
    return replace(used, wrap=("clamp", "clamp"), filter="nearest" if is_own_size else used.filter)
