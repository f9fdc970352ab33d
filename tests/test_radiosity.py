"""Radiosity and the hybrid, against closed forms and Mitsuba 3."""

import pickle
from functools import partial
from unittest.mock import Mock

import numpy as np
import pytest
from support.pictures import cli
from support.references import LAMP, sunny_sky, unclipped_blocks
from support.scenes import ABOVE, ball, box, floor, quad, sun

import renderer as r
from benchmarks import mitsuba_scenes, rooms
from benchmarks.rooms import matte, panel, room, sheet
from renderer.geometry.patches import Patches, areas_of
from renderer.gpu.patches import solutions
from renderer.gpu.radiosity.solver import Solver
from renderer.progress import listening
from renderer.scene import limits

RADIOSITY = {"illumination": "radiosity"}
DARK = {"lights": [], "ambient": 0, **RADIOSITY}
BOTH = "radiosity", "hybrid"
GLOW = {"diffuse": 0, "specular": 0, "emission": 1}


def test_patches_tile_their_triangles_and_the_tree_finds_them():
    random = np.random.default_rng(0)
    corners = random.normal(size=(20, 3, 3))
    corners[:5, 2] = corners[:5, 1] + 1e-3 * corners[:5, 2]  # slivers
    patches = Patches(corners, 1e-6, lambda count: None)
    patches.divide_down_to(0.7)
    chosen = np.arange(0, len(patches), 3)
    planes = np.column_stack([np.ones((len(chosen), 3)), patches.rows["corners"][chosen].mean(axis=1).sum(axis=1)])
    assert len(patches.cut(chosen, planes)) >= 2 * len(chosen)
    rows = patches.rows
    assert rows["size"].max() <= 0.7 and np.allclose(rows["weights"] @ corners[rows["root"]], rows["corners"])
    assert np.allclose(np.bincount(rows["root"], areas_of(rows["corners"])), areas_of(corners))
    places, points = rows["root"].copy(), rows["weights"].mean(axis=1)
    while (forks := patches.tree[places])["children"].any():
        places = np.where(forks["children"], forks["children"] + ((forks["line"] * points).sum(axis=1) > 0), places)
    assert (places == rows["leaf"]).all()


@pytest.mark.parametrize(
    ("emitter", "form_factor"),
    [(sheet((-0.5, 1, -0.5), (1, 0, 0), (0, 0, 1)), 0.19982), (sheet((-0.5, 0, -0.5), (1, 0, 0), (0, 1, 0)), 0.20004)],
    ids=["parallel", "perpendicular"],
)
def test_form_factors_of_unit_squares(draw, measured, emitter, form_factor):
    camera = ABOVE | {"position": (0, 0.9, 0), "height": 1}
    objects = [floor(1), {"mesh": emitter, "material": GLOW}]
    picture = draw(DARK, size=(64, 64), camera=camera, objects=objects, bounces=0, exposure=2, patch_size=0.1)
    measured(error := abs(picture.mean() / 510 / form_factor - 1))
    assert error < 0.02


@pytest.mark.parametrize("bounces", [0, 1, 3, 12])
def test_a_glowing_box_shows_the_series(draw, measured, bounces):
    e, rho = 0.2, np.array([0.75, 0.5, 0.25])
    camera = {"position": (0.1, 0, 0.2), "target": (1, 0.3, -1), "fov": 80}
    objects = [{"mesh": box(), "material": {"diffuse": rho, "specular": 0.5, "emission": e}}]
    scene = r.Scene(size=(24, 24), camera=camera, lights=[], objects=objects, bounces=bounces, patch_size=0.3)
    for scene.illumination in BOTH:
        measured(error := np.abs(draw(scene) - 255 * e * sum(rho**k for k in range(bounces + 2))).max())
        assert error <= 1


SCENES = {
    "panel": lambda: room(panel(), *rooms.blocks()),
    "lamp": lambda: room(*rooms.blocks(), lights=[LAMP], bounces=2),
    "sky and sun": lambda: room(
        *rooms.blocks(), ambient=(0.3, 0.4, 0.5), lights=[sun((0.3, -0.4, -1), shadow="map", intensity=0.4)]
    ),
    "environment": lambda: room(panel(strength=5), *rooms.blocks()),
}


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.long("environment", "lamp")
def test_rooms_are_as_mitsuba_draws_them(draw, measured, name):
    data, sky = SCENES[name]() | {"size": (48, 48)}, None
    scene = r.Scene(**rooms.as_displayed(data), patch_size=0.4)
    if name == "environment":
        mitsuba_scenes.mi.Bitmap(sunny_sky()).write("sky.hdr")
        scene.environment, scene.background = "sky.hdr", "environment"
        sky = np.array(mitsuba_scenes.mi.Bitmap("sky.hdr"))
    reference = mitsuba_scenes.radiance(mitsuba_scenes.load(data, sky), 512)
    for scene.illumination in BOTH:
        picture = rooms.decode(draw(scene))
        ours, theirs = unclipped_blocks(picture, reference)
        measured(error := np.abs(ours - theirs).mean() / theirs.mean())
        assert error < 0.04 and len(ours) > 32


