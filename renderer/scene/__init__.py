"""What to draw, as checked data. No OpenGL and no file reading."""

from renderer.scene.camera import Camera
from renderer.scene.lights import DirectionalLight, Light, PointLight, SpotLight
from renderer.scene.material import Material
from renderer.scene.mesh import Mesh
from renderer.scene.objects import Object
from renderer.scene.root import Scene
from renderer.scene.texture import Texture

__all__ = [
    "Camera",
    "DirectionalLight",
    "Light",
    "Material",
    "Mesh",
    "Object",
    "PointLight",
    "Scene",
    "SpotLight",
    "Texture",
]
