import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import renderer as r

scene = r.load("scenes/shapes.json", root="scenes")
findings = r.probe(scene, 120, 150)
assert findings.object_id == 0 and len(findings.lights) == 4 and "floor" in str(findings)
assert findings.to_dict()["lights"][0]["name"] == "sun"

sheet = r.sheet(scene, {"exposure": [1, 2]}, size=(40, 30))
assert sheet.color.shape[1] > 80

verdict = r.compare("scenes/shapes.png", "scenes/maps.png", 0.2)
assert not verdict and not verdict.same and verdict.score > 0.2 and verdict.errors.shape == (180, 240)
verdict.diff.save("diff.png")

with ThreadPoolExecutor(1) as pool:
    good, bad = r.render_many(
        ["scenes/pyramid.obj", "missing.obj"],
        "out/{name}.png",
        executor=pool,
        size=(16, 16),
        settings={"shading": "flat"},
        outputs=["color", "depth"],
    )
assert good and [path.name for path in good.outputs] == ["pyramid.png", "pyramid.depth.npy", "pyramid.depth.png"]
assert not bad and isinstance(bad.error, r.SceneError)


def report(*words):
    return json.loads(subprocess.check_output([sys.executable, "-m", "renderer", *words, "--json"]))


checked = report("check", "scenes/pyramid.obj")
assert (checked["triangles"], checked["bounds"], checked["errors"]) == (6, [[-1, -1, 0], [1, 1, 2]], [])
assert report("doctor")["ok"]
print("done")
