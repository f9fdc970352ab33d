"""What the keys do. Each control has a way to change it, and a way to say its present value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from renderer.drawlist.world import world_of
from renderer.geometry.arrays import length
from renderer.scene import DirectionalLight, Scene, SpotLight
from renderer.scene.node import given_keys
from renderer.viewer.session import Session

AS_AUTHORED = "as authored"


@dataclass(frozen=True)
class Control:
    change: Callable[[Session, int], None]  # by a step of 1, or of -1 with Shift
    value: Callable[[Session], str] = lambda _session: ""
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


def shading(mode: str) -> Control:
    return Control(
        lambda session, _: session.set("shading", mode), lambda session: "on" if session.scene.shading == mode else ""
    )


def reflectance_of(scene: Scene) -> str:
    """That of the materials where they agree, as those of glTF models have their own."""
    used = {look.style.reflectance for look in world_of(scene).columns.looks}
    return used.pop() if len(used) == 1 else scene.reflectance


def reflectance(models: Sequence[str]) -> Control:
    def change(session: Session, step: int) -> None:
        given = "reflectance" in given_keys(session.scene)
        session.set(
            "reflectance", _next(models, session.scene.reflectance if given else reflectance_of(session.scene), step)
        )

    return Control(change, lambda session: reflectance_of(session.scene))


def cycle(key: str, choices: Sequence[Any]) -> Control:
    return Control(
        lambda session, step: session.set(key, _next(choices, getattr(session.scene, key), step)),
        lambda session: _spelled(getattr(session.scene, key)),
    )


def term(name: str) -> Control:
    def change(session: Session, _step: int) -> None:
        terms = session.scene.terms
        session.set("terms", [each for each in terms if each != name] if name in terms else [*terms, name])

    return Control(change, lambda session: _spelled(name in session.scene.terms))


def forced(states: dict[str, dict[str, Any]]) -> Control:
    """Cycles from the materials as authored through states, each some keys that are forced on them all."""
    keys = {key for state in states.values() for key in state}

    def value(session: Session) -> str:
        now = {key: session.changes[f"override.{key}"] for key in keys if f"override.{key}" in session.changes}
        return next((name for name, state in states.items() if state == now), AS_AUTHORED)

    def change(session: Session, step: int) -> None:
        state = states.get(_next([AS_AUTHORED, *states], value(session), step), {})
        session.unforce(*keys)
        for key, setting in state.items():
            session.set(f"override.{key}", setting)

    return Control(change, value)


def material_number(key: str, ladder: Sequence[float]) -> Control:
    def values(session: Session) -> list[float]:
        override = session.scene.override
        materials = [override] if override and key in given_keys(override) else world_of(session.scene).tree.materials
        return sorted(getattr(material, key) for material in materials) or [ladder[0]]

    def change(session: Session, step: int) -> None:
        now = values(session)
        session.set(f"override.{key}", _rung(ladder, now[len(now) // 2], step))

    return Control(
        change, lambda session: f"{now[0]:.3g}" if len(set(now := values(session))) == 1 else AS_AUTHORED, True
    )


def exposure(ladder: Sequence[float]) -> Control:
    return Control(
        lambda session, step: session.set("exposure", _rung(ladder, session.scene.exposure, step)),
        lambda session: _spelled(session.scene.exposure),
        True,
    )


def switch(name: str) -> Control:
    return Control(
        lambda session, _: session.switches.symmetric_difference_update({name}),
        lambda session: _spelled(name in session.switches),
    )


def _casting(session: Session) -> list[int]:
    """The lights whose shadows the key changes: those that cast as authored, or else the selected one."""
    lights = session.authored.lights[: len(session.scene.lights)]
    return [index for index, light in enumerate(lights) if light.shadow != "none"] or [session.selected][: len(lights)]


def shadows_of(scene: Scene) -> str:
    return "+".join(dict.fromkeys(light.shadow for light in scene.lights if light.shadow != "none")) or "none"


def shadow_method(methods: Sequence[str]) -> Control:
    def change(session: Session, step: int) -> None:
        method = _next(methods, shadows_of(session.scene).split("+")[0], step)
        for index in _casting(session):
            session.set(f"lights.{index}.shadow", method)

    return Control(change, lambda session: shadows_of(session.scene))


def _is_attenuated(session: Session) -> bool:
    return any(getattr(light, "attenuation", (1, 0, 0)) != (1, 0, 0) for light in session.scene.lights)


def _switch_attenuation(session: Session, _step: int) -> None:
    was_on, target = _is_attenuated(session), session.view().target
    lamps = {
        index: light for index, light in enumerate(session.authored.lights) if not isinstance(light, DirectionalLight)
    }
    has_own = any(light.attenuation != (1, 0, 0) for light in lamps.values())
    if not lamps:
        session.message = "only point and spot lights are attenuated, and this scene has none"
    for index, light in lamps.items():
        # A scene with no attenuation of its own gets one that leaves the light at the target as it is.
        made_up = [0.25, 0, float(f"{0.75 / (length(light.position - target) ** 2 or 1):.3g}")]
        session.set(
            f"lights.{index}.attenuation", [1, 0, 0] if was_on else list(light.attenuation) if has_own else made_up
        )


def _select_light(session: Session, step: int) -> None:
    session.selected = (session.selected + step) % max(len(session.scene.lights), 1)
    session.message = f"selected: {light_shown(session)}"


def light_shown(session: Session) -> str:
    return "no lights" if session.light is None else f"{session.selected}: {session.light.name or session.light.type}"


def _switch_light(session: Session, _step: int) -> None:
    if session.light is not None:
        authored = [light.intensity for light in session.authored.lights[session.selected :]]
        session.set(f"lights.{session.selected}.intensity", 0 if session.light.intensity else (authored or [0])[0] or 1)


def spot_number(key: str, ladder: Sequence[float]) -> Control:
    """Acts on the selected light if it is a spot, or else on the first spot."""

    def spot(session: Session) -> tuple[int, SpotLight] | None:
        spots = {index: light for index, light in enumerate(session.scene.lights) if isinstance(light, SpotLight)}
        return (
            (session.selected, spots[session.selected])
            if session.selected in spots
            else next(iter(spots.items()), None)
        )

    def change(session: Session, step: int) -> None:
        if (found := spot(session)) is None:
            session.message = "this scene has no spotlight"
            return
        index, light = found
        value = _rung(ladder, getattr(light, key), step)
        if key == "cutoff" and light.inner_cutoff is not None:  # the soft edge keeps its share of the cone
            inner = min(round(light.inner_cutoff * value / (light.cutoff or value), 3), value)
            session.set(f"lights.{index}.inner_cutoff", None)
            session.set(f"lights.{index}.cutoff", value)
            session.set(f"lights.{index}.inner_cutoff", inner)
        else:
            session.set(f"lights.{index}.{key}", value)

    return Control(
        change, lambda session: _spelled(getattr(found[1], key)) if (found := spot(session)) else "no spot", True
    )


def _size_key(session: Session) -> str:
    return "spread" if isinstance(session.light, DirectionalLight) else "radius"


def _resize_light(session: Session, step: int) -> None:
    if (light := session.light) is not None:
        unit = 1 if isinstance(light, DirectionalLight) else length(light.position - session.view().target) / 57.3
        ladder = [float(f"{degrees * unit:.2g}") for degrees in (0, 1, 2, 4, 8)]
        session.set(
            f"lights.{session.selected}.{_size_key(session)}", _rung(ladder, getattr(light, _size_key(session)), step)
        )


def _subdivisions(session: Session) -> int:
    return max((node.subdivide for node in session.scene.objects), default=0)


def _subdivide(session: Session, step: int) -> None:
    triangles = sum(len(geometry.vertices.indices) for geometry in world_of(session.scene).columns.geometries)
    if step > 0 and triangles > 1_000_000:
        session.message = f"{triangles:,} triangles are enough"
    elif session.scene.objects:
        session.set("objects.*.subdivide", min(max(_subdivisions(session) + step, 0), 12))


ATTENUATION = Control(_switch_attenuation, lambda session: _spelled(_is_attenuated(session)))
SELECT_LIGHT = Control(_select_light, light_shown)
SWITCH_LIGHT = Control(_switch_light, lambda session: _spelled(bool(session.light and session.light.intensity)))
LIGHT_SIZE = Control(_resize_light, lambda session: _spelled(getattr(session.light, _size_key(session), "")), True)
SUBDIVIDE = Control(_subdivide, lambda session: str(_subdivisions(session)))
