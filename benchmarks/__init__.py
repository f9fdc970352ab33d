"""Races against other renderers, and measures growth. Every figure is a ratio within one run."""
