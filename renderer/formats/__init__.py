"""Reads scene files, models and pictures into scene classes, and writes files safely."""
