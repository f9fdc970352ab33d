"""The arrays of subsurface scattering: the patches of each body, and the tree of the light that enters them."""
