"""Many inputs: in this process, in workers, on executors and on a cluster."""

import json
import multiprocessing
import os
import pty
import signal
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import trimesh
from support.models import CORNER_COLORS, write
from support.pictures import cli, command, read

import renderer as r


def inputs(count, **keys):
    return [write(f"in/s{n}.json", json.dumps({"size": [8, 8], "background": n / 255, **keys})) for n in range(count)]


def levels():
    return [int(read(path)[0, 0, 0]) for path in sorted(Path("out").rglob("*.png"))]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_fails_alone_and_the_run_resumes(jobs):
    inputs(4)
    Path("in/deep").mkdir()
    Path("in/s3.json").rename("in/deep/s0.json")
    write("in/s1.json", "{")
    run = cli("render", "in", "-o", "out/", "--jobs", jobs, status=1)
    assert "in/s1.json:1" in run.stderr and "[4/4]" in run.stderr and "\x1b" not in run.stderr and levels() == [3, 0, 2]
    write("in/s1.json", '{"size": [8, 8], "background": 0.2}')
    run = cli("render", "in", "-o", "out/", "--jobs", jobs, "--skip-existing")
    assert run.stdout == "out/s1.png\n" and "1 done, 3 skipped" in run.stderr and levels() == [3, 0, 51, 2]


def test_two_inputs_with_one_output_are_refused_before_any_work():
    run = cli("render", *inputs(2), write("other/s1.json", "{}"), "-o", "out/one.png", status=2)
    assert "in/s0.json and other/s1.json" in run.stderr and not Path("out").exists()


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    subprocess.run(
        command("render", *inputs(3), "-o", "out"),
        stderr=theirs,
        stdout=subprocess.DEVNULL,
        check=True,
        env=os.environ | {"TERM": "xterm"},
    )
    shown = os.read(ours, 65536).decode()
    assert "rendering" in shown and "[1/3]" not in shown


def slow_batch(count):
    """A run with two workers, caught when its first picture is done."""
    slow = {"size": [400, 400], "samples": 16, "objects": [{"mesh": {"shape": "knot"}}]}
    process = subprocess.Popen(
        command("render", *inputs(count, **slow), "-o", "out", "--jobs", 2),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    process.stdout.readline()
    return process, [
        child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())
    ]


def test_a_worker_that_dies_fails_its_item_alone():
    process, workers = slow_batch(8)
    workers[0].kill()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and errors.count(".json: its worker died") == 1 and "7 done, 1 failed" in errors


@pytest.mark.parametrize(
    "stop",
    [lambda pid: os.killpg(pid, signal.SIGINT), lambda pid: os.kill(pid, signal.SIGTERM)],
    ids=["ctrl-c", "terminate"],
)
def test_an_interruption_leaves_no_worker_and_no_half_file(stop):
    process, workers = slow_batch(40)
    stop(process.pid)
    errors = process.communicate(timeout=30)[1]
    assert process.returncode == 130 and "Traceback" not in errors and len(workers) == 2
    assert not any(worker.is_running() for worker in workers)
    assert 0 < len([read(path) for path in Path("out").iterdir()]) < 40


@pytest.mark.parametrize(
    "pool",
    [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_render_many_on_any_executor(pool):
    with pool(2) as executor:
        results = r.render_many(
            [*inputs(2), "gone.obj", r.Scene(background=0.2)], "out/{name}.png", executor=executor, size=(4, 4)
        )
    assert list(map(bool, results)) == [True, True, False, True] and isinstance(results[2].error, r.SceneError)
    assert levels() == [51, 0, 1] and read(results[0].outputs[0]).shape == (4, 4, 4)


def test_a_dask_cluster_on_loopback():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        run = cli("render", *inputs(3), "gone.obj", "-o", "out", "--scheduler", cluster.scheduler_address, status=1)
        assert len(cluster.scheduler.transition_log) > 4
    assert "gone.obj: file not found" in run.stderr and levels() == [0, 1, 2]


def test_an_output_never_replaces_another_inputs_texture():
    write("in/wood.png", CORNER_COLORS)
    write("in/wood.json", "{}")
    write("in/room.json", '{"environment": "wood.png"}')
    with pytest.raises(r.SceneError, match=r"wood\.png.*one of the inputs"):
        r.render_many(["in"], "in/")
    assert read("in/wood.png").shape == (2, 2, 4)


def test_the_root_holds_for_scenes_that_are_handed_over():
    write("outside.png", CORNER_COLORS)
    loaded = r.load(write("in/a.json", "{}"), root="in")
    loaded.environment = "outside.png"
    results = [*r.render_many([r.Scene(environment="outside.png")], root="in"), *r.render_many([loaded], jobs=2)]
    assert all("outside the root" in str(result.error) for result in results)


def test_up_z_stands_the_stls_of_a_mixed_folder_up_and_spares_the_gltfs():
    Path("in").mkdir()
    for name in ("a.stl", "b.glb"):
        trimesh.creation.box((1, 2, 4)).export(f"in/{name}")
    assert [each["bounds"][1][1] for each in json.loads(cli("check", "in", "--up", "z", "--json").stdout)] == [2, 1]
    assert json.loads(cli("check", "in/b.glb", "--up", "z", "--json").stdout)["bounds"][1][1] == 2
    cli("render", "in", "--up", "z", "--size", "40x30", "-o", "out")
    assert (read("out/b.png") == r.render(r.load("in/b.glb"), size=(40, 30)).color).all()
