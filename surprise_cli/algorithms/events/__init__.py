"""What is odd in a sequence of tokens, such as a log: the method of `detect` and `watch`."""
