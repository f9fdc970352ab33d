"""Stanford PLY, in binary and as text."""
