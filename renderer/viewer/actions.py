"""What the keys do. Each control has a way to change it, and a way to say its present value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from renderer.drawlist.cache import world_of
from renderer.geometry.arrays import length
from renderer.scene import DirectionalLight, Scene, SpotLight
from renderer.scene.node import given_keys
from renderer.viewer.state import ViewerState

AS_AUTHORED = "as authored"


@dataclass(frozen=True)
class Control:
    change: Callable[[ViewerState, int], None]  # by a step of 1, or of -1 with Shift
    value: Callable[[ViewerState], str] = lambda _state: ""
    repeats: bool = False  # while the key is held


def _spelled(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _next(choices: Sequence[Any], current: Any, step: int) -> Any:
    return choices[(choices.index(current) + step) % len(choices)]


def _rung(ladder: Sequence[float], current: float, step: int) -> float:
    """The next value up or down a ladder, from anywhere."""
    beyond = [value for value in ladder[::step] if (value - current) * step > 1e-9 * abs(current)]
    return beyond[0] if beyond else current


def choice(key: str, word: str) -> Control:
    return Control(
        lambda state, _: state.set(key, word), lambda state: "on" if getattr(state.scene, key) == word else ""
    )


def reflectance_of(scene: Scene) -> str:
    """That of the materials where they agree, as those of glTF models have their own."""
    used = {drawable.material.reflectance for drawable in world_of(scene).columns.drawables}
    return used.pop() if len(used) == 1 else scene.reflectance


def reflectance(models: Sequence[str]) -> Control:
    def change(state: ViewerState, step: int) -> None:
        given = "reflectance" in given_keys(state.scene)
        state.set("reflectance", _next(models, state.scene.reflectance if given else reflectance_of(state.scene), step))

    return Control(change, lambda state: reflectance_of(state.scene))


def cycle(key: str, choices: Sequence[Any]) -> Control:
    return Control(
        lambda state, step: state.set(key, _next(choices, getattr(state.scene, key), step)),
        lambda state: _spelled(getattr(state.scene, key)),
    )


def term(name: str) -> Control:
    def change(state: ViewerState, _step: int) -> None:
        terms = state.scene.terms
        state.set("terms", [each for each in terms if each != name] if name in terms else [*terms, name])

    return Control(change, lambda state: _spelled(name in state.scene.terms))


def forced(choices: dict[str, dict[str, Any]]) -> Control:
    """Cycles from the materials as authored through choices, each some keys that are forced on them all."""
    keys = {key for choice in choices.values() for key in choice}

    def value(state: ViewerState) -> str:
        now = {key: state.changes[f"override.{key}"] for key in keys if f"override.{key}" in state.changes}
        return next((name for name, choice in choices.items() if choice == now), AS_AUTHORED)

    def change(state: ViewerState, step: int) -> None:
        choice = choices.get(_next([AS_AUTHORED, *choices], value(state), step), {})
        state.unforce(*keys)
        for key, setting in choice.items():
            state.set(f"override.{key}", setting)

    return Control(change, value)


def material_number(key: str, ladder: Sequence[float]) -> Control:
    def values(state: ViewerState) -> list[float]:
        override = state.scene.override
        materials = (
            [override]
            if override and key in given_keys(override)
            else world_of(state.scene).graph.material_table.materials
        )
        return sorted(getattr(material, key) for material in materials) or [ladder[0]]

    def change(state: ViewerState, step: int) -> None:
        now = values(state)
        state.set(f"override.{key}", _rung(ladder, now[len(now) // 2], step))

    return Control(change, lambda state: f"{now[0]:.3g}" if len(set(now := values(state))) == 1 else AS_AUTHORED, True)


def number(key: str, ladder: Sequence[float]) -> Control:
    return Control(
        lambda state, step: state.set(key, _rung(ladder, getattr(state.scene, key), step)),
        lambda state: _spelled(getattr(state.scene, key)),
        True,
    )


def switch(name: str) -> Control:
    return Control(
        lambda state, _: state.switches.symmetric_difference_update({name}),
        lambda state: _spelled(name in state.switches),
    )


def _casting(state: ViewerState) -> list[int]:
    """The lights whose shadows the key changes: those that cast as authored, or else the selected one."""
    lights = state.authored.lights[: len(state.scene.lights)]
    return [index for index, light in enumerate(lights) if light.shadow != "none"] or [state.selected][: len(lights)]


def shadows_of(scene: Scene) -> str:
    return "+".join(dict.fromkeys(light.shadow for light in scene.lights if light.shadow != "none")) or "none"


def shadow_method(methods: Sequence[str]) -> Control:
    def change(state: ViewerState, step: int) -> None:
        method = _next(methods, shadows_of(state.scene).split("+")[0], step)
        for index in _casting(state):
            state.set(f"lights.{index}.shadow", method)

    return Control(change, lambda state: shadows_of(state.scene))


def _is_attenuated(state: ViewerState) -> bool:
    return any(getattr(light, "attenuation", (1, 0, 0)) != (1, 0, 0) for light in state.scene.lights)


def _switch_attenuation(state: ViewerState, _step: int) -> None:
    was_on, target = _is_attenuated(state), state.view().target
    lamps = {
        index: light for index, light in enumerate(state.authored.lights) if not isinstance(light, DirectionalLight)
    }
    has_own = any(light.attenuation != (1, 0, 0) for light in lamps.values())
    if not lamps:
        state.message = "only point and spot lights are attenuated, and this scene has none"
    for index, light in lamps.items():
        # A scene with no attenuation of its own gets one that leaves the light at the target as it is.
        made_up = [0.25, 0, float(f"{0.75 / (length(light.position - target) ** 2 or 1):.3g}")]
        state.set(
            f"lights.{index}.attenuation", [1, 0, 0] if was_on else list(light.attenuation) if has_own else made_up
        )


def _select_light(state: ViewerState, step: int) -> None:
    state.selected = (state.selected + step) % max(len(state.scene.lights), 1)
    state.message = f"selected: {light_shown(state)}"


def light_shown(state: ViewerState) -> str:
    return "no lights" if state.light is None else f"{state.selected}: {state.light.name or state.light.type}"


def _switch_light(state: ViewerState, _step: int) -> None:
    if state.light is not None:
        authored = [light.intensity for light in state.authored.lights[state.selected :]]
        state.set(f"lights.{state.selected}.intensity", 0 if state.light.intensity else (authored or [0])[0] or 1)


def spot_number(key: str, ladder: Sequence[float]) -> Control:
    """Acts on the selected light if it is a spot, or else on the first spot."""

    def spot(state: ViewerState) -> tuple[int, SpotLight] | None:
        spots = {index: light for index, light in enumerate(state.scene.lights) if isinstance(light, SpotLight)}
        return (state.selected, spots[state.selected]) if state.selected in spots else next(iter(spots.items()), None)

    def change(state: ViewerState, step: int) -> None:
        if (found := spot(state)) is None:
            state.message = "this scene has no spotlight"
            return
        index, light = found
        value = _rung(ladder, getattr(light, key), step)
        if key == "cutoff" and light.inner_cutoff is not None:  # the soft edge keeps its share of the cone
            inner = min(round(light.inner_cutoff * value / (light.cutoff or value), 3), value)
            state.set(f"lights.{index}.inner_cutoff", None)
            state.set(f"lights.{index}.cutoff", value)
            state.set(f"lights.{index}.inner_cutoff", inner)
        else:
            state.set(f"lights.{index}.{key}", value)

    return Control(
        change, lambda state: _spelled(getattr(found[1], key)) if (found := spot(state)) else "no spot", True
    )


def _size_key(state: ViewerState) -> str:
    return "spread" if isinstance(state.light, DirectionalLight) else "radius"


def _resize_light(state: ViewerState, step: int) -> None:
    if (light := state.light) is not None:
        unit = 1 if isinstance(light, DirectionalLight) else length(light.position - state.view().target) / 57.3
        ladder = [float(f"{degrees * unit:.2g}") for degrees in (0, 1, 2, 4, 8)]
        state.set(f"lights.{state.selected}.{_size_key(state)}", _rung(ladder, getattr(light, _size_key(state)), step))


def _subdivisions(state: ViewerState) -> int:
    """Adaptive comes before 0."""
    given = [node.subdivide for node in state.scene.objects]
    return -1 if "adaptive" in given else max(map(int, given), default=0)


def _subdivide(state: ViewerState, step: int) -> None:
    triangles = sum(len(geometry.vertices.indices) for geometry in world_of(state.scene).columns.geometries)
    if step > 0 and triangles > 1_000_000:
        state.message = f"{triangles:,} triangles are enough"
    elif state.scene.objects:
        times = min(_subdivisions(state) + step, 12)
        state.set("objects.*.subdivide", "adaptive" if times < 0 else times)


ATTENUATION = Control(_switch_attenuation, lambda state: _spelled(_is_attenuated(state)))
SELECT_LIGHT = Control(_select_light, light_shown)
SWITCH_LIGHT = Control(_switch_light, lambda state: _spelled(bool(state.light and state.light.intensity)))
LIGHT_SIZE = Control(_resize_light, lambda state: _spelled(getattr(state.light, _size_key(state), "")), True)
SUBDIVIDE = Control(_subdivide, lambda state: str(times) if (times := _subdivisions(state)) >= 0 else "adaptive")
