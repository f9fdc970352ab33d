import copy
import pickle
import warnings

import numpy as np

import renderer as r

corners = np.array([[-1, -1, 0], [1, -1, 0], [0, 1, 0]])
thing = r.Object(
    mesh=r.Mesh(positions=corners, faces=[[0, 1, 2]], uvs=corners[:, :2]),
    material=r.Material(diffuse=(1, 0.5, 0), specular=0),
)
camera = r.Camera(position=(0, 0, 4), target=(0, 0, 0))
scene = r.Scene(objects=[thing], lights=[r.DirectionalLight(direction=(0, 0, -1))], ambient=0, camera=camera)

with r.Renderer(None, False) as gpu:
    assert {"renderer", "vendor", "version", "software"} <= gpu.info.keys()
    frame = gpu.render(scene, camera, (40, 30), 1, ["color", "depth", "normal", "object_id", "face_id"])
assert np.abs(frame.color[15, 20].astype(int) - [255, 128, 0, 255]).max() <= 1
assert abs(frame.depth[15, 20] - 4) < 1e-5 and frame.normal[15, 20, 2] > 0.999
assert (frame.object_id[15, 20], frame.face_id[15, 20], frame.object_id[0, 0]) == (0, 0, -1)
assert frame.image.size == (40, 30)
r.Frame(frame.color).save("frame.png")

thing.material.diffuse = "white"
thing.material.texture = r.Texture(image=np.full((2, 2, 3), [0, 0, 255], np.uint8))
for twin in (scene, copy.deepcopy(scene), pickle.loads(pickle.dumps(scene))):
    assert twin == scene and r.render(twin, size=(40, 30)).color[15, 20].tolist() == [0, 0, 255, 255]
del thing.material.texture
assert thing.material.texture is None

model = r.load_model("scenes/pyramid.obj", root="scenes")
model.material = {"diffuse": "red", "specular": 0}
assert r.render(r.Scene(objects=[model]), size=(40, 30)).color[15, 20, 1] == 0

try:
    r.SpotLight(position=(0, 0, 0), cutof=3)
except r.SceneError as error:
    assert isinstance(error, r.RendererError | ValueError) and "cutoff" in str(error)
else:
    raise AssertionError
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    r.render(scene, r.Camera(position=(0, 0, 4), target=(0, 0, 9)), size=(8, 8))
assert [each.category for each in caught] == [r.RendererWarning]
print("done")
