"""Draws 3D scenes with OpenGL shaders, in a window or headless.

    file --formats--> Scene --drawlist--> DrawList --gpu--> Frame --> PNG, array or window

Only the names below are public. Each is imported when it is first used, so that importing the package is quick,
opens no context and loads no window library.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from renderer.errors import ContextError, RendererError, RendererWarning, SceneError

if _TYPE_CHECKING:
    from renderer.formats.models.loading import load_model
    from renderer.formats.scene_file import load
    from renderer.formats.video import save_animation
    from renderer.gpu.frame import Frame
    from renderer.gpu.renderer import Renderer, render
    from renderer.scene import Camera, DirectionalLight, Material, Mesh, Object, PointLight, Scene, SpotLight, Texture
    from renderer.tools.batch.running import render_many
    from renderer.tools.bounds import bounds
    from renderer.tools.compare import compare
    from renderer.tools.probe.reading import probe
    from renderer.tools.sheet import sheet
    from renderer.viewer import view, widget

__all__ = [
    "Camera",
    "ContextError",
    "DirectionalLight",
    "Frame",
    "Material",
    "Mesh",
    "Object",
    "PointLight",
    "Renderer",
    "RendererError",
    "RendererWarning",
    "Scene",
    "SceneError",
    "SpotLight",
    "Texture",
    "bounds",
    "compare",
    "load",
    "load_model",
    "probe",
    "render",
    "render_many",
    "save_animation",
    "sheet",
    "view",
    "widget",
]

_HOMES = {
    "Frame": "gpu.frame",
    "Renderer": "gpu.renderer",
    "bounds": "tools.bounds",
    "compare": "tools.compare",
    "load": "formats.scene_file",
    "load_model": "formats.models.loading",
    "probe": "tools.probe.reading",
    "render": "gpu.renderer",
    "render_many": "tools.batch.running",
    "save_animation": "formats.video",
    "sheet": "tools.sheet",
    "view": "viewer",
    "widget": "viewer",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _import_module("importlib.metadata").version("shader-renderer")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"renderer.{_HOMES.get(name, 'scene')}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
