"""The rasteriser's passes. `pipeline.py` puts them in order."""
