"""Meshes with no normals, odd windings or stray parts, and clouds of points."""

import numpy as np
import pytest
import trimesh
from support import writers
from support.models import only_part, write
from support.pictures import same
from support.raycast import unit
from support.scenes import FRONT, SHADINGS, ball

import renderer as r
from renderer.drawlist import build_drawlist


def drawn_normals(positions, faces, **keys):
    """For each corner: its position, its normal as drawn, and its triangle's."""
    scene = r.Scene(objects=[{"mesh": {"positions": positions, "faces": faces}, **keys}])
    (geometry,) = build_drawlist(scene).world.columns.geometries
    mesh = geometry.vertices
    corners = mesh.positions[mesh.indices] + geometry.center
    facets = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    return corners, mesh.normals[mesh.indices], facets[:, None]


def degrees(first, second):
    return np.degrees(np.arccos(np.clip((first * second).sum(axis=-1), -1, 1)))


def prism(outline, depth=1.5):
    """Its sides and caps, about a convex outline."""
    count, ring = len(outline), np.arange(len(outline))
    positions = [[x, y, z] for z in (0, depth) for x, y in outline]
    following = (ring + 1) % count
    sides = [*np.c_[ring, following, following + count], *np.c_[ring, following + count, ring + count]]
    caps = [face for k in range(1, count - 1) for face in ([0, k + 1, k], [count, count + k, count + k + 1])]
    return np.array(positions), np.array(sides + caps)


def rounded_square(radius, steps):
    angles = [(corner + step / steps) * np.pi / 2 for corner in range(4) for step in range(steps + 1)]
    centers = np.repeat([[1, 1], [-1, 1], [-1, -1], [1, -1]], steps + 1, axis=0) * (1 - radius)
    return centers + radius * np.c_[np.cos(angles), np.sin(angles)]


@pytest.mark.parametrize("size", [0.02, 0.1, 0.3])
def test_chamfers_and_their_faces_stay_flat_unless_an_angle_is_given(size):
    _, normals, facets = drawn_normals(*prism(rounded_square(size, 1)))
    assert degrees(normals, facets).max() < 0.1
    _, normals, facets = drawn_normals(*prism(rounded_square(size, 1)), crease_angle=60)
    assert degrees(normals, facets).max() > 20


@pytest.mark.parametrize(("radius", "steps"), [(0.1, 3), (0.2, 8), (0.6, 6)])
def test_fillets_are_round_and_the_faces_beside_them_flat(radius, steps):
    corners, normals, facets = drawn_normals(*prism(rounded_square(radius, steps)))
    true = unit((corners - corners.clip(radius - 1, 1 - radius)) * [1, 1, 0])
    assert degrees(normals, true)[facets[:, 0, 2] == 0].max() < 0.1


def test_a_shallow_ridge_stays_sharp():
    _, normals, facets = drawn_normals(*prism([[-1, 0], [1, 0], [1, 1], [0, 1.2], [-1, 1]]))
    assert degrees(normals, facets).max() < 0.1


@pytest.mark.parametrize(
    "mesh",
    [
        *(trimesh.creation.cylinder(1, 3, sections=count) for count in (8, 12, 48)),
        trimesh.creation.cone(1, 2),
        trimesh.creation.icosphere(1),
        trimesh.creation.uv_sphere(count=[12, 12]),
        trimesh.creation.torus(1, 0.4, 16, 12),
    ],
)
def test_round_shapes_are_as_smooth_as_a_given_crease_angle_makes_them(mesh):
    automatic, given = (drawn_normals(mesh.vertices, mesh.faces, **keys)[1] for keys in ({}, {"crease_angle": 60}))
    assert degrees(automatic, given).max() < 0.1


