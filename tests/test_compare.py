"""Picture tests: what must pass, and what must not."""

import flip_evaluator
import numpy as np
import pytest
from support.scenes import ball, floor, light_at, random_scene

import renderer as r
from renderer.tools.flip import flip_errors


def shadowed(**keys):
    scene = random_scene(4, size=(480, 360)) | {"samples": 4, "ambient": 0.2} | keys
    scene["lights"][0] |= {"shadow": "map", "intensity": 2}
    return r.Scene(**scene)


def test_another_drivers_edges_pass(gpu, measured):
    expected, shifted, exact = gpu.render(shadowed()), shadowed(), shadowed()
    shifted.camera.target = np.add(shifted.camera.target, 0.004)
    exact.lights[0].shadow_size = 1500
    noisy = expected.color.astype(int) + np.random.default_rng(0).integers(-1, 2, (360, 480, 4)) * [1, 1, 1, 0]
    for actual in [
        gpu.render(shadowed(samples=16)),
        gpu.render(shadowed(samples=1)),
        gpu.render(shifted),
        gpu.render(exact),
        noisy.clip(0, 255),
    ]:
        verdict = r.compare(expected, actual)
        measured(verdict.score)
        assert verdict and verdict.score > 0, verdict


@pytest.mark.parametrize(
    "change",
    [{"visible": False}, {"cast_shadow": False}, {"material": {"diffuse": "#c86464"}}, {"position": [0.2, 0.08, 0]}],
)
def test_a_small_change_fails_a_large_picture(gpu, change, measured):
    def picture(**keys):
        pebble = {"mesh": ball(), "scale": 0.08, "position": [0, 0.08, 0], **keys}
        lights, camera = (
            [light_at("directional", [-3, 2, 1], intensity=0.6)],
            {"position": [0, 6, 7], "target": [0, 0, 0]},
        )
        return gpu.render(r.Scene(objects=[floor(), pebble], lights=lights, camera=camera))

    verdict = r.compare(picture(), picture(**change))
    measured(verdict.score)
    assert not verdict and verdict.errors.mean() < 0.001 and np.abs(np.subtract(verdict.worst, (400, 300))).max() < 25


def test_a_thin_line_a_tint_alpha_and_size_all_count():
    plain = np.full((60, 80, 4), [0, 0, 0, 255], np.uint8)
    lined, faded, tinted = plain.copy(), plain.copy(), plain.copy()
    lined[30, 20:60, :3], faded[20:30, 20:30, 3], tinted[..., 0] = 200, 0, 40
    assert r.compare(plain, plain).score == 0
    assert not any(r.compare(plain, other) for other in (lined, faded, tinted, plain[1:]))
    assert r.compare(plain, tinted, threshold=1) and not r.compare(plain, plain[1:], threshold=1)


def test_colour_under_full_transparency_does_not_count():
    assert r.compare(np.full((9, 9, 4), [255, 0, 0, 0], np.uint8), np.zeros((9, 9, 4), np.uint8))


def test_the_diff_has_three_panels():
    expected, actual = np.zeros((2, 50, 60, 3), np.uint8)
    actual[10:30, 10:30] = 255
    diff = r.compare(expected, actual).diff.color[-50:]
    assert (
        diff.shape == (50, 180, 4)
        and diff[20, [20, 80], 0].tolist() == [0, 255]
        and diff[20, 140, 0] > 200 > 10 > diff[45, 175, 0]
    )


def test_floats_beyond_1_are_refused():
    with pytest.raises(r.SceneError, match="floats from 0 to 1"):
        r.compare(np.full((9, 9, 3), 100.0), np.full((9, 9, 3), 200.0))


@pytest.mark.parametrize("amount", [0.02, 0.2, 1])
def test_the_errors_are_those_of_flips_own_implementation(amount, measured):
    random = np.random.default_rng(1)
    first = random.random((12, 16, 3), np.float32).repeat(5, axis=0).repeat(5, axis=1)
    second = (first + amount * (random.random((20, 20, 3), np.float32) - 0.5).repeat(3, axis=0).repeat(4, axis=1)).clip(
        0, 1
    )
    theirs, *_ = flip_evaluator.evaluate(first, second, "LDR", applyMagma=False)
    measured(worst := np.abs(flip_errors(first, second) - np.reshape(theirs, (60, 80))).max())
    assert worst < 2e-3


def test_a_reference_is_made_and_updated_from_python(gpu):
    first, second = (gpu.render(shadowed(size=(60, 40), background=color)) for color in ("transparent", "red"))
    with pytest.raises(r.SceneError, match=r"not found.*update=True"):
        r.compare("references/a.png", first)
    assert r.compare("references/a.png", first, update=True).score == 0
    assert r.compare("references/a.png", first) and not r.compare("references/a.png", second)
    assert r.compare("references/a.png", second.image, update=True) and r.compare("references/a.png", second)
    with pytest.raises(r.SceneError, match="must be the path"):
        r.compare(first, second, update=True)
