"""The tracers, against Mitsuba 3 and POV-Ray, and the time that a BVH takes."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import renderer as r
from benchmarks import rooms
from benchmarks.measuring import PICTURES, best_of, timed
from benchmarks.workloads import from_file, lumpy, standing, write_obj
from renderer.geometry.quads import build_mesh_bvh

_PATHS, _ROUNDS = 64, 4


def scan(model):
    return standing(from_file(model) if model else lumpy(70_000))


def scan_in_room(model, material):
    shape = scan(model)
    return {"mesh": rooms.smooth(shape.positions * 0.6, shape.faces), "material": material}


def paths(model):
    """Noise is the variance between seeds, as displayed. Time to a given noise is taken as that times the time."""
    from benchmarks import mitsuba_scenes

    PICTURES.mkdir(exist_ok=True)
    print("\n| room | drawn by | seconds | noise, levels | time to equal noise |\n|---|---|---|---|---|")
    for name, things in [("blocks", rooms.blocks()), ("scan", [scan_in_room(model, rooms.matte(rooms.WHITE))])]:
        data = rooms.room(rooms.panel(), *things, size=(192, 192))
        scene = r.Scene(**rooms.as_displayed(data), illumination="path-tracing", paths=_PATHS)
        r.render(scene, size=(8, 8))  # compiles, and builds the BVH, as loading does for Mitsuba

        def ours(seed, scene=scene):
            scene.seed = seed
            return r.render(scene).color[..., :3].astype(float)

        def theirs(loaded):
            return lambda key: np.round(255 * rooms.encode(mitsuba_scenes.radiance(loaded, _PATHS, key).clip(0, 1)))

        contenders = {
            "Mitsuba": theirs(mitsuba_scenes.load(data)),
            "Mitsuba, ldsampler": theirs(mitsuba_scenes.load(data, sampler="ldsampler")),
            "renderer": ours,
        }
        rounds = [[timed(draw, seed) for draw in contenders.values()] for seed in range(_ROUNDS)]
        costs = []
        for who, runs in zip(contenders, zip(*rounds, strict=True), strict=True):
            pictures, times = zip(*runs, strict=True)
            Image.fromarray(pictures[0].astype(np.uint8)).save(PICTURES / f"{name}-{who}.png")
            variance, seconds = np.var(pictures, axis=0, ddof=1).mean(), np.median(times)
            costs.append(variance * seconds)
            print(f"| {name} | {who} | {seconds:.2f} | {variance**0.5:.2f} | {costs[-1] / costs[0]:.2f} |")


def _vectors(rows):
    return ",".join(f"<{x:.7g},{y:.7g},{z:.7g}>" for x, y, z in np.asarray(rows).tolist())


def _pov_object(thing):
    mesh, material = thing["mesh"], thing["material"]
    lists = {"vertex_vectors": mesh["positions"], "normal_vectors": mesh.get("normals"), "face_indices": mesh["faces"]}
    body = " ".join(f"{key} {{{len(rows)},{_vectors(rows)}}}" for key, rows in lists.items() if rows is not None)
    mirror = material.get("reflectivity", 0)
    look = f"pigment {{rgb {_vectors([np.broadcast_to(material['diffuse'], 3)])}}}"
    look += f" finish {{ambient {0.2 * (1 - mirror)} diffuse {1 - mirror} reflection {mirror}}}"
    if material.get("transmission"):
        look = "pigment {rgbt 1} finish {reflection {0, 1 fresnel on} conserve_energy} interior {ior 1.5}"
    return f"mesh2 {{{body} {look}}}"


def _povray(folder, size):
    flags = f"+W{size[0]}", f"+H{size[1]}", "-A", "-D", "File_Gamma=1", "+Oout.png", "+Iscene.pov"
    subprocess.run(["povray", *flags], cwd=folder, check=True, capture_output=True)


def rays(model):
    """One sample a pixel. POV-Ray's time for a tiny picture, which is its start and its parsing, is taken off."""
    size, lamp = (1280, 1280), {"type": "point", "position": (0, 1.8, 0.6), "intensity": 0.8}
    glass = {"mesh": rooms.ball(0.3, (0.6, 0.3, 0.6)), "material": rooms.matte(1) | {"transmission": 1}}
    print("\n| room | renderer, s | POV-Ray, s | times its speed |\n|---|---|---|---|")
    for name, things in [
        ("matte scan", [scan_in_room(model, rooms.matte(0.7))]),
        ("mirroring scan, glass ball", [scan_in_room(model, rooms.matte(0.7) | {"reflectivity": 0.6}), glass]),
    ]:
        data = rooms.room(*things, size=size, lights=[lamp], ambient=0.2, background=0)
        scene = r.Scene(**data, illumination="ray-tracing", samples=1)
        PICTURES.mkdir(exist_ok=True)
        r.render(scene).save(PICTURES / f"{name}-renderer.png")
        head = """#version 3.7; global_settings {assumed_gamma 1 max_trace_level 9 adc_bailout 1/2048}
            camera {location <0,1,3.7> right -x angle 40 look_at <0,1,0>} light_source {<0,1.8,0.6> rgb 0.8}"""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "scene.pov").write_text("\n".join([head, *map(_pov_object, data["objects"])]))
            theirs = -best_of(3, _povray, folder, (8, 8)) + best_of(3, _povray, folder, size)
            Image.open(Path(folder, "out.png")).save(PICTURES / f"{name}-povray.png")
        ours = best_of(3, r.render, scene)
        print(f"| {name} | {ours:.2f} | {theirs:.2f} | {theirs / ours:.2f} |")


def trees(model):
    shape, shapes = scan(model), [standing(lumpy(count)) for count in (70_000, 700_000)]
    with tempfile.TemporaryDirectory() as folder:
        write_obj(shape, path := Path(folder, "scan.obj"))
        reading = best_of(5, r.load_model, model or path)
    own, small, large = (best_of(5, build_mesh_bvh, each.positions, each.faces, 8) for each in (shape, *shapes))
    print(
        f"\nThe BVH of {len(shape.faces):,} triangles takes {own * 1e3:.0f} ms: {own / reading:.1f} times its reading."
    )
    print(f"Ten times the triangles take {large / small:.1f} times as long.")


MEASURES = {"paths": paths, "rays": rays, "trees": trees}
