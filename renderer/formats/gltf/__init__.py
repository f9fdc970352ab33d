"""glTF 2.0, as .gltf and .glb."""

from renderer.formats.gltf.nodes import read_gltf

__all__ = ["read_gltf"]
