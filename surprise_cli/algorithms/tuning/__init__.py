"""Choosing the settings of `discretize` without labels. `search.py` is the place to start."""
