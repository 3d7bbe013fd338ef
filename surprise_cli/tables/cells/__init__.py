"""The cells of a file as they were found, and the numbers and times that they spell."""
