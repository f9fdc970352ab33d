"""What the window shows: a scene, the changes made to it by keys and mouse, and the switches of the window itself."""

import itertools
import os
import re
from collections.abc import Callable
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from renderer.drawlist import DrawList, build_drawlist
from renderer.drawlist.animation.timeline import at_its_time, posed, rigged_objects
from renderer.drawlist.cache import world_of
from renderer.drawlist.view import View, view_of
from renderer.errors import SceneError, collect_warnings
from renderer.formats.files import Files, short
from renderer.formats.scene_file import SCENE_SUFFIXES, files_of
from renderer.scene import Light, Material, Object, Scene
from renderer.scene.copying import copied_objects, distinct_objects
from renderer.scene.node import given_keys, put_back
from renderer.scene.settings import along, apply_setting, apply_settings, first_key, spell_setting
from renderer.tools.recipe import Recipe
from renderer.tools.saving import save_scene
from renderer.tools.shell import command_line
from renderer.viewer.history import Changes, History
from renderer.viewer.watch import Watch


def _settings_copy(scene: Scene) -> Scene:
    """A copy that shares the objects, and nothing that a key changes."""
    settings = copy(scene)
    settings.__dict__.update(
        camera=copy(scene.camera),
        lights=[copy(light) for light in scene.lights],
        override=scene.override and deepcopy(scene.override),
    )
    return settings


def is_animated(scene: Scene) -> bool:
    with suppress(SceneError):  # a model that cannot be read is reported when it is drawn
        return bool(scene.keyframes) or any(rig.clips for _, rig in rigged_objects(scene))
    return False


def _is_model(scene: Scene, path: Path) -> bool:
    return any(node.model == path for node in scene.objects)


_PLACING = "position", "target", "azimuth", "elevation", "extrinsics", "framing", "margin"


def _followed(key: str, old: Scene, new: Scene) -> str | None:
    """The key for the same light or object, wherever in its list it is now. None if it is gone."""
    if not (found := re.fullmatch(r"(lights|objects)\.(\d+)(\..*)", key)):
        return key
    before, after, number = getattr(old, found[1]), getattr(new, found[1]), int(found[2])
    node, places = before[number], sorted(range(len(after)), key=lambda place: abs(place - number))
    same = [at for at in places if after[at] == node] or [
        at for at in places if node.name and after[at].name == node.name
    ]
    same += [number] * (len(before) == len(after))
    return f"{found[1]}.{same[0]}{found[3]}" if same else None


def _said_of(scene: Scene, key: str) -> list[Any]:
    """What a file says about the thing that a change of this key alters."""
    if key in ("camera.position", "camera.target"):
        return [getattr(scene.camera, each) for each in _PLACING]
    if key.startswith("override."):
        name, own = key.removeprefix("override."), (node.material for node in distinct_objects(scene.objects))
        materials = scene.override, *scene.materials.values(), *own
        return [getattr(each, name) for each in materials if isinstance(each, Material) and name in given_keys(each)]
    return along(scene, key)[1]


