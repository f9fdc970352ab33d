"""Solves the exchange of diffuse light between patches, for the rasteriser or the ray tracer to draw."""
