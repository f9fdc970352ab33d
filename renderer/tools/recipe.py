"""How an input is opened: the options that every command which reads a scene has in common."""

import pickle
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from renderer.errors import SceneError, warn
from renderer.formats.files import Files, PathLike, short
from renderer.formats.models.loading import model_in
from renderer.formats.models.readers import MODEL_SUFFIXES
from renderer.formats.scene_file import FILES, files_of, open_scene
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
    spares_upright: bool = False  # `up` leaves glTF alone

    def for_batch(self, inputs: Iterable[Path | Scene]) -> Self:
        """Among other formats, glTF is taken at its word. By itself it is turned, as many are written Z-up."""
        readers = (MODEL_SUFFIXES.get(path.suffix.lower()) for path in inputs if isinstance(path, Path))
        kinds = {reader.name for reader in readers if reader}
        return replace(self, spares_upright=len(kinds) > 1)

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
            up = model_in(node, files_of(scene)).up
            if up == "stated" and not self.spares_upright:
                warn(
                    f"{place}--up is left out, as the model says which way is up; "
                    f"--set objects.*.up={self.up} turns it all the same"
                )
            if up is None or (up == "usual" and not self.spares_upright):
                node.up = self.up  # type: ignore[assignment]
