"""What radiosity and subsurface scattering share: sampling patches, and the table that shaders find them in."""
