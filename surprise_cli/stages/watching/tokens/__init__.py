"""The parts of `watch` that are for tokens alone."""
