"""A glTF file's JSON and binary data: the container, buffers and accessors."""

import base64
import json
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

import numpy as np

from renderer.errors import SceneError, needs_extra, warn
from renderer.formats.files import Files, short
from renderer.formats.json_text import JsonText
from renderer.formats.text import CUT_OFF, plain_text
from renderer.geometry.arrays import Array
from renderer.scene import limits

Json = dict[str, Any]

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5124: "<i4", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_FILTER_STRIDES = {"OCTAHEDRAL": (4, 8), "COLOR": (4, 8), "QUATERNION": (8,)}
_MOST_MESHOPT_GAIN = 1100  # the format cannot compress more
_EXTENSIONS = {
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_variants",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
}


class _PlacedError(SceneError):
    """Its message already names the file and the place."""


def extension(part: Json, name: str) -> Any:
    return part.get("extensions", {}).get(name)


def whole(value: Any) -> int:
    if isinstance(value, bool) or value != int(value) or value < 0:
        raise SceneError(f"expected a whole number from 0, not {value!r}; export the file again")
    return int(value)


class Document:
    def __init__(self, data: bytes, path: Path, files: Files) -> None:
        self.path, self.files, self.name = path, files, short(path)
        self._size = len(data)
        self._buffers: dict[int, memoryview] = {}
        self._unpacked: dict[int, memoryview] = {}
        text, self._binary = self._unpack(memoryview(data)) if data.startswith(b"glTF") else (data, None)
        try:
            self.json: Json = json.loads(plain_text(text).rstrip(b"\0"))
        except (ValueError, RecursionError):
            self.json = JsonText(text, self.name).value  # slower, but forgives comments and names the line
        with self.at("asset"):
            self._check_version()
        with self.at("extensionsRequired"):
            if lacking := sorted(set(self.json.get("extensionsRequired", [])) - _EXTENSIONS):
                raise SceneError(f"{', '.join(lacking)} is not supported; export the file without it")
        with self.at("extensionsUsed"):
            if lacking := sorted(set(self.json.get("extensionsUsed", [])) - _EXTENSIONS):
                warn(f"{self.name}: drawn without these unsupported extensions: {', '.join(lacking)}")

    def _check_version(self) -> None:
        names_its_parts = any(isinstance(self.json.get(kind), dict) for kind in ("nodes", "meshes", "accessors"))
        if names_its_parts:  # 1.0 need not state its version, and some files state the wrong one
            raise SceneError("this is glTF 1.0; convert it to glTF 2.0")
        asset = self.json["asset"]
        if not str(asset["version"]).startswith("2"):
            raise SceneError(f"this is glTF {asset['version']}; convert it to glTF 2.0")
        if str(asset.get("minVersion", "2.0")) not in ("2", "2.0", "1.0"):
            raise SceneError(f"its minVersion is {asset['minVersion']}, and only 2.0 is read; export it as glTF 2.0")

    def _unpack(self, data: memoryview) -> tuple[bytes, memoryview | None]:
        if len(data) < 20 or (length := struct.unpack_from("<I", data, 8)[0]) > len(data):
            raise SceneError(f"{self.name}: it is shorter than its header says; {CUT_OFF}")
        if (version := struct.unpack_from("<I", data, 4)[0]) != 2:
            raise SceneError(f"{self.name}: this is binary glTF {version}; convert it to glTF 2.0")
        chunks: dict[bytes, memoryview] = {}
        place = 12
        while place + 8 <= length and len(chunks) < 2:
            size, kind = struct.unpack_from("<I4s", data, place)
            if place + 8 + size > length or kind in chunks:
                raise SceneError(f"{self.name}: the chunk at byte {place} is damaged, or {CUT_OFF}")
            chunks[kind], place = data[place + 8 : place + 8 + size], place + 8 + size
        if b"JSON" not in chunks:
            raise SceneError(f"{self.name}: it has no JSON chunk; export the file again")
        return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Read a part of the JSON as if it were valid. Whatever trips becomes an error that names the part."""
        try:
            yield
        except _PlacedError:
            raise
        except SceneError as error:
            raise _PlacedError(f"{self.name}: {place}: {error}") from None
        except KeyError as error:
            raise _PlacedError(f"{self.name}: {place}: {error} is missing or unknown; export the file again") from None
        except (TypeError, ValueError, IndexError, AttributeError, ArithmeticError) as error:
            raise _PlacedError(f"{self.name}: {place}: not valid glTF ({error}); export the file again") from None

    @contextmanager
    def item(self, kind: str, index: Any) -> Iterator[Json]:
        items = self.json.get(kind, [])
        if whole(index) >= len(items):
            raise SceneError(f"{kind}[{index}] is out of range, as there are {len(items)}; export the file again")
        with self.at(f"{kind}[{index}]"):
            yield items[int(index)]

    def without_data(self) -> "Document":
        """Let go of the binary data once the meshes have their own copies."""
        self._buffers, self._unpacked, self._binary = {}, {}, None
        return self

    def file_at(self, uri: str) -> Path:
        decoded, literal = (self.files.find(name, self.path.parent) for name in (unquote(uri), uri))
        return literal if self.files.exists(literal) and not self.files.exists(decoded) else decoded  # not all encode

    def data_at(self, uri: str) -> bytes:
        if not uri.startswith("data:"):
            return self.files.read(self.file_at(uri))
        kind, _, content = uri.partition(",")
        return base64.b64decode(content + "==") if kind.endswith(";base64") else unquote_to_bytes(content)

    def _buffer(self, index: int) -> memoryview:
        if index not in self._buffers:
            with self.item("buffers", index) as buffer:
                data = memoryview(self.data_at(buffer["uri"])) if "uri" in buffer else self._binary
                if data is None or len(data) < buffer["byteLength"]:
                    raise SceneError(f"has {len(data or b''):,} of its {buffer['byteLength']:,} bytes; {CUT_OFF}")
                self._buffers[index] = data
        return self._buffers[index]

    def view(self, index: int) -> tuple[memoryview, int]:
        """A buffer view's bytes, and its stride or 0."""
        with self.item("bufferViews", index) as view:
            packed = extension(view, "EXT_meshopt_compression") or extension(view, "KHR_meshopt_compression")
            if packed is not None and index not in self._unpacked:
                self._unpacked[index] = _decode_meshopt(self._slice(packed), packed)
            return self._slice(view) if packed is None else self._unpacked[index], whole(view.get("byteStride", 0))

    def _slice(self, view: Json) -> memoryview:
        buffer, start = self._buffer(view["buffer"]), whole(view.get("byteOffset", 0))
        if start + whole(view["byteLength"]) > len(buffer):
            raise SceneError(f"reaches past the end of its buffer; {CUT_OFF}")
        return buffer[start : start + whole(view["byteLength"])]

    def _table(self, source: Json, kind: np.dtype, count: int, width: int) -> Array:
        data, stride = self.view(source["bufferView"])
        start, row = whole(source.get("byteOffset", 0)), width * kind.itemsize
        if 0 < stride < row or start + (count - 1) * (stride or row) + row > len(data):
            raise SceneError(f"its count of {count:,} does not fit its buffer view; {CUT_OFF}")
        return np.ndarray((count, width), kind, data, start, (stride or row, kind.itemsize))

    def accessor(self, index: int, *widths: int, stored: Array | None = None) -> Array:
        """An accessor's rows. `stored` stands in for its buffer view where the data was compressed."""
        with self.item("accessors", index) as accessor:
            kind, count = np.dtype(_COMPONENTS[accessor["componentType"]]), whole(accessor["count"])
            if (width := _WIDTHS[accessor["type"]]) not in widths:
                raise SceneError(f"{accessor['type']} is the wrong type for its use; export the file again")
            if stored is not None:
                rows = stored.reshape(-1, width)
            elif "bufferView" in accessor:
                rows = self._table(accessor, kind, count, width)
            else:
                rows = self._zeros(kind, count, width)
            if sparse := accessor.get("sparse"):
                changes, places = whole(sparse["count"]), sparse["indices"]
                rows = rows.copy()
                changed = self._table(places, np.dtype(_COMPONENTS[places["componentType"]]), changes, 1)[:, 0]
                rows[changed] = self._table(sparse["values"], kind, changes, width)
            if accessor.get("normalized") and rows.dtype.kind != "f":
                rows = np.maximum(rows / np.float32(np.iinfo(kind).max), -1)
            return rows

    def _zeros(self, kind: np.dtype, count: int, width: int) -> Array:
        stored = (index for index, buffer in enumerate(self.json.get("buffers", [])) if "uri" in buffer)
        size = self._size + sum(len(self._buffer(index)) for index in stored)
        if count > 16 * size:
            raise SceneError(f"its count of {count:,} is far more than the file can hold; export the file again")
        return np.zeros((count, width), kind)


