"""3MF: its core, and the extensions for materials and for production."""
