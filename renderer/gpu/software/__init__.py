"""Shortcuts for llvmpipe, which runs on the CPU. None may change a picture, and a real GPU runs none of this.

Each class here extends one of `gpu/raster`, and each file of `shaders/software` wraps one of the other shaders.
"""
