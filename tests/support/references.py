"""What the tests against Mitsuba share."""

import numpy as np

LAMP = {"type": "point", "position": (0.2, 1.6, 0.5), "attenuation": (0, 0, 1), "intensity": 0.2}
_BLOCK = 6


def sunny_sky():
    sky = np.linspace([0.2, 0.3, 0.6], [0.3, 0.25, 0.2], 128)[:, None].repeat(256, axis=1)
    sky[36:40, 20:24] = 900, 800, 600
    return sky.astype(np.float32)


def in_blocks(picture):
    return picture.reshape(len(picture) // _BLOCK, _BLOCK, -1, _BLOCK, 3).mean(axis=(1, 3))


def unclipped_blocks(ours, theirs):
    is_unclipped = in_blocks(np.maximum(ours, theirs) > 0.95).max(axis=2) == 0
    return in_blocks(ours)[is_unclipped], in_blocks(theirs)[is_unclipped]