@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("shading", SHADINGS)
def test_good_normals_count_however_the_faces_are_wound(draw, share, shading):
    good = ball(2)
    turned = np.random.default_rng(0).random((len(good["faces"]), 1)) < share
    mixed = good | {"faces": np.where(turned, good["faces"][:, ::-1], good["faces"])}
    assert same(*(draw(objects=[{"mesh": mesh}], shading=shading) for mesh in (good, mixed)), 1)


def sphere_of_points(count=20_000):
    return unit(np.random.default_rng(0).normal(size=(count, 3)))


def test_points_with_normals_of_no_length_are_drawn_as_without(draw):
    cloud = {"positions": sphere_of_points(500), "colors": [[0.9, 0.1, 0.1]] * 500}
    assert same(draw(objects=[{"mesh": cloud}]), draw(objects=[{"mesh": cloud | {"normals": np.zeros((500, 3))}}]), 1)
    some = draw(objects=[{"mesh": cloud | {"normals": np.eye(500, 3)}}])[..., 0]
    assert np.median(some[some > 0]) > 200


def test_splats_are_drawn_as_coloured_points():
    header = writers.ply_header("ascii", "element vertex 1", *(f"property float {key}" for key in SPLAT.split()))
    with pytest.warns(r.RendererWarning, match="splats are drawn as points"):
        mesh = only_part(write("a.ply", header + b"0 0 0 1 -1 9 -4\n")).mesh
    assert np.allclose(mesh.colors, [[0.78209, 0.21791, 1]], atol=1e-5)


SPLAT = "x y z f_dc_0 f_dc_1 f_dc_2 opacity"


@pytest.mark.parametrize("name", [None, "a.glb"])
def test_a_bare_cloud_shows_its_shape(gpu, draw, name):
    points = sphere_of_points()
    thing = (
        {"model": write(name, writers.Gltf().mesh(points, mode=0).binary())}
        if name
        else {"mesh": {"positions": points}}
    )
    scene = r.Scene(objects=[thing], camera=FRONT | {"height": 2.2}, size=(64, 64))
    frame = gpu.render(scene, outputs=["color", "normal"])
    x, y = (np.indices((64, 64))[::-1] - 31.5) * 2.2 / 64 * [[[1]], [[-1]]]
    inner = x**2 + y**2 < 0.7
    true = np.stack([x, y, np.sqrt(np.abs(1 - x**2 - y**2))], axis=-1)
    assert np.median(degrees(frame.normal, true)[inner]) < 5 and frame.color[inner][:, 0].std() > 8
    assert draw(objects=[{"mesh": {"positions": points}}], lights=[]).max() == 204
    red = draw(objects=[{"mesh": {"positions": points}, "material": {"diffuse": "red"}}])
    assert set(np.unique(red[..., 0])) == {0, 255}


def with_strays(kind, distance):
    far = np.array([[1, 0.3, 0.2], [1.2, 0.4, 0.1], [1.1, 0.35, 0.15001]]) * distance
    solid = {key: ball(2)[key] for key in ("positions", "faces")}
    more = len(solid["positions"])
    attached = {"positions": [*solid["positions"], far[0]], "faces": [*solid["faces"], [0, 0, more]]}
    return {
        "cloud": [{"positions": [*sphere_of_points(), *far, *-far]}],
        "sliver": [{"positions": [*solid["positions"], *far], "faces": [*solid["faces"], more + np.arange(3)]}],
        "spike": [attached],
        "points": [solid, {"positions": far}],
        "line": [solid, {"positions": far[:2] * 2, "lines": [[0, 1]]}],
        "scatter": [{"positions": sphere_of_points()}, {"positions": sphere_of_points(30) * distance * 2}],
        "object": [solid, {"positions": far[0] + np.eye(3) / 50, "faces": [[0, 1, 2]]}],
    }[kind]


