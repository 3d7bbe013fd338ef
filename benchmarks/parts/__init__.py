"""One module for each part of the benchmark, with a `main` that prints its tables."""
