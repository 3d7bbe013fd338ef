"""The parts of `resample` that read and write text: its times, and `--every`."""
