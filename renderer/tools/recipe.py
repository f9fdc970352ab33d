"""How an input is opened: the options that every command which reads a scene has in common."""

import pickle
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, PathLike, short
from renderer.formats.scene_file import FILES, open_scene
from renderer.scene import Scene
from renderer.scene.objects import Object, with_descendants
from renderer.scene.settings import Setting, apply_settings
from renderer.scene.values import working_folder


@dataclass(frozen=True)
class Recipe:
    settings: tuple[Setting, ...] = ()
    up: str | None = None  # for every object that names a model
    root: Path | None = None
    folder: Path = field(default_factory=Path.cwd)  # paths in settings start here

    def open(self, source: PathLike | Scene, files: Files | None = None) -> Scene:
        """A scene that is given is copied before it is changed."""
        scene = self._copied(source) if isinstance(source, Scene) else open_scene(source, files or Files(self.root))
        place = "" if isinstance(source, Scene) else f"{short(Path(source))}: "
        if self.up is not None:
            self._turn_models(scene, place)
        token = working_folder.set(self.folder)
        try:
            apply_settings(scene, self.settings)
        except SceneError as error:
            raise SceneError(*(f"{place}{problem}" for problem in error.args)) from None
        finally:
            working_folder.reset(token)
        for key, _ in self.settings:
            if key in ("camera.azimuth", "camera.elevation") and scene.camera.position is not None:
                warn(f"{place}--set {key} has no effect on a camera with a position; add --set camera.position=null")
        return scene

    def _copied(self, scene: Scene) -> Scene:
        if self.root is None:
            return deepcopy(scene) if self.settings or self.up else scene
        confined: Scene = pickle.loads(pickle.dumps(scene))  # without what it has read already
        FILES.set(confined, Files(self.root))
        return confined

    def _turn_models(self, scene: Scene, place: str) -> None:
        models: list[Object] = [node for node in with_descendants(scene.objects) if node.model is not None]
        if not models:
            warn(f'{place}--up turns models, and this scene names none; set "up" on its objects instead')
        for node in models:
            node.up = self.up  # type: ignore[assignment]
