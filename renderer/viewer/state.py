"""What the window shows: a scene, the changes made to it by keys and mouse, and the switches of the window itself."""

import itertools
import os
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from renderer.drawlist import DrawList, build_drawlist
from renderer.drawlist.animation.timeline import at_its_time, posed, rigged_objects
from renderer.drawlist.cache import world_of
from renderer.drawlist.view import View, view_of
from renderer.errors import SceneError, collect_warnings
from renderer.formats.files import Files, short
from renderer.formats.scene_file import SCENE_SUFFIXES, files_of
from renderer.scene import Light, Scene
from renderer.scene.node import Node, given_keys, keys_of
from renderer.scene.settings import apply_settings, spell_setting
from renderer.tools.recipe import Recipe
from renderer.tools.saving import save_scene
from renderer.tools.shell import command_line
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


def _is_animated(scene: Scene) -> bool:
    with suppress(SceneError):  # a model that cannot be read is reported when it is drawn
        return bool(scene.keyframes) or any(rig.clips for _, rig in rigged_objects(scene))
    return False


def _is_model(scene: Scene, path: Path) -> bool:
    return any(node.model == path for node in scene.objects)


def _restore(node: Node, original: Node, keys: set[str]) -> None:
    """In place, as the user's `on_frame` may hold the node. Keys are dropped first so that none conflict."""
    for key in keys:
        if not keys_of(node)[key].is_required:
            delattr(node, key)
    for key in [key for key in keys_of(node) if key in keys & given_keys(original)]:
        setattr(node, key, getattr(original, key))


class ViewerState:
    def __init__(self, source: Scene | Path, recipe: Recipe) -> None:
        self.recipe = recipe
        self.switches: set[str] = set()  # help, wireframe and so on: these leave the scene alone
        self.divider = 0.5
        self.message: str | None = None
        self.error: str | None = None
        self.open(source)

    def open(self, source: Scene | Path) -> None:
        """If it fails, the state stays as it was."""
        self.scene = self.recipe.open(source)
        self.path = source.absolute() if isinstance(source, Path) else None
        self.size, self.is_animated = self.scene.size, _is_animated(self.scene)
        self.authored = _settings_copy(self.scene)
        self.changes: dict[str, Any] = {}  # as `--set` keys and values, oldest first
        self.frozen: Scene | None = None
        self._frozen_changes: dict[str, Any] = {}
        self._authored_objects = [copy(node) for node in self.scene.objects]
        self._steered = False
        self._saved_as: Path | None = None
        self.selected = 0
        self.probed: tuple[int, int] | None = None
        self.watch = Watch(files_of(self.scene).wanted if self.path else ())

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
        return build_drawlist(side, posed(self.scene).camera, self.size)

    def set(self, key: str, value: Any) -> None:
        apply_settings(self.scene, [(key, value)])
        self.changes.pop(key, None)
        self.changes[key] = value
        self._steered |= key in ("camera.position", "camera.height")

    def unforce(self, *keys: str) -> None:
        """Give these material keys back to the materials, or to the scene's own override."""
        for key in keys:
            self.changes.pop(f"override.{key}", None)
        if self.scene.override is not None:
            _restore(self.scene.override, self.authored.override or type(self.scene.override)(), set(keys))

    def reset(self) -> None:
        paths = [key.split(".") for key in self.changes]
        self.unforce(*(path[1] for path in paths if path[0] == "override"))
        _restore(self.scene.camera, self.authored.camera, set(keys_of(self.scene.camera)))
        for index, (light, original) in enumerate(zip(self.scene.lights, self.authored.lights, strict=False)):
            if any(path[:2] == ["lights", str(index)] for path in paths):
                _restore(light, original, set(keys_of(light)))
        for node, original_node in zip(self.scene.objects, self._authored_objects, strict=False):
            _restore(node, original_node, {path[2] for path in paths if path[0] == "objects"})
        _restore(self.scene, self.authored, {path[0] for path in paths if len(path) == 1})
        self.changes, self.frozen, self.probed, self._steered = {}, None, None, False
        self.switches &= {"help"}

    def toggle_split(self) -> None:
        self.frozen, self._frozen_changes = None if self.frozen else _settings_copy(self.scene), dict(self.changes)
        if self.frozen is not None and self.path is not None:  # a file's objects are not moved from outside
            self.frozen.__dict__["objects"] = [copy(node) for node in self.scene.objects]

    def reload(self) -> None:
        """Read the file again, and keep the camera and the keys' changes. A broken file leaves the last good scene."""
        assert self.path is not None
        files, view = Files(self.recipe.root), self.view()
        self.watch = Watch(files_of(self.scene).wanted)  # before reading, so that a save during it is noticed
        try:
            with collect_warnings() as warnings:
                scene = self.recipe.open(self.path, files)
                build_drawlist(scene)
        finally:
            self.watch.add(files.wanted)
        changes, is_framed = dict(self.changes), scene.camera.position is None and scene.camera.extrinsics is None
        if not self._steered and scene.camera != self.authored.camera:  # the camera was edited, and only in the file
            changes = {key: value for key, value in changes.items() if key not in ("camera.position", "camera.target")}
        elif (
            is_framed and not self._steered and (world_of(scene).bounds != world_of(self.scene).bounds).any()
        ):  # framing afresh would move the camera
            changes |= {"camera.target": view.target.tolist(), "camera.position": view.frustum.eye.tolist()}
        self.authored, self._authored_objects = _settings_copy(scene), [copy(node) for node in scene.objects]
        if self.frozen is not None:
            self.frozen = deepcopy(scene)
            _replay(self.frozen, self._frozen_changes)
        self.scene, self.changes = scene, _replay(scene, changes)
        self.is_animated = _is_animated(scene)
        self.selected = min(self.selected, max(len(scene.lights) - 1, 0))
        self.message = "\n".join(warnings) or None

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
            self.authored, self._authored_objects = _settings_copy(scene), [copy(node) for node in scene.objects]
            self.changes, self._steered = {}, False

    def command(self, output: str) -> str:
        """The command line that draws what is shown. A scene made in Python has no file to name."""
        flags = ["--size", "{}x{}".format(*self.size)]
        flags += ["--up", self.recipe.up] if self.recipe.up else []
        flags += ["--root", str(self.recipe.root)] if self.recipe.root else []
        for key, value in [*self.recipe.settings, *self.changes.items()]:
            flags += [] if key == "size" else ["--set", spell_setting(key, value)]
        return command_line(["renderer", "render", short(self.path) if self.path else "SCENE", *flags, "-o", output])


def _replay(scene: Scene, changes: dict[str, Any]) -> dict[str, Any]:
    """Apply the changes that still have something to change, and return those."""
    applied = {}
    for key, value in changes.items():
        with suppress(SceneError):
            apply_settings(scene, [(key, value)])
            applied[key] = value
    return applied
