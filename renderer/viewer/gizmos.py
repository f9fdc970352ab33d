"""Lines that show what cannot be seen: lights, normals and the probe's vectors."""

import numpy as np
from numpy.typing import ArrayLike

from renderer.drawlist import DrawList
from renderer.drawlist.lights import PlacedLight
from renderer.drawlist.view import View
from renderer.geometry.arrays import Array, length, unit
from renderer.geometry.transforms import apply, look_along
from renderer.tools.probe.reading import Probe

_MOST_NORMALS = 6000
VECTOR_COLORS = {
    "N": (0.3, 0.6, 1.0),
    "V": (1.0, 1.0, 1.0),
    "L": (1.0, 0.85, 0.2),
    "H": (0.3, 1.0, 0.4),
    "R": (1.0, 0.4, 0.9),
}
_RAY_COLORS = {
    "reflected": (1.0, 0.5, 0.1),
    "refracted": (0.1, 1.0, 1.0),
    "passed": (0.1, 1.0, 1.0),
    "scattered": (1.0, 1.0, 0.3),
}


def _segments(starts: ArrayLike, ends: ArrayLike, color: ArrayLike) -> Array:
    points = np.stack(np.broadcast_arrays(np.atleast_2d(starts), ends), axis=1)
    return np.concatenate([points, np.broadcast_to(color, points.shape)], axis=2)


def _circle(center: Array, axis: Array, radius: float) -> Array:
    angles, (right, up, _) = np.linspace(0, 2 * np.pi, 33)[:, None], look_along(axis)
    points: Array = center + radius * (np.cos(angles) * right + np.sin(angles) * up)
    return points


def _ring(points: Array, color: ArrayLike) -> Array:
    return _segments(points[:-1], points[1:], color)


def _arrow(start: Array, end: Array, color: ArrayLike) -> list[Array]:
    head = _circle(end + (start - end) * 0.12, end - start, 0.03 * float(length(end - start)))
    return [_segments(start, end, color), _segments(end, head[::2], color)]


def _screen_share(view: View, point: Array, share: float) -> float:
    """The length, at a point, that takes this share of the picture's height."""
    return share * view.size[1] * view.pixel_size_at(point)


def sun_distance(view: View) -> float:
    """A sun is shown on a sphere about the camera's target."""
    return _screen_share(view, view.target, 0.42)


def place_of(light: PlacedLight, view: View) -> Array:
    position = light.emitter.position
    return view.target - light.emitter.direction * sun_distance(view) if position is None else position


def light_lines(light: PlacedLight, view: View, *, selected: bool) -> list[Array]:
    color = light.colors[1] / light.colors[1].max() if light.colors[1].any() else np.full(3, 0.4)
    center = place_of(light, view)
    if light.emitter.position is None:
        lines = _arrow(center, (center + view.target) / 2, color)
    else:
        dashes = np.linspace(center, view.target, 40)  # they lead to a lamp that is out of the picture
        lines = [_segments(dashes[::2], dashes[1::2], color)]
    size = _screen_share(view, center, 0.014)
    lines += [
        _ring(_circle(center, axis, max(size, light.emitter.softness * (light.emitter.position is not None))), color)
        for axis in np.eye(3)
    ]
    if light.emitter.cutoff <= 90:
        reach, angle = 0.35 * float(length(view.target - center)), np.radians(light.emitter.cutoff)
        rim = _circle(
            center + light.emitter.direction * reach * np.cos(angle), light.emitter.direction, reach * np.sin(angle)
        )
        lines += [_ring(rim, color), _segments(center, rim[::4], color)]
    return [*lines, _ring(_circle(center, view.frustum.forward, 2 * size), (1, 1, 1))] if selected else lines


def normal_lines(drawlist: DrawList) -> list[Array]:
    """Vertex normals, coloured by direction. Of a large scene, an even sample."""
    world, lines = drawlist.world, []
    stride = sum(len(geometry.vertices.positions) for geometry in world.columns.geometries) // _MOST_NORMALS + 1
    size = _screen_share(drawlist.view, drawlist.view.target, 0.025)
    for matrix, geometry in zip(world.matrices[:_MOST_NORMALS], world.columns.geometries, strict=False):
        if geometry.vertices.normals is not None:
            starts = apply(matrix, geometry.vertices.positions[::stride])
            normals = unit(geometry.vertices.normals[::stride] @ np.linalg.pinv(matrix[:3, :3]))
            lines.append(_segments(starts, starts + size * normals, 0.55 + 0.45 * normals[:, None]))
    return lines


def probe_vectors(probe: Probe, view: View, light: int) -> dict[str, Array]:
    """The tip of each vector at the probed point: N and V, and those of one light."""
    if probe.position is None or len(probe.rays) > 1:  # they would hide among the rays
        return {}
    vectors = {"N": probe.normal, "V": probe.view}
    if light < len(probe.lights) and (terms := probe.lights[light]).L is not None:
        vectors |= {"L": terms.L, "R": terms.R} if probe.reflectance == "phong" else {"L": terms.L, "H": terms.H}
    start = np.array(probe.position)
    return {
        name: start + _screen_share(view, start, 0.2) * unit(np.array(vector))
        for name, vector in vectors.items()
        if vector and any(vector)
    }


def probe_lines(probe: Probe, view: View, light: int) -> list[Array]:
    tips = probe_vectors(probe, view, light)
    arrows = [line for name, tip in tips.items() for line in _arrow(np.array(probe.position), tip, VECTOR_COLORS[name])]
    return arrows + _ray_lines(probe, view)


def _ray_lines(probe: Probe, view: View) -> list[Array]:
    """The eye's own ray would be a dot."""
    lines = []
    for ray in (ray for ray in probe.rays if ray.parent is not None):
        start = np.array(ray.origin)
        end = np.array(ray.end or start + _screen_share(view, start, 0.3) * np.array(ray.direction))
        color = np.array(_RAY_COLORS[ray.kind]) * (0.55 + 0.45 * min(max(ray.weight), 1) ** 0.3)
        lines += _arrow(start, end, color) if length(end - start) > 0 else []
    return lines
