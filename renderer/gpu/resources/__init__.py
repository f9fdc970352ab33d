"""Buffers, textures and framebuffers, each made once and freed with what it was made from."""
