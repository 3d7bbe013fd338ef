"""One file for each subcommand: its options, its help, and one call to a stage."""
