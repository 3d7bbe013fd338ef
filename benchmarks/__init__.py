"""Our commands and their peers, measured in one run. `make bench` prints the tables."""
