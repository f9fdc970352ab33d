"""`--set KEY=VALUE`: changing a scene by dotted path. The command line, sheets and the window's keys all use it."""

import contextlib
import json
import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any

from renderer.errors import SceneError, suggest, warn
from renderer.scene.lights import LIGHT_TYPES, DirectionalLight, Light
from renderer.scene.material import MAP_KEYS, Material
from renderer.scene.node import Node, given_keys, keys_of, proper_key, squash
from renderer.scene.objects import unknown_material, with_descendants
from renderer.scene.problems import Problem, shown
from renderer.scene.root import Scene
from renderer.scene.values import read_word

Setting = tuple[str, Any]


class NoSuchKeyError(SceneError):
    """The path leads nowhere. Under `*` that is an error only if it holds for every match."""


def parse_setting(text: str) -> Setting:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise SceneError(f"--set {text}: write KEY=VALUE, such as lights.0.intensity=2")
    return key.strip(), parse_value(value)


def parse_choices(text: str) -> tuple[str, list[Any]]:
    """KEY=A,B,C. A comma inside brackets or quotes belongs to its value."""
    key, _, rest = text.partition("=")
    values, depth = [""], 0
    for piece in re.findall(r'"[^"]*"|.', rest):
        depth += (piece in "[{(") - (piece in "]})")
        if piece == "," and depth == 0:
            values.append("")
        else:
            values[-1] += piece
    if not key.strip() or not all(map(str.strip, values)):
        raise SceneError(f"--vary {text}: write KEY=A,B,C, such as override.shininess=4,32,256")
    return key.strip(), list(map(parse_value, values))


def parse_value(text: str) -> Any:
    """JSON if it is JSON; otherwise a list if it is numbers with commas or words in brackets; otherwise text."""
    text = text.strip()
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(text)
    if re.fullmatch(r"\[[^][]*\]|\(?[-+.\deE ]+(,[-+.\deE ]+)+\)?", text):
        return [parse_value(part) for part in text.strip("[]()").split(",")]
    return text


def spell_setting(key: str, value: Any) -> str:
    """The text that `parse_setting` reads back as this setting."""
    is_plain = isinstance(value, str) and parse_value(value) == value
    return f"{key}={value if is_plain else json.dumps(value, separators=(',', ':'))}"


def apply_settings(scene: Scene, settings: Iterable[Setting]) -> None:
    """Apply them in order, and report all that fail."""
    # A setting may conflict with the scene only until a later one is applied. So after a failure they run again
    # from there, in their order.
    settings = list(settings)
    for _ in range(2):
        problems, failed = [], []
        for number, (key, value) in enumerate(settings):
            try:
                apply_setting(scene, key, value)
            except SceneError as error:
                failed.append(number)
                problems += [f"--set {key}: {problem}" for problem in error.args]
        if not problems:
            return
        settings = settings[failed[0] :]
    raise SceneError(*problems)


def apply_setting(scene: Scene, key: str, value: Any) -> None:
    """Its errors do not repeat the key."""
    try:
        _assign(scene, scene, _steps(key), value)
    except SceneError as error:
        raise (NoSuchKeyError if isinstance(error, NoSuchKeyError) else SceneError)(
            *(_without_class(each, key) for each in error.args)
        ) from None


def first_key(key: str) -> str:
    """The key of the scene that a path begins with."""
    return squash(_steps(key)[0])


def along(scene: Scene, key: str) -> tuple[list[Node], list[Any]]:
    """The nodes that a path leads through, and the values that are given at its end."""
    nodes, values, waiting = [], [], list[tuple[Any, list[str]]]([(scene, _steps(key))])
    for holder, steps in waiting:
        if not steps:
            values.append(holder)
        elif isinstance(holder, Node) and (name := proper_key(holder, steps[0])):
            nodes.append(holder)
            waiting += [(getattr(holder, name), steps[1:])] if steps[1:] or name in given_keys(holder) else []
        elif isinstance(holder, list | tuple | dict):
            first, *rest = _with_whole_name(holder, steps)
            waiting += [(holder[place], rest) for place in _places(holder, first)]
    return nodes, values


def _steps(key: str) -> list[str]:
    return re.sub(r"\[([^]]*)\]", r".\1", key).split(".")


def _without_class(problem: Problem | str, key: str) -> str:
    if isinstance(problem, str):
        return problem
    path = problem.path[1:]
    return str(Problem(path[1:] if path and squash(str(path[0])) == squash(_steps(key)[-1]) else path, problem.message))


