"""How far a scene or an object reaches."""

from renderer.drawlist.animation.timeline import posed
from renderer.drawlist.cache import world_of
from renderer.errors import SceneError
from renderer.geometry.arrays import Array
from renderer.scene import Material, Object, Scene
from renderer.scene.copying import distinct_objects
from renderer.scene.problems import shown


def bounds(scene_or_object: Scene | Object) -> Array:
    """The lowest and the highest corner of all that is visible, in the world and at the scene's time: (2, 3)."""
    if isinstance(scene := scene_or_object, Object):
        names = (node.material for node in distinct_objects([scene]) if isinstance(node.material, str))
        scene = Scene(objects=[scene], materials=dict.fromkeys(names, Material()))
    if not isinstance(scene, Scene):
        raise SceneError(f"bounds: expected a Scene or an Object, not {shown(scene)}; use load(...) or Object(...)")
    if not len((world := world_of(posed(scene))).shown):
        raise SceneError("bounds: there is nothing visible to measure; add an object with a mesh or a model")
    return world.bounds + 0.0