def _decode_meshopt(data: memoryview, keys: Json) -> memoryview:
    """Its decoders are written to be safe on any input, so they need no process of their own."""
    try:
        import meshopt
    except ImportError:
        raise needs_extra("meshopt data", "draco") from None

    count, stride, mode, kind = (
        whole(keys["count"]),
        whole(keys["byteStride"]),
        keys["mode"],
        keys.get("filter", "NONE"),
    )
    is_sound = stride in (2, 4) if mode != "ATTRIBUTES" else stride in _FILTER_STRIDES.get(kind, range(4, 257, 4))
    if not is_sound or (mode == "TRIANGLES" and count % 3):
        raise SceneError(
            f"{count:,} rows of {stride} bytes do not suit {mode} with the filter {kind}; export the file again"
        )
    if count * stride > min(_MOST_MESHOPT_GAIN * len(data), limits.MODEL_BYTES):
        raise SceneError(f"its count of {count:,} is far more than its meshopt data can hold; export the file again")
    try:
        rows = meshopt.decode_gltf_buffer(bytes(data), count, stride, mode, None if kind == "NONE" else kind)
    except (RuntimeError, ValueError) as error:
        raise SceneError(f"the meshopt data is damaged ({error}); export the file again") from None
    return memoryview(rows.tobytes())