@pytest.mark.parametrize("kind", ["cloud", "sliver", "spike", "points", "line", "scatter", "object"])
@pytest.mark.parametrize("distance", [30, 1e5])
def test_outliers_do_not_shrink_the_subject(gpu, kind, distance):
    scene = r.Scene(objects=[{"mesh": mesh} for mesh in with_strays(kind, distance)], size=(80, 60))
    with pytest.warns(r.RendererWarning, match=r"framing leaves out \d+ (point|line|triangle)s? of objects"):
        frame = gpu.render(scene, outputs=["depth"])
    assert 0.3 < (frame.depth > 0).mean() < 0.7


def test_a_strays_triangles_keep_their_numbers(gpu):
    mesh = ball(1)
    mesh = {"positions": [*mesh["positions"], *(np.eye(3) / 50 + 99)], "faces": [42 + np.arange(3), *mesh["faces"]]}
    scene = r.Scene(objects=[{"mesh": mesh}], size=(9, 9))
    cameras = [r.Camera(position=[99.1] * 3, target=[99] * 3), r.Camera(**FRONT)]
    stray, solid = (gpu.render(scene, camera, outputs=["face_id"]).face_id[4, 4] for camera in cameras)
    assert stray == 0 and np.array(mesh["positions"])[mesh["faces"][solid], 2].min() > 0.7


@pytest.mark.parametrize(
    "other",
    [
        {"mesh": {"shape": "plane", "size": 200}},
        {"mesh": {"shape": "sphere", "radius": 0.3}, "position": [12, 0, 0]},
        {"mesh": {"shape": "sphere", "radius": 0.06}, "position": [8, 0, 0]},
        {"mesh": {"positions": sphere_of_points(12) * 5}},
        {"mesh": {"shape": "cylinder", "radius": 0.05, "height": 20}},
        {"mesh": {"positions": 20 * np.eye(4, 3), "lines": [[3, 0], [3, 1], [3, 2]]}},
    ],
)
def test_floors_moons_poles_and_axes_are_no_outliers(other):
    drawlist = build_drawlist(r.Scene(objects=[{"mesh": {"shape": "sphere"}}, other]))
    assert np.allclose(drawlist.view.target, drawlist.world.bounds.mean(axis=0))


@pytest.mark.parametrize(("background", "grey"), [(None, 0.16), ("white", 1)])
def test_a_subject_that_cannot_be_told_from_the_background_warns(gpu, background, grey):
    thing = {"mesh": {"shape": "box"}, "material": {"diffuse": 0, "specular": 0, "emission": grey}}
    scene = r.Scene(objects=[thing], size=(40, 30), **({"background": background} if background else {}))
    with pytest.warns(r.RendererWarning, match="told from the background"):
        gpu.render(scene)
    scene.objects.append(r.Object(mesh={"shape": "box"}, scale=0.06, position=(0, 0, 0.6), material={"diffuse": "red"}))
    assert np.ptp(gpu.render(scene).color[..., :2], axis=(0, 1)).sum(dtype=int) > 20


@pytest.mark.parametrize("sections", [12, 16, 24])
def test_a_coarse_vase_stays_round_and_a_shafts_chamfer_sharp(sections):
    outline = [[0.5, 0], [0.8, 0.3], [1, 1.2], [0.9, 1.5], [0.4, 2], [0.35, 2.6], [0.5, 2.8]]
    vase = trimesh.creation.revolve([[0, 0], *outline], sections=sections)
    (corners, automatic, _), (_, given, _) = (
        drawn_normals(vase.vertices, vase.faces, **keys) for keys in ({}, {"crease_angle": 60})
    )
    assert degrees(automatic, given)[corners[..., 2] > 0.1].max() < 0.1
    shaft = trimesh.creation.revolve([[0, 0], [0.9, 0], [1, 0.1], [1, 3], [0, 3]], sections=sections)
    corners, normals, facets = drawn_normals(shaft.vertices, shaft.faces)
    assert degrees(normals, unit(corners * [1, 1, 0]))[np.abs(facets[:, 0, 2]) < 1e-6].max() < 0.1
