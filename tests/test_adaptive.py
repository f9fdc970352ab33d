"""Adaptive subdivision, against Phong shading and uniform subdivision."""

import numpy as np
import pytest
from support.models import CORNER_COLORS, write
from support.pictures import PROJECT, share_within
from support.scenes import ABOVE, ball, floor, light_at, random_scene

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.gpu.renderer import drawing


def triangle_count(gpu, scene):
    with drawing(gpu, build_drawlist(scene)) as (pipeline, frame):
        batches = pipeline.prepared(frame).drawlist.batches
    return sum(len(each.drawable.geometry.vertices.indices) * len(each.instances) for each in batches)


def pool(**more):
    light = light_at("spot", (1, 3, 0.5), (1, 0, 0.5), cutoff=10, shadow="none", **more)
    return r.Scene(size=(200, 200), samples=1, camera=ABOVE, lights=[light], objects=[floor(6)])


SCENES = {
    "highlight": lambda: r.load(PROJECT / "scenes/highlight.json"),
    "soft pool": lambda: pool(inner_cutoff=4),
    "sharp pool": pool,
}


@pytest.mark.parametrize("name", SCENES)
def test_it_finds_what_lies_between_the_corners_with_few_triangles(gpu, draw, measured, name):
    scene = SCENES[name]()
    phong, thing = draw(scene), scene.objects[0]
    scene.shading, thing.subdivide = "gouraud", "adaptive"
    assert share_within(draw(scene), phong, 6) >= 0.995 and share_within(draw(scene), phong, 2) >= 0.99
    count, thing.subdivide_tolerance = triangle_count(gpu, scene), 6
    assert share_within(draw(scene), phong, 6) >= 0.995
    for_six_levels = triangle_count(gpu, scene)
    for thing.subdivide in range(10):
        if share_within(draw(scene), phong, 6) >= 0.995:
            break
    uniform = triangle_count(gpu, scene)
    measured(count / uniform)
    measured(for_six_levels / uniform)
    assert for_six_levels < uniform / 4 and count < uniform / 3


@pytest.mark.long("gpu")
def test_stretched_objects_with_shadows_have_no_cracks_and_keep_their_ids(on_each_path):
    scene = r.Scene(**random_scene(0, detail=1) | {"samples": 4, "background": "magenta"})
    scene.lights[0].shadow, scene.lights[1].shadow = "scan-line", "map"
    outputs = ["color", "face_id", "object_id"]
    phong = on_each_path.render(scene, outputs=outputs)
    scene.shading, scene.objects = "gouraud", [r.Object(children=scene.objects, subdivide="adaptive")]
    adaptive = on_each_path.render(scene, outputs=outputs)
    assert share_within(adaptive.color[..., :3].astype(int), phong.color[..., :3].astype(int), 6) >= 0.995
    assert (adaptive.face_id == phong.face_id).all()


def test_flat_shading_and_the_tolerance(gpu, draw):
    scene = SCENES["soft pool"]()
    phong, counts = draw(scene), []
    scene.shading, scene.objects[0].subdivide = "flat", "adaptive"
    for tolerance in (10, 40):
        scene.objects[0].subdivide_tolerance = tolerance
        assert tolerance / 2 < np.abs(draw(scene) - phong).max() <= tolerance
        counts.append(triangle_count(gpu, scene))
    assert counts[0] > 2 * counts[1]


def test_the_probe_gives_the_small_triangle_and_the_users_face(gpu):
    scene = SCENES["soft pool"]()
    scene.shading, scene.objects[0].subdivide = "gouraud", "adaptive"
    found = r.probe(scene, 140, 120, renderer=gpu)
    assert found.face_id in (0, 1) and np.ptp([each.position for each in found.vertices], axis=0).max() < 0.5
    assert np.minimum(found.sum, 1) == pytest.approx(found.color, abs=0.003) and found.sum[0] > 0.5


def test_phong_shading_needs_none_and_rays_warn(gpu, draw):
    scene = r.Scene(size=(32, 32), objects=[{"mesh": ball(1), "subdivide": "adaptive"}])
    assert triangle_count(gpu, scene) == 80
    scene.shading, scene.illumination = "gouraud", "ray-tracing"
    with pytest.warns(r.RendererWarning, match=r"objects\[0\].subdivide"):
        draw(scene)
    with pytest.raises(r.SceneError, match="adaptive"):
        r.Object(subdivide="adaptiv")


def test_a_pool_in_the_shadow_of_a_light_that_saturates(draw):
    scene = pool(inner_cutoff=4, intensity=0.5)
    scene.lights.append(r.DirectionalLight(direction=(0, -1, 0), intensity=3, shadow="volume"))
    scene.objects.append(r.Object(**floor(3, position=(1, 10, 0.5))))
    phong = draw(scene)
    scene.shading, scene.objects[0].subdivide = "gouraud", "adaptive"
    assert share_within(draw(scene), phong, 6) >= 0.999


@pytest.mark.parametrize("shading", ["flat", "gouraud"])
def test_what_is_found_at_each_pixel_anyway_splits_nothing(gpu, draw, shading):
    write("sky.png", CORNER_COLORS)
    brushed = {"reflectance": "ggx", "metallic": 1, "anisotropy": 0.8, "clearcoat": 0.5, "reflectivity": 0.2}
    box = {"mesh": {"shape": "box"}, "material": brushed | {"texture": "sky.png"}}
    scene = r.Scene(size=(32, 32), samples=1, lights=[], environment="sky.png", objects=[box])
    phong = draw(scene)
    scene.shading, scene.objects[0].subdivide = shading, "adaptive"
    assert triangle_count(gpu, scene) == 12 and np.abs(draw(scene) - phong).max() <= 1


def test_small_triangles_keep_the_tangents_of_a_curved_mesh(gpu, draw):
    brushed = {"reflectance": "ggx", "metallic": 1, "roughness": 0.4, "anisotropy": 0.9}
    thing = {"mesh": {"shape": "sphere", "segments": 12}, "scale": (2, 0.6, 1), "material": brushed}
    lights = [r.DirectionalLight(direction=(-1, -1, -2), shadow="none")]
    scene = r.Scene(size=(48, 48), samples=1, lights=lights, objects=[thing])
    phong = draw(scene)
    scene.shading, scene.objects[0].subdivide = "gouraud", "adaptive"
    assert np.abs(draw(scene) - phong).max() <= 2 and triangle_count(gpu, scene) < 10_000
