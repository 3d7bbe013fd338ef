"""Raw logs: their lines, the shapes and keys of those, and templates that were stored."""