def _assign(scene: Scene, holder: Any, steps: list[str], value: Any) -> Any:
    """Set the value below `holder`. Returns the holder, or what must take its place."""
    if not steps:
        return value
    if isinstance(holder, Node):
        return _assign_key(scene, holder, steps, value)
    if not isinstance(holder, list | tuple | dict):
        raise NoSuchKeyError(f'{shown(holder)} has no part "{steps[0]}"; set the whole value')
    steps = _with_whole_name(holder, steps)
    changed: Any = dict(holder) if isinstance(holder, dict) else list(holder)
    places, misses = list(_places(holder, steps[0])), []
    for place in places:
        try:
            changed[place] = _assign(scene, changed[place], steps[1:], value)
        except NoSuchKeyError as miss:
            misses.append(miss)
    if places and len(misses) == len(places):
        raise misses[0]
    if not places:
        changed = _assign_elsewhere(scene, holder, steps, value)
    if isinstance(holder, tuple) or len(changed) != len(holder):
        return changed
    return holder if all(changed[place] is holder[place] for place in places) else changed


def _names_in(holder: Any) -> list[str]:
    return (
        list(holder)
        if isinstance(holder, dict)
        else [name for item in with_descendants(holder) if (name := getattr(item, "name", None))]
    )


def _with_whole_name(holder: Any, steps: list[str]) -> list[str]:
    """Names may hold dots, as in "Cube.001". The longest that fits becomes one step."""
    names = _names_in(holder)
    count = next((count for count in range(len(steps), 1, -1) if ".".join(steps[:count]) in names), 1)
    return [".".join(steps[:count]), *steps[count:]]


def _places(holder: Any, step: str) -> Iterator[Any]:
    if isinstance(holder, dict):
        yield from (name for name in holder if step in ("*", name))
        return
    for index, item in enumerate(holder):
        if step in ("*", str(index), str(index - len(holder)), getattr(item, "name", None)):
            yield index


def _assign_elsewhere(scene: Scene, holder: Any, steps: list[str], value: Any) -> Any:
    """A step that matches nothing here: a new entry, or the name of an object deeper in the tree."""
    if len(steps) == 1 and isinstance(holder, dict) and steps[0] != "*":
        return {**holder, steps[0]: value}
    if len(steps) == 1 and isinstance(holder, list) and steps[0] == str(len(holder)):
        return [*holder, value]
    named = [item for item in with_descendants(holder) if getattr(item, "name", None) == steps[0]]
    if named and len(steps) > 1:
        for item in named:
            _assign(scene, item, steps[1:], value)
        return holder
    numbers = [] if isinstance(holder, dict) else [str(index) for index in range(len(holder))]
    raise NoSuchKeyError(f'nothing matches "{steps[0]}", {suggest(steps[0], [*_names_in(holder), *numbers])}')


def _assign_key(scene: Scene, node: Node, steps: list[str], value: Any) -> Node:
    key = proper_key(node, steps[0])
    if key is None:
        raise NoSuchKeyError(f'unknown key "{steps[0]}", {suggest(steps[0], keys_of(node))}')
    if key == "type" and isinstance(node, Light):
        return _retyped(node, read_word(value, LIGHT_TYPES))
    before = getattr(node, key)
    if len(steps) == 1:
        setattr(node, key, value)
    elif key == "overrides" and len(steps) > 2:
        count = next((count for count in range(2, len(steps)) if proper_key(Material(), steps[count])), len(steps) - 1)
        material = (before or {}).get(name := ".".join(steps[1:count])) or Material()
        setattr(node, key, (before or {}) | {name: _assign(scene, material, steps[count:], value)})
    elif before is None and key in (*MAP_KEYS, "environment", "backdrop", "mesh"):
        if len(steps) > 2 or squash(steps[1]) not in ("file", "pattern", "shape"):
            raise NoSuchKeyError(f'there is no "{key}" to change; set its file, pattern or shape first')
        setattr(node, key, {steps[1]: value})
    else:
        if key == "material" and before is None and getattr(node, "model", None):
            warn(f"--set ...material.{steps[1]}: this replaces the model's materials; override.{steps[1]} keeps them")
        start = _own_material(scene, before) if key in ("material", "override") else before
        if (after := _assign(scene, start, steps[1:], value)) is not before:
            setattr(node, key, after)
    return node


def _own_material(scene: Scene, material: Material | str | None) -> Material:
    """A material that can be changed without changing the other objects that name it."""
    if not isinstance(material, str):
        return material or Material()
    if material not in scene.materials:
        raise SceneError(unknown_material(material, scene.materials))
    return deepcopy(scene.materials[material])


def _retyped(light: Light, kind: str) -> Light:
    given: dict[str, Any] = {key: getattr(light, key) for key in given_keys(light) - {"type"}}
    if isinstance(light, DirectionalLight):  # a lamp needs a place: up its rays, until a later setting says where
        given["position"] = [-5 * part for part in light.direction]
    return LIGHT_TYPES[kind](**{key: value for key, value in given.items() if key in keys_of(LIGHT_TYPES[kind])})
