"""On a software driver, work that cannot change the picture is left out. That must not show."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from support.pictures import cli, python, read, same, share_within
from support.scenes import sun

import renderer as r
from renderer.drawlist import build_drawlist
from renderer.geometry.shapes import sphere
from renderer.gpu.raster import fragment_lists, pipeline
from renderer.gpu.software import rasterizer
from renderer.gpu.software.facing import split_by_facing
from renderer.gpu.software.tiling import tiling_of
from renderer.tools.batch.brevity import is_brief
from renderer.tools.batch.sources import Sources
from renderer.tools.recipe import Recipe

SIZE = 420, 310  # large enough to be tiled, and no multiple of a tile
SKY = np.random.default_rng(0).integers(0, 256, (4, 8, 3), np.uint8)


def random_scene(seed):
    random = np.random.default_rng(seed)

    def thing(mesh, spread, tilt):
        material = {"diffuse": random.uniform(0.3, 1, 3), "two_sided": random.random() < 0.5}
        place = {"position": random.uniform(-spread, spread, 3), "rotation": random.uniform(-tilt, tilt, 3)}
        return r.Object(mesh=mesh, material=material, scale=[random.choice([1, -1]), 1, 1], **place)

    cloud = random.uniform(-0.5, 0.5, (6, 3))
    others = [
        {"shape": "plane", "size": 3},
        {"shape": "box", "size": 1.5},
        {"shape": "box", "size": [3, 0.004, 0.004]},
        {"shape": "knot", "radius": 0.5, "tube": 0.1},
        {"shape": "sphere", "radius": 0.01},
        {"positions": cloud},
        {"positions": 3 * cloud, "lines": [[0, 1], [2, 3]]},
    ]
    floor = thing({"shape": "plane", "size": random.choice([5, 40, 5000])}, 0.1, 15)  # the larger reach behind the eye
    objects = [floor, *(thing(others[kind], 1.5, 180) for kind in random.choice(len(others), 3))]
    cameras = [{}, {"near": 4.5, "far": 8}, {"projection": "orthographic", "height": 6}, {"fov": 100}]
    backgrounds = [{}, {"background": "transparent"}, {"background": "environment", "environment": SKY}]
    return r.Scene(
        size=SIZE,
        objects=objects,
        camera={"position": (3, random.choice([3, 3, 0.7, -2]), 4), "target": (0, 0, 0), **cameras[seed % 4]},
        lights=[r.PointLight(position=(1, 4, 2), shadow="none")],
        **backgrounds[seed % 3],
    )


@pytest.mark.filterwarnings("ignore:.*nothing is in view")
def test_tiles_give_the_picture_that_multisampling_all_of_it_gives(like_a_gpu, like_software):
    plain_pixels = 0
    for seed in range(120):
        scene = random_scene(seed)
        tiled, whole = (gpu.render(scene).color.astype(int) for gpu in (like_software, like_a_gpu))
        assert np.abs(tiled - whole).max() <= 1, seed
        drawlist = build_drawlist(scene)
        plain = tiling_of(drawlist, drawlist.view.frustum, SIZE).plain
        plain_pixels += sum(batch.within[:, 2:].prod(axis=1).sum() for batch in plain)
    assert plain_pixels > 0.05 * 120 * np.prod(SIZE)


@pytest.mark.parametrize("count", [1, 5, 40, 400])
def test_no_object_is_cut_off_at_a_tile_however_many_there_are(like_a_gpu, like_software, count):
    places = np.random.default_rng(count).uniform([-1, 0, -1], [1, 1, 1], (count, 3))
    things = [r.Object(mesh={"shape": "torus"}, position=place, rotation=place * 99, scale=0.2) for place in places]
    scene = r.Scene(size=SIZE, objects=[*things, r.Object(mesh={"shape": "plane", "size": 9})])
    scene.camera, scene.lights[0].shadow = r.Camera(position=(3, 3, 5), target=(0, 0, 0)), "none"
    tiled, whole = (gpu.render(scene).color.astype(int) for gpu in (like_software, like_a_gpu))
    assert np.abs(tiled - whole).max() <= 1


def test_a_shadows_edge_is_as_smooth_in_a_plain_tile(like_a_gpu, like_software):
    ring = r.Object(mesh={"shape": "torus"}, position=(0, 9, 0))  # out of view
    scene = r.Scene(size=SIZE, objects=[ring, r.Object(mesh={"shape": "plane", "size": 9}, position=(2, 0, -2))])
    scene.camera, scene.lights = r.Camera(position=(1, 3, 3), target=(0, 0, 0)), [r.DirectionalLight()]
    tiled, whole = (gpu.render(scene).color[..., :3].astype(int) for gpu in (like_software, like_a_gpu))
    assert same(tiled, whole, 0.9999)  # rounding may move a tap by a texel


@pytest.mark.parametrize("scale", [(1, 1, 1), (-1, 0.4, 1.5)])
def test_leaving_out_the_suns_on_a_meshs_far_side_changes_nothing(like_software, monkeypatch, scale):
    sheet = r.Object(mesh={"shape": "wave", "segments": 110}, scale=scale, rotation=(50, 30, 10))  # both sides show
    suns = [r.DirectionalLight(direction=(1, -0.3, z), ambient=0.1, intensity=0.5) for z in (0.2, 0.5)]
    scene = r.Scene(size=SIZE, objects=[sheet], lights=[*suns, r.PointLight(position=(5, 5, 5), shadow="none")])
    drawlist = build_drawlist(scene)
    assert min(map(len, split_by_facing(drawlist, drawlist.opaque[0]))) > 3000
    split = like_software.render(scene).color.astype(int)
    monkeypatch.setattr(rasterizer, "split_by_facing", lambda *_: None)
    assert same(split, like_software.render(scene).color, 0.9995)


def test_a_mesh_whose_vertices_are_split_for_tangents_keeps_its_triangles(like_software, monkeypatch):
    shape = sphere(1, 160, 80)
    mesh = r.Mesh(positions=shape.positions, faces=shape.indices, normals=shape.normals, uvs=np.abs(shape.uvs - 0.5))
    ball = r.Object(mesh=mesh, material={"reflectance": "ggx", "anisotropy": 0.8})
    scene = r.Scene(size=SIZE, objects=[ball], lights=[r.DirectionalLight(direction=(1, -1, -1))])
    picture = like_software.render(scene).color.astype(int)
    monkeypatch.setattr(rasterizer, "split_by_facing", lambda *_: None)
    assert same(picture, like_software.render(scene).color, 0.9995)


def test_the_driver_is_loaded_before_any_context_is_made():
    program = """