def test_a_lone_convex_matte_object_looks_as_under_local_light(draw):
    scene = r.Scene(objects=[{"mesh": ball(2), "material": {"diffuse": "coral"}}], size=(64, 64), patch_size=1)
    local = draw(scene)
    for scene.illumination in BOTH:
        assert np.abs(draw(scene) - local).mean() < 0.3


def slivers(size, count=40):
    """A floor of strips."""
    xs = np.linspace(-size / 2, size / 2, count + 1)
    faces = [triangle for k in range(0, 2 * count, 2) for triangle in [(k, k + 1, k + 2), (k + 1, k + 3, k + 2)]]
    return {"positions": [(x, 0, z) for x in xs for z in (-size / 2, size / 2)], "faces": faces}


FLOORS = {
    "one vast triangle": {"positions": [(-300, 0, 200), (300, 0, 200), (0, 0, -300)], "faces": [(0, 1, 2)]},
    "slivers": slivers(4),
    "edges under the walls": sheet((-2, 0, -2), (0, 0, 4), (4, 0, 0)),
}


@pytest.mark.parametrize("name", FLOORS)
def test_nothing_leaks_under_the_walls_of_a_hut(draw, name):
    """Outside it is bright. The hut has no floor of its own, or sinks into the ground."""
    is_aligned = name == "edges under the walls"
    hut = {"mesh": box(), "material": matte(0.9), "position": (0, 0.5 if is_aligned else 0.3, 0)}
    hut["rotation"] = (0, 0, 0) if is_aligned else (8, 25, 0)
    camera = {"position": (0.1, 0.4, 0.2), "target": (-0.4, 0, -0.5), "fov": 100}
    scene = r.Scene(size=(96, 72), camera=camera, lights=[], ambient=1, exposure=4, bounces=3, **RADIOSITY)
    scene.objects = [r.Object(mesh=FLOORS[name], material=matte(0.9)), r.Object(**hut)]
    scene.patch_size = 0.5 if name in ("slivers", "edges under the walls") else 30
    assert (draw(scene).max(axis=2) > 2).sum() <= (8 if name == "slivers" else 0)  # multisampled at their tips
    scene.illumination, scene.samples = "hybrid", 1
    assert (draw(scene).max(axis=2) > 2).sum() <= 2

    # Nor does its darkness leak out.
    scene.camera, scene.exposure, scene.samples = r.Camera(position=(1, 1, 1.3), target=(0, 0.1, 0)), 1, 4
    scene.illumination, scene.background = "radiosity", 1
    assert draw(scene).min() > 128


def test_there_are_no_seams_or_blotches(draw):
    """Two objects make one floor, under a small lamp whose light has a closed form."""
    halves = [sheet((-1, 0, -1), (0, 0, 2), (1.13, 0, 0)), sheet((0.13, 0, -1), (0, 0, 2), (0.87, 0, 0))]
    lamp = {
        "mesh": sheet((-0.01, 1, -0.01), (0.02, 0, 0), (0, 0, 0.02)),
        "material": GLOW | {"emission_strength": 7000},
    }
    objects = [*({"mesh": half, "material": matte(1)} for half in halves), lamp]
    picture = draw(DARK, size=(128, 128), camera=ABOVE | {"position": (0, 0.9, 0), "height": 2}, objects=objects)
    x, z = (np.mgrid[:128, :128] - 63.5) / 64
    assert np.abs(picture[..., 0] - 255 * 7000 * 0.02**2 / np.pi / (1 + x * x + z * z) ** 2).max() < 2


def test_the_sky_through_a_small_opening_gives_no_blotches(draw):
    """Few rays find a hole of 0.2 by 0.2 in the roof."""
    x, z = np.array([(30, 0, 0), (0, 0, 30)])
    roof = [sheet(corner, x, z) for corner in [(0.1, 1, -0.1), (-29.9, 1, 0.1), (-30.1, 1, -29.9), (-0.1, 1, -30.1)]]
    objects = [floor(2), *({"mesh": part, "material": matte(0)} for part in roof)]
    camera = ABOVE | {"position": (0, 0.9, 0), "height": 2}
    picture = draw(DARK, size=(64, 64), camera=camera, objects=objects, ambient=1, exposure=60, bounces=0)
    x, z = (np.mgrid[:64, :64] - 31.5) / 32
    form_factors = 0.2**2 / np.pi / (1.007 + x * x + z * z) ** 2 + 0.82 / 30**2  # the hole, and the horizon
    assert np.abs(picture[..., 0] - 255 * 60 * form_factors).mean() < 3


