"""Whether a run takes longer to compile its shaders than to draw with them."""

from renderer.errors import SceneError
from renderer.scene import Scene
from renderer.scene.root import read_size
from renderer.tools.batch.jobs import is_model_file
from renderer.tools.batch.sources import Sources
from renderer.tools.recipe import Recipe

_MOST_PIXELS = 4_000_000  # of all its pictures
_CHEAP_KEYS = {"camera", "background", "shading", "reflectance", "time"}


def is_brief(sources: Sources, recipe: Recipe) -> bool:
    """Only of models in their default look is that known before they are read."""
    if not all(map(is_model_file, sources.inputs)):
        return False
    if any(key != "size" and key.partition(".")[0] not in _CHEAP_KEYS for key, _ in recipe.settings):
        return False
    try:
        width, height = read_size(dict(recipe.settings).get("size", Scene().size))
    except SceneError:  # each job reports it
        return False
    return width * height * len(sources.inputs) <= _MOST_PIXELS
