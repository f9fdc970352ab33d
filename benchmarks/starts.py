"""From the start of a process to its PNGs, beside f3d. Each program has its default look."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image

import renderer
from benchmarks.measuring import PICTURES, best_of
from benchmarks.workloads import lumpy, write_obj

F3D = """
import sys, pathlib, f3d
f3d.Engine.autoload_plugins()
engine = f3d.Engine.create_egl()
engine.window.size = int(sys.argv[1]), int(sys.argv[1])
for path in sys.argv[3:]:
    engine.scene.clear().add(path)
    engine.window.render_to_image().save(f"{sys.argv[2]}/{pathlib.Path(path).stem}-f3d.png")
"""


def compare(name, models, side, runs, *, is_cached):
    compileall.compile_dir(Path(renderer.__file__).parent, quiet=1)  # as pip does on installing
    (out := PICTURES / name).mkdir(parents=True, exist_ok=True)
    commands = [
        ["-m", "renderer", "render", *models, "--size", f"{side}x{side}", "-o", out / "{name}.png"],
        ["-c", F3D, str(side), out, *models],
    ]

    def seconds(words):
        with tempfile.TemporaryDirectory() as empty:
            env = os.environ | ({} if is_cached else {"MESA_SHADER_CACHE_DIR": empty, "XDG_CACHE_HOME": empty})
            return best_of(1, subprocess.run, [sys.executable, *words], check=True, capture_output=True, env=env)

    ours, theirs = map(median, zip(*[list(map(seconds, commands)) for _ in range(runs + 1)][1:], strict=True))
    print(f"| {name} | renderer {1000 * ours:.0f}, f3d {1000 * theirs:.0f} | {theirs / ours:.2f} | |", flush=True)


def write_model(path, triangles, maps=(), has_colors=False, **keys):
    import trimesh

    shape, random = lumpy(triangles), np.random.default_rng(triangles)
    mesh = trimesh.Trimesh(shape.positions, shape.faces, vertex_normals=shape.normals, process=False)
    if has_colors:
        mesh.visual.vertex_colors = (127 + 127 * shape.normals).astype(np.uint8)
    elif path.suffix == ".glb":
        for key in maps:
            low, high = ((110, 110, 245), (146, 146, 255)) if key == "normalTexture" else (0, 255)
            keys[key] = Image.fromarray(random.integers(low, high, (16, 16, 3)).astype(np.uint8)).resize((1024, 1024))
        material = trimesh.visual.material.PBRMaterial(**{"metallicFactor": 0.0, "roughnessFactor": 0.5} | keys)
        mesh.visual = trimesh.visual.TextureVisuals(shape.uvs if maps else None, material)
    mesh.export(path)
    return path


def warm_start(model):
    with tempfile.TemporaryDirectory() as folder:
        if model is None:
            write_obj(lumpy(69_451), model := f"{folder}/scan.obj")
        compare("warm start", [model], 512, 15, is_cached=True)


def first_run(_model):
    with tempfile.TemporaryDirectory() as folder:
        compare("first run", [write_model(Path(folder, "a.glb"), 4000, ["baseColorTexture"])], 256, 9, is_cached=False)


def first_folder(_model):
    color, normal, rough = "baseColorTexture", "normalTexture", "metallicRoughnessTexture"
    kinds = [
        (".stl", {}),
        (".obj", {}),
        (".ply", {"has_colors": True}),
        (".off", {}),
        (".glb", {}),
        (".glb", {"has_colors": True}),
        (".glb", {"maps": [color]}),
        (".glb", {"maps": [color], "doubleSided": True}),
        (".glb", {"maps": [color, normal, rough]}),
        (".glb", {"baseColorFactor": [0.2, 0.5, 1.0, 0.5], "alphaMode": "BLEND"}),
    ]
    with tempfile.TemporaryDirectory() as folder:
        models = [
            write_model(Path(folder, f"{number}-{triangles}{suffix}"), triangles, **keys)
            for number, (suffix, keys) in enumerate(kinds)
            for triangles in (100, 3000, 20_000)
        ]
        compare("first folder", models, 256, 3, is_cached=False)


MEASURES = {"warm start": warm_start, "first run": first_run, "first folder": first_folder}
