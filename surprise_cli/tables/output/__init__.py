"""From a table to bytes, and to a file that appears whole or not at all."""
