"""Numpy on arrays: transforms, shapes, normals and tangents. Knows nothing of scenes, files or OpenGL."""
