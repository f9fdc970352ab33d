"""What radiosity and subsurface scattering share: light that is worked out on patches, once for all views."""
