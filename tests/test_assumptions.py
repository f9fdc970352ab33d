"""No shortcut changes a picture, in scenes that are made to break them. SCENES=3000 runs more."""

import os

import numpy as np
import pytest
from support.awkward import allowed_range, awkward_scene

import renderer as r
from renderer.gpu.software import facing, pipeline, rasterizer

SCENES, AT_A_TIME = int(os.environ.get("SCENES", 100)), 25


@pytest.fixture(autouse=True)
def shortcuts_at_any_size(monkeypatch):
    monkeypatch.setattr(pipeline, "_FEWEST_PIXELS_TILED", 0)
    monkeypatch.setattr(rasterizer, "_FEWEST_TRIANGLES_QUERIED", 0)
    monkeypatch.setattr(facing, "_TRIANGLES", range(10**9))


@pytest.mark.parametrize("first", range(0, SCENES, AT_A_TIME))
@pytest.mark.filterwarnings("ignore:.*nothing is in view")
def test_awkward_scenes_are_as_rays_find_them(like_a_gpu, like_software, measured, first):
    wrong, shown = {}, 0
    for seed in range(first, first + AT_A_TIME):
        scene = awkward_scene(seed)
        low, high = allowed_range(scene)
        shown += np.mean(low.max(axis=2) > 40) > 0.02
        for path, gpu in [("gpu", like_a_gpu), ("software", like_software)]:
            picture = gpu.render(r.Scene(**scene)).color[..., :3]
            wrong[seed, path] = int((np.maximum(low - picture, picture - high).max(axis=2) > 8).sum())
    measured(max(wrong.values()))
    # A few lines of pixels remain, under 0.5% of a picture: see the limits of maps in the manual.
    assert shown > AT_A_TIME / 4 and {case: count for case, count in wrong.items() if count > 60} == {}
    assert np.mean(list(wrong.values())) < 5
