"""`--animate` and `save_animation`."""

import gc
import json
import tracemalloc
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence
from support.models import write
from support.pictures import cli, read
from support.rigs import RandomRig, sliding_card

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.tools.batch.planning import output_paths, output_pattern


def frames_in(path):
    if path.endswith(".mp4"):
        with av.open(path) as film:
            return [frame.to_ndarray(format="rgb24").astype(int) for frame in film.decode(video=0)]
    with Image.open(path) as film:
        return [np.array(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(film)]


def test_each_frame_is_the_still_at_its_time_however_many_draw_it(gpu):
    words = "render", write("card.glb", sliding_card().binary()), "--size", "48x32", "--animate", "--fps", "2.5"
    cli(*words, "-o", "alone.webp")
    cli(*words, "-o", "shared.webp", "--jobs", "2")
    cli(*words[:4], "--time", "1.2", "-o", "still.png")
    frames = frames_in("alone.webp")
    assert len(frames) == 5 and np.array_equal(frames[3], read("still.png")[..., :3])
    assert not np.array_equal(frames[2], frames[3])
    assert Path("alone.webp").read_bytes() == Path("shared.webp").read_bytes()
    assert sorted(path.name for path in Path().iterdir()) == ["alone.webp", "card.glb", "shared.webp", "still.png"]


def test_too_many_frames_and_no_motion_are_refused():
    write("long.json", json.dumps({"keyframes": {"exposure": {"times": [0, 1e6], "values": [1, 2]}}}))
    write("still.json", "{}")
    assert "lower --fps" in cli("render", "long.json", "--animate", "-o", "a.gif", status=2).stderr
    assert "nothing moves" in cli("render", "still.json", "--animate", "-o", "a.gif", status=2).stderr
    assert not Path("a.gif").exists()


@pytest.mark.parametrize(("name", "mean_error"), [("a.gif", 0.5), ("a.webp", 0), ("a.mp4", 4)])
def test_a_film_holds_its_frames_and_a_failed_one_leaves_the_last(gpu, name, mean_error):
    def ball(color):
        return gpu.render(
            r.Scene(objects=[{"mesh": {"shape": "sphere"}, "material": {"diffuse": color}}], size=(96, 64))
        )

    frames = list(map(ball, ["tomato", "teal", "gold"]))
    r.save_animation(iter([frames[0], frames[1].color, frames[2].color / 255]), name, fps=10)
    with pytest.raises(r.SceneError, match=r"frame 1 is 2x2"):
        r.save_animation([frames[0], np.zeros((2, 2, 3))], name)
    for saved, frame in zip(frames_in(name), frames, strict=True):
        assert np.abs(saved - frame.color[..., :3]).mean() <= mean_error
    assert [path.name for path in Path().iterdir()] == [name]


def test_a_playing_rig_leaves_nothing_behind():
    scene = r.Scene(objects=[{"model": write("rig.glb", RandomRig(1, skinned=True).file())}])

    def held_after(times):
        for scene.time in times:
            build_drawlist(scene)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    held_after([0])
    tracemalloc.start()
    try:
        before = held_after(np.linspace(0, 1, 40))
        assert held_after(np.linspace(0.01, 0.99, 100)) - before < 50_000
    finally:
        tracemalloc.stop()


def test_a_frames_number_in_a_path():
    assert [path.name for path in output_paths(output_pattern("{frame:d}.png"), "", 2)] == ["0.png", "1.png"]
    with pytest.raises(r.SceneError, match="04d"):
        output_pattern("{frame:s}.png")
