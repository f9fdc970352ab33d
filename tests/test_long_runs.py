"""Several renderers, threads, forks, and hours of frames."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import moderngl
import pytest
from support.pictures import python
from support.scenes import random_scene, wall

import renderer as r


def glowing(level):
    return r.Scene(**wall({"emission": level / 255}, lights=[]))


def test_two_renderers_keep_their_own_pictures_and_close_apart():
    first, second = r.Renderer(), r.Renderer()
    for level in (10, 20):
        assert (
            first.render(glowing(level)).color[0, 0, 0] == level
            and second.render(glowing(level + 1)).color[0, 0, 0] == level + 1
        )
    first.close()
    first.close()
    assert second.render(glowing(30)).color[0, 0, 0] == 30
    with pytest.raises(r.ContextError, match="closed"):
        first.render(glowing(1))


@pytest.mark.parametrize("own", [True, False])
def test_four_threads_each_get_their_own_picture(own):
    def work(level):
        gpu = r.Renderer() if own else r
        return {int(gpu.render(glowing(level)).color[5, 5, 0]) for _ in range(15)}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, [10, 20, 30, 40])) == [{10}, {20}, {30}, {40}]


def test_the_same_scene_gives_the_same_bytes_whatever_came_before(gpu):
    keys = random_scene(0) | {"samples": 4}
    for light in keys["lights"]:
        light["shadow"] = "map"
    scene = r.Scene(**keys)
    gpu.render(scene, r.Camera(position=(0.5, 1.5, 2)))
    with r.Renderer() as fresh:
        assert gpu.render(scene)._repr_png_() == fresh.render(r.Scene(**keys))._repr_png_()


def test_a_forked_child_raises_at_once_and_an_unclosed_renderer_is_silent():
    program = """
import os, warnings, renderer as r
warnings.simplefilter("ignore", DeprecationWarning)
gpu, scene = r.Renderer(), r.Scene(size=(4, 4))
gpu.render(scene)
if os.fork() == 0:
    for attempt in (lambda: gpu.render(scene), lambda: r.render(scene), r.Renderer):
        try:
            attempt()
        except r.ContextError as error:
            print("spawn" in str(error), flush=True)
    gpu.close()
    raise SystemExit
os.wait()
print(gpu.render(scene))
"""
    assert python(program, timeout=30).split("\n")[:4] == ["True"] * 3 + ["<Frame color (4, 4, 4)>"]


@pytest.mark.parametrize(
    ("count", "step"),
    [
        (200, "r.Renderer().render(r.Scene(size=(400, 400)))"),
        (
            1000,
            "ball.mesh = r.Mesh(positions=noise((3000, 3)), faces=faces, uvs=noise((3000, 2)));"
            "ball.material.texture = noise((128, 128, 3)); gpu.render(scene, size=(40 + n % 50, 30 + n % 7))",
        ),
    ],
    ids=["renderers", "frames"],
)
@pytest.mark.long("frames")
def test_memory_and_open_files_level_off(count, step):
    program = f"""
import psutil, numpy as np, renderer as r
noise, faces = np.random.default_rng(0).random, np.arange(3000).reshape(-1, 3)
ball = r.Object(material=r.Material())
gpu, scene = r.Renderer(), r.Scene(objects=[ball], samples=1, lights=[r.DirectionalLight(shadow_size=64)])
for n in range({count}):
    {step}
    if n in ({count} // 4, {count} - 1):
        print(psutil.Process().memory_info().rss >> 20, psutil.Process().num_fds())
"""
    early_megabytes, early_files, late_megabytes, late_files = map(int, python(program).split())
    assert late_megabytes - early_megabytes < 30 and late_files == early_files


def test_the_next_device_is_tried_when_one_fails(monkeypatch):
    create = moderngl.create_context

    def first_is_broken(device_index, **settings):
        if device_index == 0:
            raise Exception("eglInitialize failed")
        return create(device_index=device_index - 1, **settings)

    monkeypatch.setattr(moderngl, "create_context", first_is_broken)
    with r.Renderer() as gpu:
        assert gpu.info["device"] >= 1 and gpu.render(glowing(9)).color[0, 0, 0] == 9
    with pytest.raises(r.ContextError, match="device 0"):
        r.Renderer(device=0)


def test_meshes_and_textures_are_uploaded_once(gpu, monkeypatch):
    scene = r.Scene(**wall({"texture": {"image": [[0.5]]}}))
    gpu.render(scene)
    for maker in ("buffer", "texture", "program"):
        monkeypatch.delattr(moderngl.Context, maker)
    scene.objects[0].material.diffuse, scene.objects[0].material.specular = 1, 0
    assert gpu.render(scene).color[0, 0, 0] in (127, 128)


def test_an_interrupted_frame_leaves_nothing_behind(gpu, monkeypatch):
    scene = r.Scene(objects=[{"mesh": {"shape": "sphere"}}], size=(64, 64))
    expected = gpu.render(scene).color
    render = moderngl.VertexArray.render

    def interrupt_at(call):
        calls = itertools.count()

        def counted(*arguments, **options):
            if next(calls) == call:
                raise KeyboardInterrupt
            render(*arguments, **options)

        return counted

    for call in range(2):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(moderngl.VertexArray, "render", interrupt_at(call))
            gpu.render(scene)
        assert (gpu.render(scene).color == expected).all()


def test_targets_that_are_no_longer_used_are_freed(gpu):
    gpu.render(r.Scene(**wall({"opacity": 0.5})))
    for _ in range(6):
        gpu.render(glowing(1))
    assert set(gpu._pipeline.device.targets._made) == {"multisampled", "resolved"}
