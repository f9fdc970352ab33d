"""The viewer in a notebook. The only user of jupyter-rfb."""
