"""`watch` as a process: its input as it arrives, its output, its signals and its state."""
