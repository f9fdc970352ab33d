"""What the overlay says, and where."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from renderer.drawlist.view import View
from renderer.scene import Scene
from renderer.scene.pixels import Pixels
from renderer.scene.root import TERMS
from renderer.tools.probe.reading import Probe
from renderer.tools.probe.text import ray_labels
from renderer.viewer import actions, gizmos, labels, playback
from renderer.viewer.keys import GROUPS, MOUSE
from renderer.viewer.state import ViewerState

Placed = tuple[Pixels, int, int]


class Status(NamedTuple):
    rate: float
    traced_share: float | None
    is_quiet: bool  # nothing is shown that was not asked for


_MOST_RAYS_LISTED = 12
_SHADING_NAMES = {"flat": "Flat", "gouraud": "Gouraud", "phong": "Phong", "fast-phong": "Fast Phong"}


def _modes(scene: Scene) -> str:
    words = [
        f"{_SHADING_NAMES[scene.shading]} shading",
        actions.reflectance_of(scene),
        f"shadows: {actions.shadows_of(scene)}",
    ]
    if scene.illumination != "local":
        words = [scene.illumination.replace("-", " ").capitalize(), words[1], f"{scene.bounces} bounces"]
    return "  |  ".join(words + [f"no {term}" for term in TERMS if term not in scene.terms])


def _help_page(state: ViewerState, size: int, room: tuple[int, int]) -> Pixels:
    """Its type keeps its size: what does not fit goes to another page."""
    groups = [
        [("", title, ""), *((key.name, key.meaning, key.control.value(state)) for key in keys)]
        for title, keys in GROUPS.items()
    ]
    groups.append([("", "Also", ""), *((" ", gesture, effect) for gesture, effect in MOUSE)])
    pages = labels.paged(groups, size, room)
    number = state.help_page % len(pages)
    note = f"page {number + 1} of {len(pages)}: PgDn turns it" * (len(pages) > 1)
    return labels.table_label(pages[number], size, room, note)


def _probe_rows(probe: Probe) -> tuple[labels.Row, ...]:
    def figures(values: tuple[float, ...]) -> str:
        return "   ".join(f"{value:.3f}" for value in values)

    rows = [("", f"{probe.object or 'background'}", "")]
    if probe.object:
        rows += [("T", "texture", figures(probe.texture or ())), ("", "emission", figures(probe.emission))]
        if probe.bounced is None:
            rows.append(("", "global ambient", figures(probe.ambient)))
        else:
            rows += [("", "glows and sky", figures(probe.environment)), ("", "bounced", figures(probe.bounced))]
        rows += [("", "scattered", figures(probe.scattered))] * any(probe.scattered)
        for light in probe.lights[:6]:
            rows.append(
                (
                    str(light.index),
                    light.name or light.type,
                    light.reason or f"N.L {light.n_dot_l:.3f}   S {light.visibility:.2f}",
                )
            )
            rows += [
                ("", f"   {term}", figures(getattr(light, term))) for term in TERMS[:3] if any(getattr(light, term))
            ]
        rows += [("", f"vertex, weight {vertex.weight:.2f}", figures(vertex.color)) for vertex in probe.vertices]
        shown = zip(ray_labels(probe.rays), probe.rays[:_MOST_RAYS_LISTED], strict=False)
        rows += [("", label, figures(ray.light)) for label, ray in shown]
        rows.append(("I", "sum", figures(probe.sum)))
    return (*rows, ("=", "pixel", "   ".join(str(round(255 * value)) for value in probe.color)))


def overlay(
    state: ViewerState, view: View | None, probe: Probe | None, status: Status, width: int, scale: float
) -> Iterator[Placed]:
    """`width` is what the panel leaves free."""
    height, size = state.size[1], round(14 * scale)
    gap = size * 2 // 3
    live = labels.text_label(_modes(state.scene), size, width // (2 if state.frozen else 1) - 2 * gap)
    if state.frozen is None:
        yield from [] if status.is_quiet else [(live, gap, gap)]
    else:
        yield labels.divider(height, size), round(state.divider * state.size[0]) - size, 0
        yield labels.text_label(_modes(state.frozen), size, width // 2 - 2 * gap), gap, gap
        yield live, width - gap - live.array.shape[1], gap
    rate, share = status.rate, status.traced_share
    speed = f"refining {share:.0%}" if share else f"{rate:.{int(rate < 10)}f} fps"
    footer = labels.text_label(f"{speed}  |  H help  |  F1 panel", size, width)
    bottom = height - gap - footer.array.shape[0]
    if share or not status.is_quiet:
        yield footer, gap, bottom
    if state.is_animated:
        yield _timeline(state, scale)

    top = live.array.shape[0] + 2 * gap
    room = width - 2 * gap, bottom - top - gap
    if probe is not None and view is not None:
        yield from _vector_labels(probe, view, state.selected, size)
        table = labels.table_label((_probe_rows(probe),), size, (min(max(width * 2 // 5, 15 * size), room[0]), room[1]))
        yield table, gap if probe.pixel[0] > width / 2 else width - gap - table.array.shape[1], top
    if "help" in state.switches:
        # A strip along the bottom, which leaves the middle of the picture in sight.
        table = _help_page(state, size - 1, room)
        bottom -= table.array.shape[0] + gap // 2
        yield table, gap, max(bottom, 0)
    for text, back in [(state.message, labels.BACK), (state.error, labels.ALARM)]:
        if text:
            note = labels.text_label(text, size, width - 2 * gap, back)
            bottom -= note.array.shape[0] + gap // 2
            yield note, gap, bottom


def _vector_labels(probe: Probe, view: View, light: int, size: int) -> Iterator[Placed]:
    for name, tip in gizmos.probe_vectors(probe, view, light).items():
        x, y = np.clip(view.pixels(view.frustum.project(tip)[0]), -99, 99_999)
        color = tuple(round(255 * part) for part in gizmos.VECTOR_COLORS[name])
        yield labels.text_label(name, size, 9 * size, labels.BACK, color), int(x) + 3, int(y) - 2 * size


def _timeline(state: ViewerState, scale: float) -> Placed:
    left, top, width, height = playback.bar_box(state, scale)
    time, duration = state.scene.time, playback.duration_of(state)
    words = [playback.clip_name(state), "0 plays" if time is None else f"{time:.2f} of {duration:.2f} s"]
    share = min(max((time or 0) / (duration or 1), 0), 1)
    return labels.timeline("  |  ".join(filter(None, words)), share, width, height), left, top
