"""Depth, normals and ids against ray casting; calibrated cameras; tiles."""

import numpy as np
import pytest
import trimesh
from support.pictures import same
from support.raycast import RayCaster
from support.scenes import FRONT, ball, box, quad, random_scene

import renderer as r
from renderer.gpu import renderer as drawing

ALL = ["color", "depth", "normal", "object_id", "face_id"]


@pytest.mark.parametrize("projection", [{}, {"projection": "orthographic", "height": 6}])
@pytest.mark.parametrize("seed", range(2))
def test_outputs_are_what_rays_through_pixel_centres_meet(gpu, seed, projection):
    scene = random_scene(seed, detail=5)
    scene["camera"] |= projection
    frame, caster = gpu.render(r.Scene(**scene), samples=4, outputs=ALL), RayCaster(scene)
    seen = caster.seen
    objects, faces = (
        caster.picture(np.where(seen.hit, ids[seen.triangle], -1)) for ids in (caster.owners, caster.faces)
    )
    agreed = (frame.object_id == objects) & (frame.face_id == faces)
    assert agreed.mean() > 0.995 and faces.max() > 10_000
    assert np.quantile(np.abs(frame.depth - caster.picture(seen.depth))[agreed], 0.999) < 1e-3
    assert np.quantile(np.abs(frame.normal - caster.picture(seen.N * seen.hit[:, None]))[agreed], 0.999) < 2e-3
    assert [getattr(frame, name).dtype.name for name in ALL] == ["uint8", "float32", "float32", "int32", "int32"]
    assert all(getattr(frame, name).flags.c_contiguous and getattr(frame, name).flags.writeable for name in ALL)


def test_data_is_never_blended(gpu):
    near = {"mesh": quad(), "rotation": [0, 0, 30], "scale": 0.5, "position": [0, 0, 1]}
    frame = gpu.render(
        r.Scene(objects=[near, {"mesh": quad(), "scale": 9}], camera=FRONT, size=(64, 64), samples=16), outputs=ALL
    )
    assert np.unique(frame.object_id).tolist() == [0, 1] and np.unique(frame.depth.round(5)).tolist() == [4, 5]


def test_ids_count_every_object_depth_first(gpu):
    def tile(x, **keys):
        return {"mesh": quad(), "scale": 0.25, "position": [x, 0, 0], **keys}

    objects = [{"children": [tile(-0.75), {"visible": False, "children": [tile(0)]}, tile(-0.25)]}, tile(0.75)]
    frame = gpu.render(r.Scene(objects=objects, camera=FRONT, size=(8, 8)), outputs=["object_id", "face_id"])
    assert (
        frame.object_id[4, ::2].tolist() == [1, 4, -1, 5]
        and frame.face_id.max() == 1
        and frame.color is frame.depth is None
    )


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
@pytest.mark.parametrize(("distance", "clipping"), [(2, {}), (100, {"near": 0.001, "far": 10_000})])
def test_depth_is_exact(gpu, projection, distance, clipping):
    camera = {"position": [0, 0, distance], "target": [0, 0, 0], "projection": projection, "height": 2, **clipping}
    objects = [{"mesh": quad(), "scale": distance}, {"mesh": quad(), "scale": distance, "position": [0, 0, -0.01]}]
    frame = gpu.render(r.Scene(objects=objects[::-1], camera=camera, size=(64, 48)), outputs=["depth", "object_id"])
    assert np.abs(frame.depth - distance).max() < 1e-5 and (frame.object_id == 1).all()


def test_near_and_far_cut(gpu):
    def depths(**clipping):
        return gpu.render(
            r.Scene(objects=[{"mesh": ball()}], camera=FRONT | clipping, size=(32, 32)), outputs=["depth"]
        ).depth

    assert depths(near=5)[16, 16] == pytest.approx(6, abs=0.02) and 4.4 < depths(far=4.5).max() <= 4.5


def calibrated():
    extrinsics = trimesh.transformations.euler_matrix(2.8, 0.4, 0.3)
    extrinsics[:3, 3] = 0.2, -0.1, 5
    return (
        np.array([[210, 0, 70.3], [0, 170, 66.1], [0, 0, 1]]),
        extrinsics,
        {"intrinsics": [210, 170, 70.3, 66.1], "extrinsics": extrinsics[:3]},
    )


def test_a_point_lands_where_opencv_projects_it(draw):
    K, extrinsics, camera = calibrated()
    point = np.array([0.7, 0.4, -0.3])
    dot = {"mesh": ball(), "position": point, "scale": 0.08, "material": {"emission": 1}}
    weights = draw(objects=[dot], camera=camera, size=(160, 120), samples=16)[..., 0]
    u, v, w = K @ (extrinsics @ [*point, 1])[:3]
    assert (
        np.abs([np.average(axis, weights=weights) for axis in np.indices(weights.shape)] - np.array([v, u]) / w).max()
        < 0.1
    )


def test_depth_unprojects_onto_the_surface(gpu):
    K, extrinsics, camera = calibrated()
    depth = gpu.render(
        r.Scene(objects=[{"mesh": box(), "scale": 2}], camera=camera, size=(160, 120)), outputs=["depth"]
    ).depth
    v, u = np.nonzero(depth)
    points = trimesh.transform_points(
        (np.linalg.inv(K) @ [u, v, np.ones_like(u)] * depth[v, u]).T, np.linalg.inv(extrinsics)
    )
    assert len(points) > 3000 and np.abs(np.abs(points).max(axis=1) - 1).max() < 2e-4


def test_tiles_join_without_a_seam(gpu, monkeypatch):
    keys = random_scene(1) | {"samples": 4, "dither": True}
    keys["lights"][0]["shadow"] = "map"
    keys["objects"].append({"mesh": {"positions": np.random.default_rng(0).uniform(-3, 3, (4000, 3))}})
    whole = gpu.render(r.Scene(**keys), outputs=ALL)
    monkeypatch.setattr(drawing, "_LARGEST_TILE", 240 - 8)
    tiled = gpu.render(r.Scene(**keys), outputs=ALL)
    assert same(whole.color, tiled.color, 0.998) and (whole.face_id == tiled.face_id).mean() > 0.998


def test_the_widest_picture(gpu):
    frame = gpu.render(
        r.Scene(objects=[{"mesh": quad(), "scale": [4096, 2, 1]}], camera=FRONT, size=(16_384, 2)),
        outputs=["object_id"],
    )
    assert np.flatnonzero(frame.object_id[0] == 0)[[0, -1]].tolist() == [4096, 12_287]


def test_a_frame_owns_its_arrays_and_shows_itself(gpu):
    first = gpu.render(r.Scene(size=(4, 2), background="red"))
    gpu.render(r.Scene(size=(4, 2), background="blue"))
    assert first.image.getpixel((3, 1)) == (255, 0, 0, 255) and first._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(r.SceneError, match=r'outputs.*did you mean "depth"'):
        gpu.render(r.Scene(), outputs=["deph"])
