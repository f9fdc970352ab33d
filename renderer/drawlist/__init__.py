"""Turns a scene into flat arrays: defaults, transforms, batches, bounds and light views. No OpenGL."""

from renderer.drawlist.build import DrawList, build_drawlist

__all__ = ["DrawList", "build_drawlist"]
