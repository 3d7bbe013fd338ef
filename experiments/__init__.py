"""The papers' experiments. `make reproduce` runs them, and the benchmark borrows from them."""
