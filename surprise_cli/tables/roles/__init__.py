"""Which of a user's columns hold values, times and names, and the table that they make."""
