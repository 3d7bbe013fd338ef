"""Which of many series is unlike the rest: traces of tokens, and fleets of numbers."""
