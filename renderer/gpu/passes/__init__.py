"""The passes that make a frame. `gpu/pipeline.py` puts them in order."""
