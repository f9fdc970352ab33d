"""USD and USDZ, by Pixar's library."""
