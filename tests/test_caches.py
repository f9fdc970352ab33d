"""After any edits, a scene gives what a freshly built one gives."""

import pickle

import numpy as np
import pytest
from support.edits import VALUES, every_edit, scene_to_edit

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.drawlist.cache import per_world
from renderer.gpu.pipelines import pipeline_for
from renderer.scene.node import Node, keys_of

pytestmark = pytest.mark.filterwarnings("ignore::renderer.RendererWarning")


def test_there_are_edits_for_every_key():
    kinds = [
        kind for kind in (getattr(r, name) for name in r.__all__) if isinstance(kind, type) and issubclass(kind, Node)
    ]
    assert {kind: set(keys_of(kind)) for kind in kinds} == {kind: set(keys) for kind, keys in VALUES.items()}


def walk(seed, run_length, result_of, fresh_result_of, every=1):
    """Makes every nth edit once, in runs from a new scene. Returns the share that changed the result."""

    def outcome(function, scene):
        try:
            return function(scene)
        except r.SceneError as error:
            return str(error)

    random, edits, changes = np.random.default_rng(seed), every_edit()[::every], 0
    for step, number in enumerate(random.permutation(len(edits))):
        if step % run_length == 0:
            scene, history = scene_to_edit(), []
            before = outcome(result_of, scene)
        history.append(edits[number][0])
        edits[number][1](scene, random)
        after = outcome(result_of, scene)
        is_fresh = after == outcome(fresh_result_of, pickle.loads(pickle.dumps(scene)))  # a pickle holds no caches
        assert is_fresh, history
        changes, before = changes + (after != before), after
    return changes / len(edits)


@pytest.mark.parametrize("every", [1, 6])
@pytest.mark.long("1")
def test_frames(gpu, every):
    def pixels(scene):
        frame = gpu.render(scene, outputs=["color", "object_id"])
        return frame.color.tobytes(), frame.object_id.tobytes()

    def pixels_from_a_new_pipeline(scene):
        used = gpu._pipeline
        with gpu._context.current():
            gpu._pipeline = pipeline_for(gpu._context)
        gpu._pipeline.device.programs = used.device.programs  # compiling twice would take long
        try:
            return pixels(scene)
        finally:
            gpu._pipeline = used

    assert walk(0, 4, pixels, pixels_from_a_new_pipeline, every) > 0.5


def contents(scene):
    """All that drawing reads of what is cached, which needs no shader to compare."""
    drawlist, parts = build_drawlist(scene), []
    for drawable, mirrored, instances, rank in drawlist.batches:
        maps = [
            vars(each) | {"source": getattr(each.source, "array", each.source), "mask": each.mask is None}
            for each in drawable.material.maps
        ]
        parts += [vars(drawable.geometry.vertices), vars(drawable.material) | {"maps": maps}, mirrored, instances, rank]
    for light in drawlist.lights:
        if light.shadow in ("map", "soft"):
            parts += [each.state for each in drawlist.shadow_plan(light).roots]
    rows = drawlist.instance_rows(np.zeros(3))
    parts += [rows["matrix"], rows["material"], drawlist.view.frustum.eye, drawlist.world.casters]
    parts += [(each.object_id, each.name) for each in drawlist.world.graph.instances]
    return plain(parts)


def plain(value):
    if isinstance(value, dict | list):
        return [plain(part) for part in (value.values() if isinstance(value, dict) else value)]
    return value.tobytes() if isinstance(value, np.ndarray) else value


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.long("3", "4")
def test_draw_lists(seed):
    assert walk(seed, 12, contents, contents) > 0.3


def test_what_is_cached_for_a_world_is_renewed_by_its_lights_and_materials_and_not_by_the_camera():
    solutions = per_world(1)(lambda world, lights, rows: object())

    def solution():
        drawlist = build_drawlist(scene)
        return solutions(drawlist.world, drawlist.lights, drawlist.material_rows)

    scene = scene_to_edit()
    found = [solution()]
    scene.camera.fov, scene.exposure = 60, 2
    assert solution() is found[0]
    changes = [(scene.lights[0], "color"), (scene.materials["paint"], "diffuse"), (scene.objects[2], "position")]
    for node, key in changes:
        setattr(node, key, (1, 0, 0))
        found.append(solution())
    assert len(set(found)) == 4
