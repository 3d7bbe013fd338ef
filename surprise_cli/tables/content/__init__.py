"""From a path or a pipe to bytes, unpacked, and from those to text in UTF-8."""
