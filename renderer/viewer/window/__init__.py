"""The viewer on a desktop. The only user of glfw."""
