from surprise_cli.arrays import BoolArray, ByteArray, CodeArray

def distant_words(codes: CodeArray, words: ByteArray, after_gap: ByteArray) -> BoolArray:
    """Which tokens follow a gap, or are two or more apart from the last such token in a letter."""
