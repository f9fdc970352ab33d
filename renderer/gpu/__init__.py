"""Draws a draw list with OpenGL. The only user of moderngl."""
