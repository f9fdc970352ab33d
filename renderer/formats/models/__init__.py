"""Model files. `readers.py` lists the formats."""