def test_a_thin_wall_keeps_all_light_out(draw):
    divider = {"mesh": quad(), "scale": 3, "rotation": (0, 17, 0), "material": matte(0.8)}
    objects = [{"mesh": box(), "scale": 2, "material": matte(0.8)}, divider]
    lamp = {"type": "point", "position": (0.1, 0.7, 0.2), "attenuation": (0, 0, 1), "shadow": "ray"}
    camera = {"position": (0, 0, -0.9), "target": (0, 0, 0), "fov": 110}
    assert draw(DARK, lights=[lamp], objects=objects, camera=camera, exposure=300, patch_size=1, bounces=3).mean() < 0.5


def facing_a_lit_wall(material, **keys):
    """The sun grazes the floor, so that shows only what the wall bounces."""
    wall = {"mesh": quad(), "position": (0, 1, -1), "material": material}
    camera = ABOVE | {"height": 1.9}
    return DARK | {
        "objects": [floor(2), wall],
        "lights": [sun()],
        "camera": camera,
        "size": (32, 32),
        "patch_size": 0.4,
        "bounces": 1,
        **keys,
    }


def test_a_texture_colours_the_light_that_it_bounces(draw):
    halves = np.repeat(np.uint8([[[255, 0, 0], [0, 0, 255]]]), 16, axis=1)
    picture = draw(facing_a_lit_wall(matte(1) | {"texture": {"image": halves, "wrap": "clamp"}}))
    left, right = picture[2, 4], picture[2, -5]
    assert left[0] > 60 and left[2] < 8 and picture[..., 1].max() == 0 and np.abs(right[::-1] - left).max() < 4


def test_mirrored_instances_and_the_backs_of_sheets(draw):
    scene = facing_a_lit_wall(matte(1))
    front = draw(scene)
    scene["objects"][1]["scale"] = (1, 1, -1)
    assert np.abs(draw(scene) - front).max() <= 3 < front.mean()
    scene["objects"][1]["material"] |= {"two_sided": False}
    assert draw(scene).max() == 0


@pytest.mark.parametrize(
    ("material", "expected"),
    [
        ({"diffuse": 0, "opacity": 0.25}, (0.75,) * 3),
        (
            {"diffuse": 0, "opacity_map": {"pattern": "checker", "scale": 64, "colors": [0, 1]}, "alpha_cutoff": 0.5},
            (0.5,) * 3,
        ),
        ({"diffuse": (1, 0.5, 0), "transmission": 1, "thin": True, "ior": 1}, (1, 0.5, 0)),
    ],
    ids=["translucent", "cut out", "glass"],
)
def test_the_sky_shines_through_a_roof(draw, material, expected):
    roof = floor(20, position=(0, 0.2, 0), material=material)
    camera = ABOVE | {"position": (0, 0.1, 0), "height": 1}
    picture = draw(DARK, ambient=1, objects=[floor(2), roof], camera=camera, bounces=0, patch_size=4)
    assert np.abs(picture.mean(axis=(0, 1)) / 255 - expected).max() < 0.03


def test_a_normal_map_turns_towards_the_light(draw):
    def tilted(green):
        scene = facing_a_lit_wall(GLOW, lights=[])
        scene["objects"][0]["material"] = matte(1) | {"normal_map": {"image": np.uint8([[[128, green, 245]]])}}
        return draw(scene)[16, 16, 0]

    assert tilted(178) > 1.3 * tilted(128) > 1.6 * tilted(78) > 0


def test_flat_shading_shows_the_patches(draw):
    scene = r.Scene(**facing_a_lit_wall(GLOW, size=(128, 128), samples=1, lights=[], patch_size=3))
    smooth = draw(scene)[..., 0]
    scene.shading = "flat"
    flat = draw(scene)[..., 0]
    assert (np.diff(flat, axis=0) == 0).mean() > 0.75 > 0.6 > (np.diff(smooth, axis=0) == 0).mean()
    assert abs(flat.mean() - smooth.mean()) < 1


