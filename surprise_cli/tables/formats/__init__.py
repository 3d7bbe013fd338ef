"""One module for each format that is read. Each turns bytes into a `Sheet`."""
