"""Playing, stepping and scrubbing a scene's time, and picking the clip. Each is a `--set`."""

from renderer.drawlist.animation.players import clip_of
from renderer.drawlist.animation.timeline import rigged_objects, timeline_of
from renderer.formats.models.rig import Clip, Rig
from renderer.scene.limits import DEFAULT_FPS
from renderer.viewer.actions import Control
from renderer.viewer.panel import panel_width
from renderer.viewer.state import ViewerState

_STILL = "nothing moves: the scene has no keyframes, and no model with clips"


def duration_of(state: ViewerState) -> float:
    return timeline_of(state.scene).duration if state.is_animated else 0


def _go_to(state: ViewerState, time: float) -> None:
    state.set("time", round(time, 4))


def advance(state: ViewerState, seconds: float) -> None:
    """Round and round."""
    if duration := duration_of(state):
        _go_to(state, ((state.scene.time or 0) + seconds) % duration)


def seek(state: ViewerState, share: float) -> None:
    state.switches.discard("play")
    _go_to(state, min(max(share, 0), 1) * duration_of(state))


def _toggle(state: ViewerState, _step: int) -> None:
    if duration_of(state):
        state.switches ^= {"play"}
    else:
        state.message = _STILL


PLAY = Control(_toggle, lambda state: "on" if "play" in state.switches else "off")


def step(frames: int) -> Control:
    """To the times at which a film has its frames."""

    def change(state: ViewerState, way: int) -> None:
        if duration := duration_of(state):
            seek(state, (round((state.scene.time or 0) * DEFAULT_FPS) + frames * way) / DEFAULT_FPS / duration)
        else:
            state.message = _STILL

    return Control(change, repeats=True)


def _playing(state: ViewerState) -> list[tuple[int, list[Clip], int]]:
    """For each of the scene's own objects that has clips: its number, the clips, and which of them it plays."""
    rigs: dict[int, Rig] = {id(node): rig for node, rig in rigged_objects(state.scene)} if state.is_animated else {}
    found = []
    for number, node in enumerate(state.scene.objects):
        if (rig := rigs.get(id(node))) and rig.clips:
            chosen = clip_of(node, rig, f"objects[{number}]")
            found.append((number, rig.clips, [clip is chosen for clip in rig.clips].index(True)))
    return found


def clip_name(state: ViewerState) -> str:
    return next((clips[chosen].name or f"clip {chosen}" for _, clips, chosen in _playing(state)), "")


def pick_clip(offset: int) -> Control:
    def change(state: ViewerState, way: int) -> None:
        if not (playing := _playing(state)):
            state.message = "no object at the top of the scene has a model with clips"
        for number, clips, chosen in playing:
            state.set(f"objects.{number}.animation", (chosen + offset * way) % len(clips))
            _go_to(state, 0)

    return Control(change)


def bar_box(state: ViewerState, scale: float) -> tuple[int, int, int, int]:
    """The timeline's left, top, width and height, beside the footer."""
    (width, height), size = state.size, round(14 * scale)
    width -= panel_width(width, scale) * ("panel" in state.switches)
    gap, left = size * 2 // 3, min(15 * size, width // 2)
    return left, height - gap - 2 * size, max(width - left - gap, 1), 2 * size


def share_at(state: ViewerState, x: float, scale: float) -> float:
    left, _, width, height = bar_box(state, scale)
    return (x - left - height / 2) / max(width - height, 1)


def is_on_bar(state: ViewerState, x: float, y: float, scale: float) -> bool:
    left, top, width, height = bar_box(state, scale)
    return state.is_animated and 0 <= x - left <= width and 0 <= y - top <= height