def test_the_hybrid_mirrors_the_solution(draw):
    scene = facing_a_lit_wall(matte(1))
    seen = draw(scene, camera=ABOVE | {"position": (0, 0.5, 0), "height": 1})
    mirror = floor(0.5, position=(0, 50, 0), material={"reflectivity": 1})
    scene["objects"].append(mirror)
    upwards = ABOVE | {"position": (0, 0.5, 0), "target": (0, 1, 0), "height": 0.4}
    mirrored = draw(scene, camera=upwards, illumination="hybrid")
    assert abs(mirrored[16, 16, 0] - seen[16, 16, 0]) <= 2 < seen[16, 16, 0]


def test_it_is_solved_again_only_when_surfaces_or_lights_change(gpu, draw, monkeypatch):
    solved, make = [], solutions.Solution
    monkeypatch.setattr(solutions, "Solution", lambda *given: solved.append(1) or make(*given))
    scene = r.Scene(**facing_a_lit_wall(matte(1), patch_size=1, samples=1))
    first, wall = draw(scene), scene.objects[1]
    for key, value in [("camera", r.Camera()), ("exposure", 2), ("shading", "flat"), ("illumination", "hybrid")]:
        before = getattr(scene, key)
        setattr(scene, key, value)
        assert (draw(scene) != first).any() or key == "illumination"
        setattr(scene, key, before)
    assert (draw(scene) == first).all() and len(solved) == 1
    edits = [
        (scene.lights[0], "color", "gold"),
        (scene.lights[0], "direction", (0.5, 0, -1)),
        (wall.material, "diffuse", 0.7),
        (wall.material, "texture", {"pattern": "stripes"}),
        (wall, "position", (0.3, 1, -1)),
        (wall.mesh, "positions", wall.mesh.positions * 0.8),
        *((scene, *edit) for edit in [("ambient", 0.1), ("bounces", 3), ("patch_size", 0.8), ("seed", 1)]),
        (scene, "environment", {"image": np.uint8([[[40, 0, 0]]])}),
        (scene, "color_space", "linear"),
    ]
    for node, key, value in edits:
        before = draw(scene)
        setattr(node, key, value)
        after = draw(scene)
        assert (after != before).any() and (after == draw(pickle.loads(pickle.dumps(scene)))).all(), key


def test_an_interrupted_solution_is_begun_again(draw, monkeypatch):
    scene, shares = r.Scene(**facing_a_lit_wall(matte(1))), []
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Solver, "_bounce", Mock(side_effect=KeyboardInterrupt))
        draw(scene)
    with listening(shares.append):
        assert (draw(scene) == draw(pickle.loads(pickle.dumps(scene)))).all()
    assert shares[0] < 0.1 and shares[-1] == 1


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e7, 0), (1, 1e7)])
def test_size_and_place_do_not_matter(draw, scale, offset):
    scene = facing_a_lit_wall(matte(1))
    camera = ABOVE | {"position": (offset, 9 * scale, 0), "target": (offset, 0, 0), "height": 1.9 * scale}
    objects = [{"children": scene["objects"], "scale": scale, "position": (offset, 0, 0)}]
    assert np.abs(draw(scene, camera=camera, objects=objects, patch_size=0.4 * scale) - draw(scene)).mean() < 1


@pytest.mark.parametrize("illumination", BOTH)
def test_scenes_without_patches(draw, illumination):
    line = {"mesh": {"positions": [(0, 0, 0), (1, 1, 0)], "lines": [(0, 1)]}}
    flattened = {"mesh": quad(), "scale": (1, 0, 1)}
    assert draw(illumination=illumination).max() == 0
    assert (draw(objects=[line, flattened], illumination=illumination) == draw(objects=[line, flattened])).all()


def test_too_many_patches_are_refused_by_name(draw, monkeypatch):
    result = cli("render", r.resources.SHOWCASE, "--illumination", "radiosity", "--set", "patch_size=1e-4", status=2)
    assert "showcase.json: patch_size: 0.0001 makes" in result.stderr
    monkeypatch.setattr(limits, "PATCHES", 100)
    with pytest.raises(r.SceneError, match=r"320 triangles .* \"patch_size\""):
        draw(objects=[{"mesh": ball(2)}], **RADIOSITY)


@pytest.mark.parametrize("illumination", BOTH)
def test_the_probe_tells_direct_from_bounced_light(gpu, illumination):
    scene = r.Scene(**facing_a_lit_wall(matte(1), illumination=illumination, ambient=0.2))
    probe = partial(r.probe, scene, 20, 9, renderer=gpu)
    found = probe()
    assert np.add(found.environment, found.bounced) == pytest.approx(found.color, abs=0.003)
    assert "bounced" in str(found)
    scene.bounces = 0
    assert probe().bounced == (0, 0, 0) and probe().environment == pytest.approx(found.environment, abs=0.003)
    assert found.bounced[0] > 0.2 > found.environment[0] > 0.1
