"""Numbers as other libraries hold them."""

from typing import Any

import numpy as np

from renderer.errors import SceneError


def as_array(value: Any, dimensions: int) -> Any:
    """A tensor or an `np.matrix` as a plain array, less the axes of length 1 that it has beyond `dimensions`.

    Those are leading ones, as of a batch, or for a vector also that of a column. Anything else stays as it is.
    """
    if not hasattr(value, "__array__"):
        return value
    for step in ("detach", "cpu"):  # PyTorch hands over neither gradients nor the GPU's memory by itself
        value = getattr(value, step)() if hasattr(value, step) else value
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise SceneError(f"this {type(value).__name__} gives no array ({error}); convert it to numpy") from None
    while array.ndim > dimensions and len(array) == 1:
        array = array[0, ...]
    return array[:, 0] if dimensions <= 1 and array.shape[1:] == (1,) else array
