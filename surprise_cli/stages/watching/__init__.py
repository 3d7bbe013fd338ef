"""The parts of `watch` between its input and its models: series, settings, state and output."""
