"""How an input is opened: the options that every command which reads a scene has in common."""

from dataclasses import dataclass
from pathlib import Path

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, PathLike
from renderer.formats.scene_file import open_scene
from renderer.scene import Scene
from renderer.scene.settings import Setting, apply_settings


@dataclass(frozen=True)
class Recipe:
    settings: tuple[Setting, ...] = ()
    up: str | None = None  # for every object that names a model
    root: Path | None = None

    def open(self, source: PathLike | Scene, files: Files | None = None) -> Scene:
        """A scene that is given is copied before it is changed."""
        if isinstance(source, Scene):
            scene = source.model_copy(deep=True) if self.settings or self.up else source
        else:
            scene = open_scene(source, files or Files(self.root))
        if self.up is not None:
            objects = list(scene.objects)
            for node in objects:
                objects += node.children
            models = [node for node in objects if node.model is not None]
            if not models:
                warn('--up turns models, and this scene names none; set "up" on its objects instead')
            for node in models:
                node.up = self.up  # type: ignore[assignment]
        try:
            apply_settings(scene, self.settings)
        except SceneError as error:
            raise SceneError(
                *(problem if isinstance(source, Scene) else f"{source}: {problem}" for problem in error.args)
            ) from None
        return scene
