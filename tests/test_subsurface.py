"""Subsurface scattering, against the dipole's closed forms and its integral."""

import numpy as np
import pytest
from support.scenes import ABOVE, SHADINGS, ball, box, floor, sun

import renderer as r

DOWN = 0, -1, 0
METHODS = ["local", "ray-tracing", "path-tracing", "radiosity", "hybrid"]


def milk(scattering, absorption, **more):
    return {"diffuse": 1, "specular": 0, "scattering": scattering, "absorption": absorption, "ior": 1.3, **more}


def profile(radii, material):
    """Rd, as the paper gives it; (..., 3)."""
    s, a, eta = np.broadcast_to(material["scattering"], 3), np.array(material["absorption"]), material["ior"]
    Fdr, tr = -1.440 / eta**2 + 0.710 / eta + 0.668 + 0.0636 * eta, np.sqrt(3 * a * (s + a))
    heights = 1 / (s + a), (1 + 4 / 3 * (1 + Fdr) / (1 - Fdr)) / (s + a)
    distances = [np.hypot(np.asarray(radii)[..., None], z) for z in heights]
    terms = (z * (tr * d + 1) * np.exp(-tr * d) / d**3 for z, d in zip(heights, distances, strict=True))
    return s / (s + a) / (4 * np.pi) * sum(terms)


def over_rings(material, start, end, share=lambda radii: 1):
    """The integral of Rd over a plane between two radii, of which `share` is lit."""
    radii = np.geomspace(max(start, 1e-6 / np.max(material["scattering"])), end, 4000)
    return np.trapezoid(2 * np.pi * (radii * share(radii))[:, None] * profile(radii, material), radii, axis=0)


def slab(material, side=20, **keys):
    objects = [{"mesh": box(), "scale": side, "position": (0, -side / 2, 0), "material": material}]
    camera = ABOVE | {"position": (0, side / 20, 0), "height": side / 10}
    return {"size": (32, 32), "ambient": 0, "camera": camera, "lights": [sun(DOWN)], "objects": objects, **keys}


@pytest.mark.parametrize("illumination", METHODS)
@pytest.mark.long("radiosity", "hybrid")
def test_a_thick_slab_has_the_total_reflectance(draw, measured, illumination):
    material = milk((8, 10, 12), (0.05, 0.4, 2))
    picture = draw(slab(material, illumination=illumination, patch_size=10, bounces=1))
    measured(error := np.abs(picture.mean(axis=(0, 1)) / 255 / over_rings(material, 0, 10) - 1).max())
    assert error < 0.02 and (illumination == "path-tracing" or np.ptp(picture, axis=(0, 1)).max() <= 3)


@pytest.mark.parametrize(("side", "paths_across"), [(1e-4, 200), (1e5, 200), (1, 3e3), (1, 1e5), (1, 1e9)])
@pytest.mark.parametrize("illumination", ["local", "path-tracing"])
def test_at_any_scale_and_mean_free_path(draw, illumination, side, paths_across):
    material = milk(paths_across / side, 0.02 * paths_across / side)
    picture = draw(slab(material, side, illumination=illumination))
    assert picture.mean() / 255 == pytest.approx(over_rings(material, 0, side / 2)[0], rel=0.02)


@pytest.mark.parametrize(
    ("illumination", "scattering"), [("local", 4), ("local", 20), ("local", 100), ("path-tracing", 4), ("hybrid", 20)]
)
@pytest.mark.long("hybrid-20", "local-20")
def test_light_bleeds_across_a_shadows_edge(draw, measured, illumination, scattering):
    material = milk(scattering, (0.005 * scattering, 0.02 * scattering, 0.1 * scattering))
    scene = slab(material, illumination=illumination, size=(64, 16), patch_size=10, bounces=0)
    scene["lights"], width = [sun(DOWN, shadow="map")], 12 / scattering
    scene["objects"].append(floor(30, position=(-15 + 0.0123, 3, 0)))
    scene["camera"] |= {"height": width / 4, "position": (0.0123, 1, 0), "target": (0.0123, 0, 0)}
    expected = [
        over_rings(material, 0, 10, lambda radii, x=x: 1 - np.arccos(np.clip(x / radii, -1, 1)) / np.pi)
        for x in (np.arange(64) - 31.5) / 64 * width
    ]
    measured(error := np.abs(draw(scene).mean(axis=0) - 255 * np.array(expected)).mean())
    assert error < 4


@pytest.mark.parametrize("illumination", ["local", "path-tracing"])
def test_a_thin_plate_glows_with_the_light_of_its_unseen_side(draw, illumination):
    material = milk(5, (0.02, 0.1, 0.5))
    plate = {"mesh": box(), "scale": (20, 0.4, 20), "material": material}
    picture = draw(slab(material, illumination=illumination, objects=[plate], lights=[sun((0, 1, 0))]))
    assert picture.mean(axis=(0, 1)) == pytest.approx(255 * over_rings(material, 0.4, 10), abs=2)


@pytest.mark.parametrize("illumination", ["radiosity", "path-tracing"])
def test_a_ball_under_the_sky(draw, illumination):
    """A sphere has as much area within r of a point as a plane has."""
    material = milk(3, (0.01, 0.1, 0.5))
    scene = slab(
        material, illumination=illumination, objects=[{"mesh": ball(), "material": material}], lights=[], ambient=1
    )
    picture = draw(scene, camera=ABOVE | {"height": 1.3}, patch_size=1)
    assert picture.mean(axis=(0, 1)) == pytest.approx(255 * over_rings(material, 0, 2), rel=0.02)


@pytest.mark.parametrize("shading", SHADINGS)
def test_it_stays_in_its_object_and_takes_the_colour_of_where_it_comes_out(draw, shading):
    material = milk(4, 0.02, diffuse=(1, 0.5, 0))
    halves = [floor(4, position=(x, 0, 0), material=material) for x in (-2, 2)]
    roof = floor(8, position=(-4, 3, 0))
    picture = draw(slab(material, objects=[*halves, roof], lights=[sun(DOWN, shadow="volume")], shading=shading))
    assert picture[:, :15].max() <= 1 and np.abs(picture[16, 28] / picture[16, 28, 0] - (1, 0.5, 0)).max() < 0.02


def test_the_probe_gives_the_scattered_light(gpu):
    found = r.probe(r.Scene(**slab(milk(30, 0.3), samples=1)), 16, 16, renderer=gpu)
    assert np.add(found.scattered, found.lights[0].diffuse) == pytest.approx(found.color, abs=0.003)
    assert found.scattered[0] > found.lights[0].diffuse[0] > 0 and "scattered" in str(found)


def test_a_narrow_beam_has_a_halo(draw):
    material, radius = milk(10, 0.1), 3 * np.tan(np.radians(0.3))
    beam = {"type": "spot", "position": (0.013, 3, 0.021), "direction": DOWN, "cutoff": 0.3, "intensity": 2000}
    picture = draw(slab(material, lights=[beam], size=(64, 64)))[..., 0]
    z, x = (np.mgrid[:64, :64] - 31.5) / 32
    expected = 255 * 2000 * np.pi * radius**2 * profile(np.hypot(x - 0.013, z - 0.021), material)[..., 0]
    assert np.abs(picture - expected.clip(0, 255)).mean() < 0.1 * expected.clip(0, 255).mean()
