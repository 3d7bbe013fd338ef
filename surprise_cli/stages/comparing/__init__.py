"""The parts of `outliers`: its way with tokens, its way with numbers, and its table."""