from renderer.gpu import preload
import psutil
preload.start_loading_driver()
preload.wait_for_driver()
early = {each.path for each in psutil.Process().memory_maps()}
import renderer
with renderer.Renderer():
    libraries = [each for each in psutil.Process().memory_maps() if ".so" in each.path]
    print(max(libraries, key=lambda each: each.size).path in early)
"""
    assert python(program) == "True\n"


@pytest.mark.parametrize("cut", [{"far": 6}, {"near": 6, "far": 9}, {"far": 6.000001}])
@pytest.mark.filterwarnings("ignore:.*(nothing is in view|told from the background)")
def test_a_floor_that_lies_in_the_near_or_far_plane_shows_no_tiles(like_a_gpu, like_software, cut):
    camera = {"position": (0, 6, 0), "target": (0, 0, 0), "projection": "orthographic", "height": 5, **cut}
    scene = r.Scene(size=SIZE, objects=[{"mesh": {"shape": "plane", "size": 10}}], camera=camera)
    assert share_within(like_software.render(scene).color, like_a_gpu.render(scene).color, 1) == 1


def test_every_pixel_is_in_exactly_one_rectangle():
    for seed in range(0, 40, 3):
        drawlist = build_drawlist(random_scene(seed))
        tiling, counts = tiling_of(drawlist, drawlist.view.frustum, SIZE), np.zeros(SIZE[::-1], int)
        for left, top, width, height in np.vstack([tiling.edged, tiling.empty, *(b.within for b in tiling.plain)]):
            counts[top : top + height, left : left + width] += 1
        assert (counts == 1).all(), seed


def test_edges_and_crossings_are_close_to_sixteen_samples(like_software, measured):
    wall = r.Object(mesh={"shape": "plane", "size": 4}, rotation=(65, 20, 0), material={"diffuse": "tomato"})
    scene = r.Scene(size=SIZE, objects=[wall, r.Object(mesh={"shape": "plane", "size": 6})], ambient=1, lights=[])
    one, four, many = (like_software.render(scene, samples=count).color.astype(int) for count in (1, 4, 16))
    share = np.square(four - many).sum() ** 0.5 / np.square(one - many).sum() ** 0.5
    measured(share)
    assert share < 0.35


@pytest.mark.parametrize("color_space", ["display", "linear"])
@pytest.mark.parametrize(
    ("shape", "kind"), [((64, 64, 3), "u1"), ((37, 90, 3), "u1"), ((1, 50), "u1"), ((20, 33, 3), "f4")]
)
def test_mipmaps_made_in_numpy_are_the_drivers(like_a_gpu, like_software, color_space, shape, kind):
    image = np.random.default_rng(0).uniform(0, 255 if kind == "u1" else 1, shape).astype(kind)
    material = {"texture": {"image": image, "filter": "mipmap", "scale": 30}, "unlit": True}
    objects = [{"mesh": {"shape": "plane", "size": 60}, "material": material}]
    scene = r.Scene(size=(96, 96), objects=objects, camera={"position": (0, 1, 3)}, color_space=color_space)
    ours, drivers = (gpu.render(scene).color for gpu in (like_software, like_a_gpu))
    assert ours[48:, :, :3].std() > 5 and share_within(ours, drivers, 3) == 1


def test_an_opacity_map_cuts_where_the_drivers_mipmaps_do(like_a_gpu, like_software):
    image = np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)
    material = {"opacity_map": {"image": image, "scale": 30}, "alpha_cutoff": 0.5, "unlit": True}
    objects = [{"mesh": {"shape": "plane", "size": 60}, "material": material}]
    scene = r.Scene(size=(96, 96), objects=objects, camera={"position": (0, 1, 3)})
    assert same(like_software.render(scene).color, like_a_gpu.render(scene).color)


@pytest.mark.parametrize("count", [3, 9, 16])  # a diagonal has two fragments for each
def test_fragment_lists_grow_to_hold_what_peeling_finds(on_each_path, monkeypatch, count):
    random = np.random.default_rng(count)
    panes = [
        {
            "mesh": {"shape": "plane", "size": 3},
            "position": (0, height, 0),
            "material": {"diffuse": color, "opacity": 0.1},
        }
        for height, color in zip(random.permutation(count) / count, random.uniform(0, 1, (count, 3)), strict=True)
    ]
    scene = r.Scene(size=SIZE, objects=panes, lights=[sun((0, -1, 0))], camera={"elevation": 70})
    with monkeypatch.context() as patch:
        patch.setattr(pipeline, "draw_translucent", None)
        patch.setattr(fragment_lists, "_MOST_BYTES", 16 * SIZE[0] * SIZE[1] * 2 * count)  # with none to spare
        listed = on_each_path.render(scene).color
    monkeypatch.setattr(fragment_lists, "_MOST_BYTES", 0)
    assert same(listed, on_each_path.render(scene).color)


def test_hasty_compiling_and_reading_ahead_change_no_pixel(gpu):
    Path("in").mkdir()
    for name in ("a.stl", "b.glb", "d.ply"):
        trimesh.creation.torus(1, 0.4).export(f"in/{name}")
    Path("in/c.obj").write_text("v 0 0 0\nf 1 2 3\n")
    Path("in/e.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    lines = cli("render", "in", "--size", "96x96", "-o", "out/", status=1).stderr.splitlines()
    assert "c.obj:2" in lines[2] and "c.obj: failed" in lines[3] and "gone.mtl" in lines[5] and "[5/5]" in lines[6]
    for name in ("a.stl", "b.glb", "d.ply"):
        picture = gpu.render(r.load(f"in/{name}"), size=(96, 96)).color
        assert np.array_equal(read(f"out/{name[0]}.png")[..., :3], picture[..., :3])


@pytest.mark.parametrize(
    ("inputs", "settings", "expected"),
    [
        (["a.glb"] * 30, {"size": "256x256", "camera.azimuth": 9}, True),
        (["a.glb"] * 30, {}, False),
        (["a.glb", "b.json"], {}, False),
        (["a.glb"], {"illumination": "path-tracing"}, False),
        (["a.glb"], {"size": "wide"}, False),
        (["a.glb"], {"size.0": 16000}, False),
    ],
)
def test_only_brief_runs_compile_hastily(inputs, settings, expected):
    assert is_brief(Sources(list(map(Path, inputs))), Recipe(tuple(settings.items()))) == expected
