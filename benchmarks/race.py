"""The same pictures by each renderer. They take turns, so that a busy machine slows them all alike."""

import compileall
import multiprocessing
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from PIL import Image

import renderer
from benchmarks.contenders import CONTENDERS
from benchmarks.workloads import TARGETS, WORKLOADS, lumpy, write_obj

PICTURES = Path(__file__).parent / "pictures"
ROUNDS, FRAMES = 10, 6  # together, once around the scene
STARTS = 31
F3D = """
import sys, f3d
f3d.Engine.autoload_plugins()
engine = f3d.Engine.create_egl()
engine.scene.add(sys.argv[1])
engine.window.size = 512, 512
engine.window.render_to_image().save(sys.argv[2])
"""


def contend(name, workload, model, pipe):
    draw = CONTENDERS[name](WORKLOADS[workload](model))
    for frame in (3, 2, 1, 0):
        picture = draw(frame)
    Image.fromarray(picture[..., :3].copy()).save(PICTURES / f"{workload}-{name}.png")
    pipe.send([])
    while (frames := pipe.recv()) is not None:
        pipe.send([timed(draw, frame) for frame in frames])


def timed(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def race(workload, model, names):
    """The mean time of a frame, in the median round. The first round is left out: peers compile shaders in it."""
    spawn, pipes, rounds = multiprocessing.get_context("spawn"), {}, {name: [] for name in names}
    for name in names:
        pipes[name], theirs = spawn.Pipe()
        spawn.Process(target=contend, args=(name, workload, model, theirs), daemon=True).start()
        theirs.close()
        pipes[name].recv()
    for first in range(0, ROUNDS * FRAMES, FRAMES):
        for name, pipe in pipes.items():
            pipe.send(range(first, first + FRAMES))
            rounds[name].append(sum(pipe.recv()) / FRAMES)
    for pipe in pipes.values():
        pipe.send(None)
    return {name: median(times[1:]) for name, times in rounds.items()}


def cold_start(model):
    """From the start of a process to a PNG, with the driver's shader cache warm for both."""
    compileall.compile_dir(Path(renderer.__file__).parent, quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as folder:
        if model is None:
            write_obj(lumpy(69_451), model := f"{folder}/scan.obj")
        commands = {
            "renderer": ["-m", "renderer", "render", model, "--size", "512x512", "-o", PICTURES / "cold-renderer.png"],
            "f3d": ["-c", F3D, model, PICTURES / "cold-f3d.png"],
        }
        runs = [
            [
                timed(subprocess.run, [sys.executable, *words], check=True, capture_output=True)
                for words in commands.values()
            ]
            for _ in range(STARTS)
        ]
    return dict(zip(commands, map(median, zip(*runs[1:], strict=True)), strict=True))


def run(chosen, models, names):
    PICTURES.mkdir(exist_ok=True)
    print("| workload | ms | times the fastest peer | target | times pygfx-snapshot |\n|---|---|---|---|---|")
    for workload in chosen:
        times = (
            cold_start(models.get("bunny")) if workload == "cold start" else race(workload, models.get(workload), names)
        )
        figures = ", ".join(f"{name} {1000 * seconds:.{int(seconds < 0.1)}f}" for name, seconds in times.items())
        ours, snapshot = times.pop("renderer"), times.pop("pygfx-snapshot", None)
        lead, over_snapshot = min(times.values(), default=ours) / ours, f"{snapshot / ours:.2f}" if snapshot else ""
        print(f"| {workload} | {figures} | {lead:.2f} | {TARGETS[workload]} | {over_snapshot} |", flush=True)
