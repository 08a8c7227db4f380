"""The exact results: arguments are read once here, and an engine is picked."""
