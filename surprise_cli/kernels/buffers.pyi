def grow(content: bytearray, size: int) -> None:
    """Lengthen `content` to `size`. The new bytes may hold anything."""
