"""`detect`: what leaves the expected band, and what has an odd shape, on one scale of scores."""
