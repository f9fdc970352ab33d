"""What scripts hand over: tensors, trimesh's meshes, and the wrong kind of thing."""

import numpy as np
import pytest
import trimesh
from PIL import Image
from support.models import CORNER_COLORS
from support.scenes import FRONT

import renderer as r

TRIANGLE = {"positions": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "faces": [[0, 1, 2]]}


class Tensor:
    """As PyTorch's, it gives no array until it is detached."""

    def __init__(self, values, attached=True):
        self.values, self.attached = values, attached

    def detach(self):
        return Tensor(self.values, attached=False)

    def __array__(self, dtype=None, copy=None):
        if self.attached:
            raise RuntimeError("requires grad")
        return np.array(self.values, dtype)


def batched(values):
    return np.array([values])


@pytest.mark.parametrize("wrap", [Tensor, batched, lambda values: Tensor([values]), np.matrix])
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_anything_with_an_array_stands_for_numbers(wrap):
    def scene(wrap):
        mesh = {key: wrap(value) for key, value in TRIANGLE.items()} | {"colors": wrap(np.eye(3).tolist())}
        material = {"diffuse": wrap([1, 0.5, 0]), "specular": wrap(0.5), "opacity": wrap(0.5)}
        thing = {"mesh": mesh, "material": material, "scale": wrap(2), "rotation": wrap([1, 2, 3])}
        camera = {"intrinsics": wrap([9, 9, 4, 4]), "extrinsics": wrap(np.eye(4).tolist())}
        light = r.PointLight(position=wrap([1, 2, 3]), intensity=wrap(2))
        return r.Scene(objects=[thing], camera=camera, lights=[light], size=wrap([8, 6]), samples=wrap(4))

    assert scene(wrap) == scene(lambda values: values)


def test_columns_pictures_and_lists_of_tensors():
    assert r.Object(position=np.array([[1], [2], [3]])) == r.Object(position=[Tensor(1), 2, 3])
    assert r.Material(texture=Tensor([CORNER_COLORS])) == r.Material(texture=CORNER_COLORS)


def test_colours_may_be_off_by_rounding():
    assert r.Material(diffuse=(1.0001, -0.0001, 0.5)).diffuse == (1, 0, 0.5)
    assert r.Mesh(**TRIANGLE, colors=np.eye(3) * 1.0001).colors.max() == 1
    with pytest.raises(r.SceneError, match="from 0 to 1"):
        r.Material(diffuse=1.01)


@pytest.mark.parametrize("wrap", [list, np.array, Tensor, batched])
def test_intrinsics_as_a_matrix(wrap):
    K = [[500, 0, 160], [0, 400, 120], [0, 0, 1]]
    assert r.Camera(intrinsics=wrap(K)).intrinsics == (500, 400, 160, 120)
    with pytest.raises(r.SceneError, match="transpose"):
        r.Camera(intrinsics=np.transpose(K))


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: r.Object(mesh=trimesh.creation.box()), r"write Mesh.from_trimesh\("),
        (lambda: r.Scene(objects=[trimesh.creation.box()]), r"Object\(mesh=Mesh.from_trimesh"),
        (lambda: r.Scene(objects=[r.Mesh(shape="box")]), r"Object\(mesh=\.\.\."),
        (lambda: r.Object(mesh="a.obj"), r"Object\(model="),
        (lambda: r.Object(material=r.Texture(pattern="wood")), r"write Material\("),
        (lambda: r.Scene(background=CORNER_COLORS), '"environment"'),
        (lambda: r.Scene(background=Image.fromarray(CORNER_COLORS)), '"environment"'),
        (lambda: r.Scene(background="photo.jpg"), '"environment"'),
        (lambda: r.Material(diffuse=CORNER_COLORS), '"texture"'),
    ],
)
def test_the_wrong_kind_of_thing_is_told_what_to_call(mistake, advice):
    with pytest.raises(r.SceneError, match=advice):
        mistake()


def test_reading_trimeshs_normals_first_changes_nothing_and_given_ones_count():
    cube = trimesh.creation.box()
    before = r.Mesh.from_trimesh(cube)
    assert len(cube.vertex_normals) == 8 and r.Mesh.from_trimesh(cube) == before
    cube.vertex_normals = [[0, 1, 0]] * 8
    assert (r.Mesh.from_trimesh(cube).normals == [0, 1, 0]).all()


def test_a_trimeshs_texture_is_not_dropped_in_silence():
    cube = trimesh.creation.box()
    cube.visual = trimesh.visual.TextureVisuals(uv=cube.vertices[:, :2])
    assert r.Mesh.from_trimesh(cube).uvs is not None
    cube.visual = trimesh.visual.TextureVisuals(uv=cube.vertices[:, :2], image=Image.new("RGB", (4, 4), "red"))
    with pytest.warns(r.RendererWarning, match="texture"):
        r.Mesh.from_trimesh(cube)


@pytest.mark.parametrize(("material", "share"), [(None, 1), ({"shininess": 9}, 1), ({"diffuse": 0.8}, 0.8)])
def test_vertex_colours_show_in_full_unless_diffuse_is_given(draw, material, share):
    mesh = {"positions": [[0, 0, 0]], "colors": np.array([[255, 128, 64]], np.uint8)}
    picture = draw(objects=[{"mesh": mesh, "material": material}], camera=FRONT)
    assert np.abs(picture[36, 48] - share * np.array([255, 128, 64])).max() < 0.6
