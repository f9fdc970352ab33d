"""The geometry of each shadow method."""
