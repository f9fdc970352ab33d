"""glTF's nodes and animations, as a rig. A faulty channel is left out, so that the model still opens."""

import numpy as np

from renderer.errors import SceneError, warn
from renderer.formats.models.gltf.document import Document, Json, whole
from renderer.formats.models.rig import Channel, Clip, Rig, Skin
from renderer.geometry.arrays import Array
from renderer.geometry.transforms import affine, quaternion_rotations

_AT_REST = {"translation": [0, 0, 0], "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}


def local_matrix(node: Json) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    rotation = quaternion_rotations(np.array(node.get("rotation", _AT_REST["rotation"]), float))
    return affine(rotation * np.array(node.get("scale", 1), float), np.array(node.get("translation", 0), float))


def read_rig(document: Document, parents: dict[int, int], clips: list[Clip]) -> Rig:
    count = len(document.json.get("nodes", []))
    matrices, parts = (
        np.tile(np.eye(4), (count, 1, 1)),
        {path: np.tile(np.array(rest, float), (count, 1)) for path, rest in _AT_REST.items()},
    )
    for index in range(count):
        with document.item("nodes", index) as node:
            matrices[index] = local_matrix(node)
            for path in _AT_REST.keys() & node.keys() if "matrix" not in node else ():
                parts[path][index] = node[path]
    return Rig(np.array([parents.get(index, -1) for index in range(count)], int), matrices, parts, clips)


def read_skin(document: Document, index: int) -> Skin:
    with document.item("skins", index) as skin:
        for joint in skin["joints"]:
            with document.item("nodes", joint):
                pass
        nodes = np.array(skin["joints"], int)
        if "inverseBindMatrices" not in skin:
            return Skin(nodes, np.eye(4))
        unbind = document.accessor(skin["inverseBindMatrices"], 16).reshape(-1, 4, 4).mT[: len(nodes)]
        return Skin(nodes, np.broadcast_to(unbind, (len(nodes), 4, 4)).astype(float))


def read_clips(document: Document) -> list[Clip]:
    clips = []
    for number, source in enumerate(document.json.get("animations") or []):
        channels, source = [], source if isinstance(source, dict) else {}
        for place, channel in enumerate(source.get("channels") or []):
            try:
                with document.at(f"animations[{number}].channels[{place}]"):
                    channels.append(
                        _channel(document, channel["target"], source["samplers"][whole(channel["sampler"])])
                    )
            except SceneError as error:
                warn(f"a channel is not played: {error}")
        # As a decimal, which is how it was meant.
        duration = max((float(str(np.float32(each.times[-1]))) for each in channels), default=0.0)
        clips.append(Clip(source["name"] if isinstance(source.get("name"), str) else None, max(duration, 0), channels))
    return clips


def _channel(document: Document, target: Json, sampler: Json) -> Channel:
    path, interpolation = target["path"], sampler.get("interpolation", "LINEAR")
    if path not in (*_AT_REST, "weights"):
        raise SceneError(f'it animates a "{path}", and only nodes\' transforms and weights are played')
    if interpolation not in ("STEP", "LINEAR", "CUBICSPLINE"):
        raise SceneError(f'there is no interpolation "{interpolation}"; export the file again')
    with document.item("nodes", target["node"]):
        times = document.accessor(sampler["input"], 1)[:, 0].astype(float)
    values = document.accessor(sampler["output"], len(_AT_REST.get(path, [0]))).astype(float)
    if not (len(times) and np.isfinite(times).all() and np.isfinite(values).all() and (np.diff(times) >= 0).all()):
        raise SceneError("its times must rise, and all its numbers be finite; export the file again")
    keys = (len(times), 3) if interpolation == "CUBICSPLINE" else (len(times),)
    values = values.reshape(*keys, -1 if path == "weights" else values.shape[1])
    return Channel(whole(target["node"]), path, interpolation, times, values)
