"""The script that redraws the manual."""
