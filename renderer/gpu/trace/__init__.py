"""Ray tracing, path tracing and ray shadows."""
