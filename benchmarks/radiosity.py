"""Radiosity, against Mitsuba 3's path tracer; a later view; and how its time grows."""

import numpy as np
from PIL import Image

import renderer as r
from benchmarks import rooms
from benchmarks.measuring import PICTURES, best_of, timed
from renderer.drawlist import build_drawlist
from renderer.gpu.renderer import drawing, shared_renderer

_PATHS, _REFERENCE_PATHS = 64, 256


def _patch_count(scene):
    with drawing(shared_renderer(), build_drawlist(scene)) as (pipeline, frame):
        return len(pipeline.prepared(frame).solution.radiosity.mesh.patches)


def radiosity(_model):
    """Error is the root mean square, as displayed, from the mean of two references whose own noise is taken off."""
    from benchmarks import mitsuba_scenes

    data = rooms.room(rooms.panel(), *rooms.blocks(), size=(512, 512))
    scene = r.Scene(**rooms.as_displayed(data), illumination="radiosity", seed=1)
    r.render(scene)  # compiles
    scene.seed = 0
    frame, seconds = timed(r.render, scene)
    PICTURES.mkdir(exist_ok=True)
    frame.save(PICTURES / "radiosity-renderer.png")

    def theirs(sampler, paths, seed):
        light, taken = timed(mitsuba_scenes.radiance, mitsuba_scenes.load(data, sampler=sampler), paths, seed)
        return 255 * rooms.encode(light.clip(0, 1)), taken

    first, second = (theirs("independent", _REFERENCE_PATHS, seed)[0] for seed in (1, 2))

    def error(picture):
        return np.mean((picture - first) * (picture - second)) ** 0.5

    own = error(frame.color[..., :3])
    print("\n| drawn by | seconds | error, levels | seconds to renderer's error |\n|---|---|---|---|")
    print(f"| renderer, {_patch_count(scene):,} patches | {seconds:.1f} | {own:.2f} | {seconds:.1f} |")
    for name, sampler in [("Mitsuba", "independent"), ("Mitsuba with `ldsampler`", "ldsampler")]:
        picture, taken = theirs(sampler, _PATHS, 3)
        Image.fromarray(picture.round().astype(np.uint8)).save(PICTURES / f"radiosity-{sampler}.png")
        noise = error(picture)
        print(f"| {name}, {_PATHS} paths | {taken:.1f} | {noise:.2f} | {taken * (noise / own) ** 2:.0f} |")


def walk(_model):
    lamp = {"type": "point", "position": (0, 1.8, 0.5), "intensity": 0.3}
    print("\n| room | a later view, ms | a local frame, ms | ratio |\n|---|---|---|---|")
    for name, lights in [("panel", []), ("panel and lamp", [lamp])]:
        data = rooms.as_displayed(rooms.room(rooms.panel(), *rooms.blocks(), size=(512, 512), lights=lights))
        scenes = [r.Scene(**data, illumination=method) for method in ("radiosity", "local")]
        cameras = [r.Camera(position=(x, 1, 3.7), target=(0, 1, 0), fov=40) for x in np.linspace(-0.5, 0.5, 41)]
        times = [[timed(r.render, scene, camera)[1] for scene in scenes] for camera in cameras]
        later, local = 1e3 * np.median(times[1:], axis=0)
        print(f"| {name} | {later:.1f} | {local:.1f} | {later / local:.2f} |")


def patches(_model):
    scene = r.Scene(**rooms.as_displayed(rooms.room(rooms.panel(), *rooms.blocks())), illumination="radiosity")

    def solve():
        scene.seed += 1
        r.render(scene)

    print("\n| patch_size | patches, refined | seconds |\n|---|---|---|")
    for scene.patch_size in (0.3, 0.3 / 10**0.5, 0.03):
        seconds = best_of(2, solve)
        print(f"| {scene.patch_size:.3g} | {_patch_count(scene):,} | {seconds:.1f} |")


MEASURES = {"radiosity": radiosity, "walk": walk, "patches": patches}
