"""No shortcut changes a picture, in scenes that are made to break them. SCENES=3000 runs more."""

import os

import numpy as np
import pytest
from support.awkward import allowed_range, awkward_scene, wrong_pixels
from support.layers import layered_scene, premultiplied_picture
from support.pictures import share_within

import renderer as r
from renderer.gpu.software import facing, pipeline, rasterizer

SCENES, AT_A_TIME = int(os.environ.get("SCENES", 100)), 25


@pytest.fixture(autouse=True)
def shortcuts_at_any_size(monkeypatch):
    monkeypatch.setattr(pipeline, "_FEWEST_PIXELS_TILED", 0)
    monkeypatch.setattr(rasterizer, "_FEWEST_TRIANGLES_QUERIED", 0)
    monkeypatch.setattr(rasterizer, "_TRIANGLES_SORTED", range(10**9))
    monkeypatch.setattr(facing, "_TRIANGLES", range(10**9))


@pytest.mark.parametrize("first", range(0, SCENES, AT_A_TIME))
@pytest.mark.filterwarnings("ignore:.*nothing is in view")
@pytest.mark.long("50", "75")
def test_awkward_scenes_are_as_rays_find_them(like_a_gpu, like_software, measured, first):
    wrong, shown = {}, 0
    for seed in range(first, first + AT_A_TIME):
        scene = awkward_scene(seed)
        allowed = allowed_range(scene)
        shown += np.mean(allowed[0].max(axis=2) > 40) > 0.02
        for path, gpu in [("gpu", like_a_gpu), ("software", like_software)]:
            wrong[seed, path] = wrong_pixels(gpu.render(r.Scene(**scene)).color, allowed)
    measured(max(wrong.values()))
    # A few lines of pixels remain, under 0.5% of a picture: see the limits of maps in the manual.
    assert shown > AT_A_TIME / 4 and {case: count for case, count in wrong.items() if count > 60} == {}
    assert np.mean(list(wrong.values())) < 5


@pytest.mark.parametrize("first", range(0, SCENES // 3, 20))
@pytest.mark.filterwarnings("ignore:.*(nothing is in view|told from the background)")
@pytest.mark.long("20")
def test_translucent_and_cut_out_cards_are_as_rays_find_them(like_a_gpu, like_software, measured, first):
    wrong = {}
    for seed in range(first, first + 20):
        expected = premultiplied_picture(scene := layered_scene(seed))
        for path, gpu in [("gpu", like_a_gpu), ("software", like_software)]:
            picture = gpu.render(r.Scene(**scene)).color.astype(float)
            picture[..., :3] *= picture[..., 3:] / 255
            wrong[seed, path] = 1 - share_within(picture, expected, 2)
    measured(max(wrong.values()))
    assert {case: share for case, share in wrong.items() if share > 0.01} == {}  # drivers round vertices to a grid
