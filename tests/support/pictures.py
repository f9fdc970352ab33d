"""Measures of pictures, and running the command line."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

PROJECT = Path(__file__).parents[2]


def share_within(first, second, levels):
    return (np.abs(np.asarray(first, float) - second).max(axis=-1) <= levels).mean()


def same(first, second, share=0.995):
    """Within a level, but for a few pixels that an edge runs through; and not because both are blank."""
    return share_within(first, second, 1) >= share and not is_blank(first)


def is_blank(picture):
    """Each channel by itself, as an opaque alpha differs from any dark colour."""
    return np.ptp(picture, axis=(0, 1)).max() <= 20


def calm(values):
    """Pixels whose eight neighbours have the same value."""
    padded, (height, width) = np.pad(values, 1, "edge"), values.shape
    return np.all([padded[y : y + height, x : x + width] == values for y in range(3) for x in range(3)], axis=0)


def read(path):
    with Image.open(path) as image:
        return np.array(image.convert("RGBA"))


def command(*arguments):
    return [sys.executable, "-m", "renderer", *map(str, arguments)]


def cli(*arguments, status=0, env=None, **options):
    run = subprocess.run(
        command(*arguments), capture_output=True, text=True, env=os.environ | (env or {}), timeout=200, **options
    )
    assert run.returncode == status, run.stderr
    assert "--debug" in arguments or ("Traceback" not in run.stderr and "a fault in renderer" not in run.stderr), (
        run.stderr
    )
    return run


def python(program, timeout=200):
    """Runs a program in a fresh process, which must end well and in silence on stderr."""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=timeout)
    assert (run.returncode, run.stderr) == (0, ""), run.stderr
    return run.stdout


def cap_memory():
    import resource  # which Windows lacks

    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
