"""How time and memory grow with the work. Each case runs in a fresh process, so that its peak memory is its own."""

import multiprocessing
import os
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import renderer as r
from benchmarks.measuring import best_of
from benchmarks.workloads import lumpy, write_obj


def alone(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes():
    status = Path("/proc/self/status")  # unlike getrusage, this does not inherit the parent's peak
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def frame_cost(triangles=20_000, objects=1, lights=2, pixels=640 * 480):
    shape, random = lumpy(triangles), np.random.default_rng(0)
    mesh, side = r.Mesh(positions=shape.positions, faces=shape.faces), objects ** (1 / 3)
    scene = r.Scene(size=(round((pixels * 4 / 3) ** 0.5), round((pixels * 3 / 4) ** 0.5)))
    scene.objects = [r.Object(mesh=mesh, position=random.uniform(-2, 2, 3) * side) for _ in range(objects)]
    scene.lights = [
        r.PointLight(position=random.uniform(4, 9, 3) * side, intensity=1 / lights, shadow="none")
        for _ in range(lights)
    ]
    return best_of(4, r.render, scene), peak_megabytes()


def scenes(_model):
    print("\n| grows | from | frame, ms | times | peak MiB | times |\n|---|---|---|---|---|---|")
    for key, small, rest in [
        ("triangles", 500_000, {}),
        ("objects", 2000, {"triangles": 100}),
        ("lights", 20, {}),
        ("pixels", 800_000, {}),
    ]:
        cases = [partial(frame_cost, **rest, **{key: count}) for count in (small, 10 * small)]
        low, high = np.min([[alone(case) for case in cases] for _ in range(3)], axis=0)  # in turns, as speed drifts
        print(f"| {key} | {small:,} | {compared(low, high)} |", flush=True)


def compared(low, high):
    times, memory = f"{1000 * low[0]:.0f} to {1000 * high[0]:.0f}", f"{low[1]:.0f} to {high[1]:.0f}"
    return f"{times} | {high[0] / low[0]:.1f} | {memory} | {high[1] / low[1]:.1f}"


def method_cost(keys, triangles=2000, objects=1, pixels=256 * 192, lights=1, **counts):
    """Of a scene that is new but for its shaders, so that its BVHs, patches and polygons count too."""
    shape, side, keys = lumpy(triangles), round(objects**0.5 + 0.499), keys | counts
    material, lamp, own = (keys.pop(key, {}) for key in ("material", "light", "object"))

    def draw(number):
        mesh = r.Mesh(positions=shape.positions * (1 - number / 100), faces=shape.faces)
        things = [
            r.Object(mesh=mesh, material=material, position=(x, 1 / side, z), scale=0.8 / side, **own)
            for x, z in (2 * np.argwhere(np.ones((side, side)))[:objects] + 1) / side - 1
        ]
        scene = r.Scene(
            size=(round((pixels * 4 / 3) ** 0.5), round((pixels * 3 / 4) ** 0.5)),
            camera={"position": (2, 2.5, 3.5), "target": (0, 0.5, 0), **keys.get("camera", {})},
            objects=[*things, r.Object(mesh=r.Mesh(shape="plane", size=4))],
            lights=[r.PointLight(position=(n / 4 - 2, 4, 2), intensity=1 / lights, **lamp) for n in range(lights)],
            **{key: value for key, value in keys.items() if key != "camera"},
        )
        return best_of(1, r.render, scene)

    return min([draw(number) for number in range(3)][1:]), peak_megabytes()


METHODS = [
    (
        "ray tracing",
        {"illumination": "ray-tracing", "material": {"reflectivity": 0.5}},
        "triangles objects pixels lights",
    ),
    ("path tracing", {"illumination": "path-tracing", "paths": 8}, "triangles objects pixels paths"),
    ("radiosity", {"illumination": "radiosity"}, "triangles objects"),
    ("hybrid", {"illumination": "hybrid", "material": {"reflectivity": 0.5}}, "pixels"),
    ("scattering", {"material": {"scattering": 20, "absorption": 0.2}}, "triangles objects"),
    ("translucency", {"material": {"opacity": 0.5}}, "triangles objects pixels"),
    ("glass", {"material": {"transmission": 1}}, "triangles pixels"),
    ("ray shadows", {"light": {"shadow": "ray"}}, "triangles lights"),
    ("scan-line shadows", {"light": {"shadow": "scan-line"}}, "triangles"),
    ("object-precision shadows", {"light": {"shadow": "object-precision"}}, "triangles"),
    ("adaptive subdivision", {"shading": "gouraud", "object": {"subdivide": "adaptive"}}, "triangles"),
    ("ambient occlusion", {"ambient_occlusion": True}, "triangles pixels"),
    ("distortion", {"camera": {"distortion": (-0.2, 0, 0, 0, 0)}}, "pixels"),
]
_FROM = {"triangles": 4000, "objects": 2, "pixels": 50_000, "lights": 1, "paths": 8}


def methods(_model):
    print("\n| method | grows | from | ms | times | peak MiB | times |\n|---|---|---|---|---|---|---|")
    for name, keys, growing in METHODS:
        for key in growing.split():
            low, high = (alone(partial(method_cost, keys, **{key: _FROM[key] * times})) for times in (1, 10))
            print(f"| {name} | {key} | {_FROM[key]:,} | {compared(low, high)} |", flush=True)


def read_cost(path):
    import tracemalloc

    seconds = best_of(7, r.load_model, path)
    tracemalloc.start()
    r.load_model(path)
    return seconds, tracemalloc.get_traced_memory()[1]


def readers(model):
    import trimesh

    forms = {
        "obj": {},
        "off": {},
        "glb": {},
        "ply": {},
        "text.ply": {"encoding": "ascii"},
        "stl": {},
        "text.stl": {"file_type": "stl_ascii"},
    }
    with tempfile.TemporaryDirectory() as folder:
        if model is None:
            write_obj(lumpy(69_451), model := f"{folder}/scan.obj")
        pairs = [
            [best_of(1, read, model) for read in (r.load_model, lambda path: trimesh.load_mesh(path, process=False))]
            for _ in range(7)
        ]
        ours, theirs = np.min(pairs, axis=0)
        print(f"\n{Path(model).name} is read in {1000 * ours:.0f} ms, and by trimesh in {1000 * theirs:.0f} ms")
        print("\n| format | 100,000 triangles, ms | 1,000,000: times the time | times the memory |\n|---|---|---|---|")
        meshes = [
            trimesh.Trimesh(shape.positions, shape.faces, process=False) for shape in map(lumpy, (100_000, 1_000_000))
        ]
        for form, options in forms.items():
            costs = []
            for mesh in meshes:
                mesh.export(path := f"{folder}/model.{form}", **options)
                os.sync()  # so that writing it out does not run alongside the reading
                costs.append(alone(read_cost, path))
            time_ratio, memory_ratio = np.divide(*costs[::-1])
            print(f"| {form} | {1000 * costs[0][0]:.1f} | {time_ratio:.1f} | {memory_ratio:.1f} |", flush=True)


MEASURES = {"growth": scenes, "methods": methods, "readers": readers}
