"""The same pictures by each renderer. They take turns, so that a busy machine slows them all alike."""

import faulthandler
import multiprocessing
from statistics import median

from PIL import Image

from benchmarks.contenders import CONTENDERS
from benchmarks.measuring import PICTURES, best_of
from benchmarks.workloads import MODELS, WORKLOADS

ROUNDS, FRAMES = 10, 6  # together, once around the scene


def contend(name, workload, model, pipe):
    faulthandler.enable()  # so that a crash says whose it was
    draw = CONTENDERS[name](WORKLOADS[workload](model))
    for frame in (3, 2, 1, 0):
        picture = draw(frame)
    Image.fromarray(picture[..., :3].copy()).save(PICTURES / f"{workload}-{name}.png")
    pipe.send([])
    while (frames := pipe.recv()) is not None:
        pipe.send([best_of(1, draw, frame) for frame in frames])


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


def run(chosen, models, names):
    PICTURES.mkdir(exist_ok=True)
    print("| workload | ms | times the fastest peer | times pygfx-snapshot |\n|---|---|---|---|")
    for workload in chosen:
        times = race(workload, models.get(MODELS.get(workload, workload)), names)
        figures = ", ".join(f"{name} {1000 * seconds:.{int(seconds < 0.1)}f}" for name, seconds in times.items())
        ours, snapshot, _ = (times.pop(name, None) for name in ("renderer", "pygfx-snapshot", "renderer-defaults"))
        lead, over_snapshot = min(times.values(), default=ours) / ours, f"{snapshot / ours:.2f}" if snapshot else ""
        print(f"| {workload} | {figures} | {lead:.2f} | {over_snapshot} |", flush=True)
