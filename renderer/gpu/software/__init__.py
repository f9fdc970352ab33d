"""Shortcuts for llvmpipe, which runs on the CPU. They change a picture by rounding at most, and a real GPU runs none.

Each class here extends one of the general path, and `shaders/software` holds their shaders.
"""
