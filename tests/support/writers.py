"""Writes meshes in each model format, from the formats' specifications."""

import base64
import json
import struct

import numpy as np


def rows(table, prefix=""):
    return "".join(prefix + " ".join(map(repr, row)) + "\n" for row in np.asarray(table).tolist())


def obj(positions, faces):
    return (rows(positions, "v ") + rows(faces + 1, "f ")).encode()


def off(positions, faces):
    return (f"OFF\n{len(positions)} {len(faces)} 0\n" + rows(positions) + rows(faces, "3 ")).encode()


def ply_header(form, *lines):
    return "\n".join(["ply", f"format {form} 1.0", *lines, "end_header\n"]).encode()


def ply(positions, faces, form="ascii"):
    vertex = [f"element vertex {len(positions)}", *(f"property float {axis}" for axis in "xyz")]
    header = ply_header(form, *vertex, f"element face {len(faces)}", "property list uchar int vertex_indices")
    if form == "ascii":
        return header + (rows(positions) + rows(faces, "3 ")).encode()
    order = "<" if "little" in form else ">"
    table = np.zeros(len(faces), [("count", "u1"), ("corners", order + "i4", 3)])
    table["count"], table["corners"] = 3, faces
    return header + positions.astype(order + "f4").tobytes() + table.tobytes()


def text_stl(positions, faces, name="part"):
    facets = (
        f" facet normal 0 0 0\n  outer loop\n{rows(corners, '   vertex ')}  endloop\n endfacet\n"
        for corners in positions[faces]
    )
    return f"solid {name}\n{''.join(facets)}endsolid {name}\n".encode()


def binary_stl(positions, faces, header=b"solid, but binary", attributes=0):
    table = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
    table["corners"], table["attribute"] = positions[faces], attributes
    return header.ljust(80) + struct.pack("<I", len(faces)) + table.tobytes()


class Gltf:
    """One node with one mesh, unless `json` is changed."""

    def __init__(self, **top):
        self.data = b""
        self.json = {
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [],
            "accessors": [],
            "bufferViews": [],
            **top,
        }

    def view(self, data, **keys):
        self.json["bufferViews"].append({"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data), **keys})
        self.data += data + bytes(-len(data) % 4)
        return len(self.json["bufferViews"]) - 1

    def accessor(self, values, dtype="f4", **keys):
        array = np.array(values, dtype).reshape(len(values), -1)
        kind = {1: "SCALAR", 16: "MAT4"}.get(array.shape[1], f"VEC{array.shape[1]}")
        component = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}[dtype]
        given = {
            "bufferView": self.view(array.tobytes()),
            "componentType": component,
            "count": len(array),
            "type": kind,
            **keys,
        }
        self.json["accessors"].append({key: value for key, value in given.items() if value is not None})
        return len(self.json["accessors"]) - 1

    def mesh(self, positions, faces=None, attributes=None, **keys):
        given = {"POSITION": positions, **(attributes or {})}
        primitive = {
            "attributes": {
                name: value if isinstance(value, int) else self.accessor(value) for name, value in given.items()
            },
            **keys,
        }
        if faces is not None:
            primitive["indices"] = self.accessor(np.ravel(faces), "u4")
        self.json["meshes"].append({"primitives": [primitive]})
        return self

    def text(self):
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps(self.json | {"buffers": [{"byteLength": len(self.data), "uri": uri}]}).encode()

    def binary(self):
        text = json.dumps(self.json | {"buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data
        )
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


WRITERS = {
    "a.obj": obj,
    "a.off": off,
    "text.ply": ply,
    "little.ply": lambda *mesh: ply(*mesh, "binary_little_endian"),
    "big.ply": lambda *mesh: ply(*mesh, "binary_big_endian"),
    "text.stl": text_stl,
    "binary.stl": binary_stl,
    "a.gltf": lambda *mesh: Gltf().mesh(*mesh).text(),
    "a.glb": lambda *mesh: Gltf().mesh(*mesh).binary(),
}
