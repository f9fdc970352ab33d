"""Random glTF rigs, and their poses as the specification defines them, in float64."""

import numpy as np

from support.writers import Gltf

NODES, CORNERS, TARGETS = 6, 9, 2
WIDTHS = {"translation": 3, "rotation": 4, "scale": 3, "weights": TARGETS}


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def single(values):
    return np.asarray(values, "f4").astype(float)


def matrix_of(translation, rotation, scale):
    *axis, w = unit(np.array(rotation))
    cross = np.cross(np.eye(3), axis)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([(np.eye(3) + 2 * w * cross + 2 * cross @ cross) * scale, translation])
    return matrix


def sampled(path, kind, times, values, time):
    points = values[:, 1] if kind == "CUBICSPLINE" else values
    if not times[0] < time < times[-1]:
        return points[0 if time <= times[0] else -1]
    k = max(number for number, key in enumerate(times) if key <= time)
    span, a, b = times[k + 1] - times[k], points[k], points[k + 1]
    t = (time - times[k]) / span
    if kind == "STEP":
        return a
    if kind == "CUBICSPLINE":
        slopes = (t**3 - 2 * t**2 + t) * values[k, 2] + (t**3 - t**2) * values[k + 1, 0]
        return (2 * t**3 - 3 * t**2 + 1) * a + (3 * t**2 - 2 * t**3) * b + span * slopes
    if path != "rotation":
        return (1 - t) * a + t * b
    angle = np.arccos(min(abs(a @ b), 1))
    return np.sin(angle * (1 - t)) * a + np.sign(a @ b) * np.sin(angle * t) * b


class RandomRig:
    """Two clips. Its mesh hangs on the last node, has morph targets and, if skinned, eight joints a vertex."""

    def __init__(self, seed, *, skinned):
        self.random = random = np.random.default_rng(seed)
        self.skinned = skinned
        self.parents = [-1, *(int(random.integers(number)) for number in range(1, NODES))]
        self.rest = [{path: self.value(path) for path in list(WIDTHS)[:3]} for _ in range(NODES)]
        self.rest[-1]["weights"] = self.value("weights")
        self.positions, self.normals = (
            single(random.normal(size=(CORNERS, 3))),
            single(unit(random.normal(size=(CORNERS, 3)))),
        )
        self.targets = single(random.normal(size=(TARGETS, 2, CORNERS, 3)) * 0.2)
        self.joints = random.integers(NODES, size=(CORNERS, 8))
        self.weights = single(random.dirichlet(np.ones(8), CORNERS))
        self.unbind = single([matrix_of(*map(self.value, list(WIDTHS)[:3])) for _ in range(NODES)])
        places = [(node, path) for node, keys in enumerate(self.rest) for path in keys]
        self.clips = [{place: self.track(place[1]) for place in places if random.random() < 0.6} for _ in range(2)]

    def value(self, path):
        numbers = self.random.normal(size=WIDTHS[path])
        return single({"rotation": unit(numbers), "scale": np.exp(numbers / 5)}.get(path, numbers / 2))

    def track(self, path):
        kind, count = self.random.choice(["STEP", "LINEAR", "CUBICSPLINE"]), self.random.integers(2, 5)
        values = np.array([self.value(path) for _ in range(count)])
        if kind == "CUBICSPLINE":
            before, after = single(self.random.normal(size=(2, *values.shape)) / 5)
            values = np.stack([before, values, after], axis=1)
        return str(kind), single(np.cumsum(self.random.uniform(0.1, 0.8, count))), values

    def file(self):
        gltf = Gltf(nodes=[{path: value.tolist() for path, value in keys.items()} for keys in self.rest], animations=[])
        nodes, attributes = gltf.json["nodes"], {"NORMAL": self.normals}
        for child, parent in enumerate(self.parents[1:], 1):
            nodes[parent].setdefault("children", []).append(child)
        nodes[-1]["mesh"] = 0
        if self.skinned:
            matrices = gltf.accessor(self.unbind.transpose(0, 2, 1))
            nodes[-1]["skin"], gltf.json["skins"] = 0, [{"joints": list(range(NODES)), "inverseBindMatrices": matrices}]
            for number, four in enumerate([np.s_[:, :4], np.s_[:, 4:]]):
                attributes[f"JOINTS_{number}"] = gltf.accessor(self.joints[four], "u2")
                attributes[f"WEIGHTS_{number}"] = self.weights[four]
        targets = [{"POSITION": gltf.accessor(moves), "NORMAL": gltf.accessor(turns)} for moves, turns in self.targets]
        gltf.mesh(self.positions, None, attributes, targets=targets)
        for name, clip in zip(["walk", "run"], self.clips, strict=True):
            add_clip(gltf, name, clip)
        return gltf.binary()

    def pose(self, clip, time):
        """Positions and normals in the world."""
        keys = [dict(own) for own in self.rest]
        for (node, path), track in self.clips[clip].items():
            keys[node][path] = sampled(path, *track, time)
        moves, turns = np.tensordot(keys[-1].pop("weights"), self.targets, 1)
        world = []
        for parent, own in zip(self.parents, keys, strict=True):
            world.append((world[parent] if world else np.eye(4)) @ matrix_of(**own))
        matrices = np.array([world[-1]] * CORNERS)
        if self.skinned:
            matrices = np.einsum("vj,vjab->vab", self.weights, (np.array(world) @ self.unbind)[self.joints])
        positions = np.einsum("vab,vb->va", matrices[:, :3, :3], self.positions + moves) + matrices[:, :3, 3]
        return positions, unit(np.einsum("vba,vb->va", np.linalg.inv(matrices[:, :3, :3]), self.normals + turns))


def add_clip(gltf, name, tracks):
    """`tracks` maps a node and a path to an interpolation, times and values."""
    samplers, channels = [], []
    for (node, path), (kind, times, values) in tracks.items():
        rows = np.reshape(values, (-1, 1 if path == "weights" else WIDTHS[path]))
        channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
        samplers.append({"input": gltf.accessor(times), "output": gltf.accessor(rows), "interpolation": kind})
    gltf.json.setdefault("animations", []).append({"name": name, "samplers": samplers, "channels": channels})
    return gltf


def sliding_card():
    """In two seconds, "right" moves it 2 along X. In one, "up" moves it 1 along Y."""
    gltf = Gltf().mesh([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]])
    add_clip(gltf, "right", {(0, "translation"): ("LINEAR", [0, 2], [[0, 0, 0], [2, 0, 0]])})
    return add_clip(gltf, "up", {(0, "translation"): ("LINEAR", [0, 1], [[0, 0, 0], [0, 1, 0]])})
