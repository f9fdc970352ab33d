"""The scene as tables that rays look things up in. `shaders/trace/` reads them."""
