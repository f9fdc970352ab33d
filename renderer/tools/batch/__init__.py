"""From inputs to output files: planned first, and then run here, in workers or on a cluster."""