class ViewerState:
    def __init__(self, source: Scene | Path, recipe: Recipe) -> None:
        self.recipe = recipe
        self.switches: set[str] = set()  # help, wireframe and so on: these leave the scene alone
        self.divider, self.help_page = 0.5, 0
        self.message: str | None = None
        self.error: str | None = None
        self.open(source)

    def open(self, source: Scene | Path) -> None:
        """If it fails, the state stays as it was."""
        self.scene = self.recipe.open(source)
        self.path = source.absolute() if isinstance(source, Path) else None
        self.size, self.is_animated = self.scene.size, is_animated(self.scene)
        self.authored, self.history = _settings_copy(self.scene), History()
        self.frozen: Scene | None = None
        self._frozen_changes: Changes | None = None  # from the file; None once a save has changed that
        self._frozen_twins: list[tuple[Object, Object]] | None = None  # None while it shares the scene's objects
        self._saved_as: Path | None = None
        self.selected = 0
        self.probed: tuple[int, int] | None = None
        self.watch = Watch(files_of(self.scene).wanted if self.path else ())

    @property
    def changes(self) -> Changes:
        return self.history.changes

    @property
    def light(self) -> Light | None:
        return self.scene.lights[self.selected] if self.selected < len(self.scene.lights) else None

    def view(self) -> View:
        scene, motion = at_its_time(self.scene)
        return view_of(scene.camera, world_of(scene), self.size, motion)[0]

    def drawlist(self, side: Scene) -> DrawList:
        """The frozen side shares the camera and the time."""
        if side is self.scene:
            return build_drawlist(side, size=self.size)
        side.time = self.scene.time
        for twin, original in self._frozen_twins or () if self.path is None else ():  # which its program may move
            for key in (key for key in twin._MOVING_KEYS if getattr(twin, key) != getattr(original, key)):
                setattr(twin, key, getattr(original, key))
        return build_drawlist(side, posed(self.scene).camera, self.size)

    def set(self, key: str, value: Any) -> None:
        if first_key(key) in ("objects", "materials"):
            self._part_from_frozen()
        with self.history.recording(along(self.scene, key)[0]):
            apply_settings(self.scene, [(key, value)])
            self.changes.pop(key, None)
            self.changes[key] = value

    def unforce(self, *keys: str) -> None:
        """Give these material keys back to the materials, or to the scene's own override."""
        if (override := self.scene.override) is None:
            return
        authored = self.authored.override or Material()
        with self.history.recording([override]):
            for key in keys:
                self.changes.pop(f"override.{key}", None)
                put_back(override, key, getattr(authored, key), is_given=key in given_keys(authored))

    def undo(self, *, back: bool) -> None:
        self._part_from_frozen()
        self.switches -= {"orbit", "play"}
        if not self.history.step(back=back):
            self.message = f"there is nothing to {'undo' if back else 'redo'}"

    def reset(self) -> None:
        self.history.revert()
        self.frozen = self.probed = None
        self.switches &= {"help", "panel"}

    def toggle_split(self) -> None:
        self.frozen = None if self.frozen else _settings_copy(self.scene)
        self._frozen_changes, self._frozen_twins = dict(self.changes), None

    def _part_from_frozen(self) -> None:
        """Before objects or materials change, the frozen side gets its own."""
        if self.frozen is not None and self._frozen_twins is None:
            memo: dict[int, Any] = {}
            objects = copied_objects(self.scene.objects, memo, ("material", "overrides"))
            vars(self.frozen).update(objects=objects, materials=deepcopy(self.scene.materials, memo))
            self._frozen_twins = [(memo[id(node)], node) for node in distinct_objects(self.scene.objects)]

    def reload(self) -> None:
        """Keep the changes to whatever the file's edit left alone. A broken file leaves the last good scene."""
        assert self.path is not None
        files, view, old = Files(self.recipe.root), self.view(), self.scene
        self.watch = Watch(files_of(old).wanted)  # before reading, so that a save during it is noticed
        try:
            with collect_warnings() as warnings:
                scene = self.recipe.open(self.path, files)
                build_drawlist(scene)
        finally:
            self.watch.add(files.wanted)
        changes, is_framed = self.changes, scene.camera.position is None and scene.camera.extrinsics is None
        if is_framed and "camera.position" not in changes and (world_of(scene).bounds != world_of(old).bounds).any():
            # Framing afresh would move the camera.
            changes = changes | {"camera.target": view.target.tolist(), "camera.position": view.frustum.eye.tolist()}
        self.history.revert()
        moved = {key: _followed(key, old, scene) for key in changes}
        changes = {
            new: changes[key] for key, new in moved.items() if new and _said_of(old, key) == _said_of(scene, new)
        }
        if self.frozen is not None and self._frozen_changes is not None:
            self.frozen, self._frozen_twins = deepcopy(scene), []
            _replay(partial(apply_setting, self.frozen), self._frozen_changes)
        self.scene, self.authored, self.history = scene, _settings_copy(scene), History()
        _replay(self._set_again, changes)
        self.history.end_step()
        self.is_animated = is_animated(scene)
        self.selected = min(self.selected, max(len(scene.lights) - 1, 0))
        self.message = "\n".join(warnings) or None

    def _set_again(self, key: str, value: Any) -> None:
        if not key.startswith("camera."):  # its keys go together
            self.history.end_step()
        self.set(key, value)

    def save(self) -> None:
        """To its own file, of which a copy is kept. A model, or a scene made in Python, gets a new one here."""
        if (
            self.path is not None
            and self.path.suffix.lower() in SCENE_SUFFIXES
            and not _is_model(self.scene, self.path)
        ):
            path = self.path
        else:
            stem = self.path.stem if self.path else "scene"
            names = (Path(f"{stem}{f'-{number}' * (number > 1)}.json") for number in itertools.count(1))
            path = self._saved_as = self._saved_as or next(name for name in names if not os.path.lexists(name))
        scene = copy(self.scene)
        if scene.size != self.size:
            scene.size = self.size
        backup = save_scene(scene, path)
        self.message = f"saved {short(path)}" + (f"; the earlier one is {short(backup)}" if backup else "")
        if path == self.path:  # the changes are now the file's own, and need no reload
            self.recipe, self.watch = replace(self.recipe, settings=(), up=None), Watch(files_of(scene).wanted)
            self.authored, self.history, self._frozen_changes = _settings_copy(scene), History(), None

    def command(self, output: str) -> str:
        """The command line that draws what is shown. A scene made in Python has no file to name."""
        flags = ["--size", "{}x{}".format(*self.size)]
        flags += ["--up", self.recipe.up] if self.recipe.up else []
        flags += ["--root", str(self.recipe.root)] if self.recipe.root else []
        for key, value in [*self.recipe.settings, *self.changes.items()]:
            flags += [] if key == "size" else ["--set", spell_setting(key, value)]
        return command_line(["renderer", "render", short(self.path) if self.path else "SCENE", *flags, "-o", output])


def _replay(apply: Callable[[str, Any], None], changes: Changes) -> None:
    """Those that still have something to change. One may conflict only until a later one is applied."""
    waiting = dict(changes)
    for key in [*changes] * 2:
        with suppress(SceneError):
            if key in waiting:
                apply(key, waiting[key])
                del waiting[key]
